import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import { ROOT, SOURCE } from "../../scripts/paths";
import { items } from "../../scripts/registry/items";
import { filesOf } from "../../scripts/registry/manifest";
import {
  App,
  componentsJson,
  createNextApp,
  LAYOUT,
  newApp,
  scratchFolder,
} from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { layoutFrom } from "../support/bunting";
import { flagFile } from "../support/folder";
import { CHROMIUM, succeed, TMUX } from "../support/processes";
import { stateText } from "../support/runtime";
import { openTerminal } from "../support/terminal";

const PAGES = {
  "src/lib/auth.ts": `import { cookies } from "next/headers";
export async function getUser() {
  const id = (await cookies()).get("user")?.value;
  return id ? { id } : null;
}
export const getWorkspace = async () => null;
`,
  "src/lib/flags/defs/model.flag.ts": flagFile(
    "model",
    "z.object({ name: z.string(), apiKey: z.string() })",
    'defaultValue: { name: "fast", apiKey: "HIDDEN-key" }, client: { public: true, serialize: ({ name }) => name }',
  ),
  "src/lib/flags/defs/vendor.flag.ts": flagFile(
    "vendor",
    "z.string()",
    'defaultValue: "HIDDEN-vendor"',
    'import "server-only";',
  ),
  "src/lib/flags/flags.state.json": `\uFEFF${stateText({ "bulk-export": { users: ["u_1", "HIDDEN-user"] } })}`,
  "src/app/static/page.tsx": `import { ServerFlag } from "@/components/flags/server-flag";
export default function Page() {
  return <ServerFlag when="vendor" fallback="HIDDEN-branch">A vendor is set</ServerFlag>;
}
`,
  "src/app/shop/model.tsx": `"use client";
import { useFlag } from "@/components/flags/flags-provider";
export function Model() {
  return <p id="model">{useFlag("model")}</p>;
}
`,
  "src/app/shop/page.tsx": `import { cookies } from "next/headers";
import { Suspense } from "react";
import { Flag } from "@/components/flags/flag";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { Model } from "./model";
export default function Page() {
  async function signIn() {
    "use server";
    (await cookies()).set("user", "u_1");
  }
  return (
    <form action={signIn}>
      <Suspense>
        <p id="export"><Flag when="bulk-export" fallback="Export one">Export all</Flag></p>
        <FlagsTestProvider><Model /></FlagsTestProvider>
      </Suspense>
      <button>Sign in</button>
    </form>
  );
}
`,
};

const layout = (
  flags,
) => `import { FlagsProvider } from "@/components/flags/flags-provider";
import { getUser, getWorkspace } from "@/lib/auth";
import { pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";
export default async function Layout({ children }: { children: React.ReactNode }) {
  return <FlagsProvider flags={${flags}}>{children}</FlagsProvider>;
}
`;

describe.skipIf(!CHROMIUM)("under npm", () => {
  let app;
  let browser;
  beforeAll(async () => {
    [app, browser] = await Promise.all([newApp(), launchBrowser()]);
  });
  afterAll(() => Promise.all([app?.dispose(), browser?.close()]));

  test("the four items install one after another, and each file is as it was written", async () => {
    let output = "";
    for (const item of [
      "flags-core",
      "flags-flag.json",
      "flags-test-provider",
      "flags-cli",
    ]) {
      output += await app.add(item);
    }
    const scripts = JSON.parse(
      `{${output.match(/"flags.*": "tsx .*/g).join("")}}`,
    );
    app.edit("package.json", (text) => {
      const json = JSON.parse(text);
      return JSON.stringify(
        { ...json, scripts: { ...json.scripts, ...scripts } },
        null,
        2,
      );
    });
    for (const file of filesOf(items.find(({ name }) => name === "flags"))) {
      const installed = app.read(
        file.startsWith("scripts/") ? file : `src/${file}`,
      );
      expect(installed, file).toBe(readFileSync(join(SOURCE, file), "utf8"));
    }
  });

  test("the scripts that shadcn printed make a flag, and check it", async () => {
    await succeed(
      app.run(
        "npm",
        "run",
        "flags:new",
        "--",
        "bulk-export",
        "--public",
        "--yes",
      ),
    );
    expect(await succeed(app.run("npm", "run", "flags:check"))).toContain(
      "✔ flags:check OK — 4 registered, 4 files, 3 client-exposed",
    );
  });

  test("a later item and an upgrade ask nothing, and lose nothing of the user's", async () => {
    app.write(PAGES);
    await succeed(app.flags("sync"));
    app.edit("src/lib/flags/flags.config.ts", (text) => `${text}// Ours.\n`);
    const before = app.snapshot();
    app.edit("src/lib/flags/kit.ts", (text) => `${text}// An older release.\n`);

    await app.add("flags-toolbar");
    expect(app.has("src/app/.well-known/vercel/flags/route.ts")).toBe(true);
    await app.add("flags-runtime", "--overwrite");
    expect(app.snapshot()).toMatchObject(before);
  });

  test.each([
    [
      "awaits the flags, with cacheComponents off",
      false,
      "pickClientFlags(await resolveAllFlags({ getUser, getWorkspace }))",
    ],
    [
      "passes a promise, with cacheComponents on",
      true,
      "resolveAllFlags({ getUser, getWorkspace }).then(pickClientFlags)",
    ],
  ])(
    "a layout that %s shows the right branch, and no secret",
    async (_, isCached, flags) => {
      app.setCacheComponents(isCached);
      app.write({ "src/app/shop/layout.tsx": layout(flags) });
      const built = await app.build();
      expect(built).toMatch(/○ \/static\n/);
      expect(built).toContain(isCached ? "◐ /shop" : "ƒ /shop");
      expect(built).not.toMatch(/\[flags\]|warning/i);

      const server = await app.serve();
      const { page, problems } = await openPage(browser, `${server.url}/shop`);
      await page.getByText("Export one").waitFor();
      await page.getByRole("button").click();
      await page.getByText("Export all").waitFor();
      await page.reload();
      await page.getByText("Export all").waitFor();
      expect(await page.textContent("#model")).toBe("fast");
      expect(problems).toEqual([]);

      const get = async (path, more = {}) =>
        (
          await fetch(server.url + path, {
            headers: { cookie: "user=u_1", ...more },
          })
        ).text();
      const sent = [
        await get("/shop"),
        await get("/shop", { rsc: "1" }),
        await get("/static"),
      ];
      const markup = sent[0].replace(/<script[^]*?<\/script>/g, "");
      expect(markup.match(/Export \w+/g)).toEqual(["Export all"]);
      expect(sent[1]).toContain('"bulk-export":true');
      expect(sent[2]).toContain("A vendor is set");
      const bundles = Object.values(app.snapshot(".next/static"));
      expect(
        [...sent, ...bundles].join().match(/HIDDEN-\w+|upload-limit-mb/g),
      ).toBeNull();
      expect((await server.stop()).output).not.toContain("[flags]");
    },
  );

  test("tsc and the app's ESLint have nothing to say", async () => {
    expect(await app.run("node_modules/.bin/tsc", "--noEmit")).toMatchObject({
      code: 0,
      output: "",
    });
    expect(await app.run("node_modules/.bin/eslint")).toMatchObject({
      code: 0,
      output: "",
    });
  });

  test.each([
    [
      "the runtime",
      'import { defaultFlags as value } from "@/lib/flags/runtime";',
    ],
    ["a flag file", 'import value from "@/lib/flags/defs/model.flag";'],
  ])(
    "a client component that imports %s fails the build, which says why",
    async (_, line) => {
      app.remove("src/lib/flags/defs/vendor.flag.ts");
      app.edit(
        "src/app/static/page.tsx",
        () =>
          `"use client";\n${line}\nexport default function Page() { return String(value); }`,
      );
      await app.flags("sync");
      const { code, output } = await app.run("npm", "run", "build");
      expect(code).toBe(1);
      expect(output).toContain(
        "'server-only' cannot be imported from a Client Component",
      );
      expect(output).toContain("In a client component, use useFlag.");
      expect(output).not.toContain("Module not found");
    },
  );
});

test.skipIf(!TMUX)(
  "the README's first screen takes a pnpm user from shadcn to a passing test and a page",
  async () => {
    const readme = readFileSync(join(ROOT, "README.md"), "utf8");
    const blocks = (language) => [
      ...readme.matchAll(
        new RegExp(
          `^\`\`\`${language}(?: title="(.*)")?\n([^]*?)^\`\`\``,
          "gm",
        ),
      ),
    ];
    const [, install, [wizard, check, runTest]] = blocks("sh").map(
      ([, , text]) => text.trim().split("\n"),
    );
    const parent = scratchFolder();
    const app = new App(join(parent.dir, "app"));
    onTestFinished(() => app.dispose().then(() => parent.remove()));
    const type = (line) => succeed(app.run("sh", "-ec", line));
    await createNextApp(parent, "app", "--src-dir", "--use-pnpm");
    app.write({ "components.json": componentsJson() });

    const output = await app.withRegistry((url) => {
      app.env.REGISTRY_URL = `${url}/r`;
      // The shadcn on the PATH is this repository's, which npx would pass over for the latest.
      return type(
        install
          .join("\n")
          .replace("npx shadcn", "shadcn")
          .replace("http://127.0.0.1:4873", url),
      );
    });
    app.write({
      "src/app/layout.tsx": layoutFrom(output),
      ...Object.fromEntries(
        blocks("tsx").map(([, path, text]) => [path, text]),
      ),
    });

    const terminal = openTerminal(app, wizard.replace(/ *#.*/, ""));
    await terminal.answer("Key", "bulk-export", "Enter");
    await terminal.answer("Type", "Enter");
    await terminal.answer("Expose to client", "y", "Enter");
    await terminal.answer("Default", "Enter");
    await terminal.answer(
      "Description",
      "Export many invoices at once",
      "Enter",
    );
    expect(await terminal.exitCode()).toBe(0);
    expect(terminal.screen()).toContain(
      "✔ created src/lib/flags/defs/bulk-export.flag.ts\n✔ updated src/lib/flags/registry.config.ts\n",
    );
    expect(await type(check)).toContain(
      "✔ flags:check OK — 4 registered, 4 files, 3 client-exposed",
    );
    expect(await type(runTest)).toMatch(/pass 1\n. fail 0/);

    await app.build();
    expect(app.read(".next/server/app/index.html")).toContain("Welcome!");
    const [kill] = /pnpm flags kill [^`]*/.exec(readme);
    await type(kill);
    expect(
      await type("pnpm flags explain welcome-banner --env development"),
    ).toContain("killed");
  },
);

describe("in a monorepo's package with no src/, the alias ~/, spaces in its path and Zod 3.25", () => {
  test.each(["npm", "pnpm"])(
    "all installs under %s, compiles and runs with no edit",
    async (manager) => {
      const root = scratchFolder();
      const app = new App(join(root.dir, "my repo/apps/web"));
      try {
        root.write({
          "my repo/package.json": JSON.stringify({
            private: true,
            workspaces: ["apps/*"],
          }),
          "my repo/apps/.keep": "",
          ...(manager === "pnpm" && {
            "my repo/pnpm-workspace.yaml":
              "packages: [apps/*]\nallowBuilds: { esbuild: true, sharp: false, unrs-resolver: false }\n",
          }),
        });
        await createNextApp(
          root,
          "my repo/apps/web",
          "--no-src-dir",
          "--import-alias",
          "~/*",
          "--skip-install",
          `--use-${manager}`,
        );
        app.remove("pnpm-workspace.yaml");
        await succeed(app.run(manager, "add", "zod@^3.25.76"));
        app.write({
          "components.json": componentsJson("~"),
          "app/layout.tsx": LAYOUT,
          "app/page.tsx": `import { ServerFlag } from "~/components/flags/server-flag";
export default function Page() { return <ServerFlag when="billing/size" is={7}>Seven</ServerFlag>; }`,
        });
        await app.add("flags");
        expect(
          await succeed(
            app.run("node", "-p", 'require("zod/package.json").version'),
          ),
        ).toBe("3.25.76\n");

        await succeed(
          app.flags(
            "new",
            "billing/size",
            "--type",
            "integer",
            "--default",
            "7",
            "--yes",
          ),
        );
        expect(await succeed(app.flags("check"))).toContain(
          "OK — 4 registered",
        );
        await app.build();
        expect(app.read(".next/server/app/index.html")).toContain("Seven");
      } finally {
        await app.dispose();
        root.remove();
      }
    },
  );
});
