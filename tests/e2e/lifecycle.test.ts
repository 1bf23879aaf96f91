import { afterAll, beforeAll, expect, test } from "vitest";
import { type App, newApp } from "../support/app";
import { flagFile } from "../support/folder";
import { succeed } from "../support/processes";

const DEFS = "src/lib/flags/defs";
const KEYS = Array.from(
  { length: 100 },
  (_, index) =>
    `${["", "billing/", "search/", "billing/eu/"][index % 4]}flag-${index}`,
);

let app: App;

async function json(...args: string[]) {
  return JSON.parse((await app.flags(...args, "--json")).stdout);
}

async function expectGreen() {
  await succeed(app.run("npx", "tsc", "--noEmit"));
  await succeed(app.run("npx", "eslint", "--max-warnings=0"));
  await succeed(
    app.run("npx", "tsx", "scripts/check-flags-registry.ts", "--strict"),
  );
}

beforeAll(async () => {
  app = await newApp();
  await app.add("flags");
  app.remove(DEFS);
  const fields =
    "defaultValue: false,\n  client: { public: true },\n  decide: rollout(50)";
  for (const key of KEYS) {
    app.write({
      [`${DEFS}/${key}.flag.ts`]: flagFile(key, "z.boolean()", fields),
    });
  }
  app.write({
    "src/app/page.tsx": `import { ServerFlag } from "@/components/flags/server-flag";

export default function Page() {
  return (
    <main>
${KEYS.map((key) => `      <ServerFlag when="${key}">on</ServerFlag>`).join("\n")}
    </main>
  );
}
`,
    "src/app/nav.tsx": `"use client";
import { useFlag, useFlags } from "@/components/flags/flags-provider";

export function Nav() {
  const { "flag-0": isNew } = useFlags();
  return <nav id="flag-0" hidden={useFlag("flag-0") && isNew} />;
}
`,
  });
  await succeed(app.flags("sync"));
  await succeed(
    app.flags("set", "flag-0", "--env", "production", "--rollout", "30"),
  );
});
afterAll(() => app.dispose());

test("list shows all 100 flags, with their state and uses", async () => {
  const { flags } = await json("list", "--env", "production");
  expect(flags).toHaveLength(100);
  expect(
    flags.filter(({ uses }: { uses: number }) => uses !== 1),
  ).toMatchObject([{ key: "flag-0", state: "30%", uses: 4 }]);
});

test("rename keeps the bucket that explain shows, and leaves the app green", async () => {
  const who = ["--user", "u_42", "--env", "production"];
  const { value, bucket } = await json("explain", "flag-0", ...who);
  expect(value).toBe(bucket < 3000);

  const output = await succeed(app.flags("rename", "flag-0", "site/new-nav"));
  expect(output).toContain("src/app/nav.tsx:6");
  expect(app.read("src/app/nav.tsx")).toContain(
    'const { "site/new-nav": isNew } = useFlags();\n  return <nav id="flag-0" hidden={useFlag("site/new-nav") && isNew} />;',
  );
  expect(await json("explain", "site/new-nav", ...who)).toMatchObject({
    value,
    bucket,
    reason: "state",
  });
  await expectGreen();
});

test("remove refuses until the last use is gone, and then leaves the app green", async () => {
  expect(await app.flags("remove", "billing/flag-1")).toMatchObject({
    code: 1,
    output: expect.stringContaining("src/app/page.tsx:7"),
  });
  app.edit("src/app/page.tsx", (text) =>
    text.replace(/.*"billing\/flag-1".*\n/, ""),
  );
  expect((await json("check")).warnings).toMatchObject([
    { heading: "Flags that nothing reads", subject: "billing/flag-1" },
  ]);

  await succeed(app.flags("remove", "billing/flag-1"));
  expect(await json("check")).toMatchObject({ registered: 99, files: 99 });
  await expectGreen();
});
