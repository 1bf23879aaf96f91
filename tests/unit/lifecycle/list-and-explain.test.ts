import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { flagFile, type Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import {
  booleanFlag,
  DEFS,
  jsonOf,
  STATE,
  stateOf,
  syncedProject,
} from "./project";

let project: Folder;

beforeAll(async () => {
  project = await syncedProject({
    ...booleanFlag(
      "checkout",
      'client: { public: true },\n  owner: "payments"',
    ),
    ...booleanFlag(
      "billing/vat",
      "requires: [checkout],\n  decide: () => true",
      'import checkout from "../checkout.flag";',
    ),
    ...booleanFlag(
      "billing/broken",
      'decide() { throw new Error("no database"); }',
    ),
    ...booleanFlag(
      "remote",
      'adapter: { decide: ({ entities }: any) => entities.targetingKey === "u_1" }',
    ),
    [`${DEFS}/copy.flag.ts`]: flagFile(
      "copy",
      "z.string()",
      'defaultValue: "a|b <i>`c`",\n  owner: "one\\ntwo"',
    ),
    [`${DEFS}/hero.flag.ts`]: flagFile(
      "hero",
      'z.enum(["a", "b"])',
      'defaultValue: "a",\n  decide: split({ a: 1, b: 1 })',
    ),
    [`${DEFS}/limit.flag.ts`]: flagFile(
      "limit",
      "z.number().int()",
      'defaultValue: 10,\n  decide: async (ctx) => ((await ctx.getUser?.())?.plan === "premium" ? 100 : undefined)',
    ),
    [STATE]: stateOf({
      development: {},
      production: {
        checkout: { rollout: 50, users: ["vip"] },
        remote: { enabled: false },
      },
    }),
    "store.json": stateOf({ production: { checkout: { enabled: false } } }),
    "src/page.ts": 'useFlag("checkout");\nflags.checkout;\nflags.limit;',
  });
});
afterEach(() => void (project.env = {}));
afterAll(() => project.remove());

describe("flags list", () => {
  test("it prints a table by group", async () => {
    expect(await succeed(project.flags("list", "--env", "production"))).toBe(
      `Flags in production, by the rules in src/lib/flags/flags.state.json

Key             Type     Exposure  Default       State          Owner     Uses
checkout        boolean  public    false         50%, 1 listed  payments  3
copy            string   server    "a|b <i>\`c\`"  no rule        one two   0
hero            enum     server    "a"           no rule                  0
limit           integer  server    10            no rule                  1
remote          boolean  server    false         killed                   0

billing/
billing/broken  boolean  server    false         no rule                  0
billing/vat     boolean  server    false         no rule                  0
`,
    );
  });

  test("in Markdown a value stays text", async () => {
    const { stdout } = await project.flags("list", "--markdown");
    expect(stdout).toContain("Flags in development");
    expect(stdout).toContain(
      '| copy | string | server | "a\\|b \\<i\\>\\`c\\`" | no rule | one two | 0 |',
    );
    expect(stdout).toContain("\n## billing/\n");
  });

  test("its JSON has the store's rule where there is a store", async () => {
    project.env = { FLAGS_STORE_URL: "file:store.json" };
    const { origin, flags } = await jsonOf(
      project,
      "list",
      "--env",
      "production",
    );
    expect(origin).toContain("store.json");
    expect(flags[2]).toEqual({
      key: "checkout",
      group: "",
      type: "boolean",
      exposure: "public",
      default: false,
      state: "killed",
      rule: { enabled: false },
      owner: "payments",
      uses: 3,
      file: `${DEFS}/checkout.flag.ts`,
    });
  });

  test("a file that does not load is named, and the other flags are listed", async () => {
    project.write({ [`${DEFS}/bad.flag.ts`]: 'throw new Error("oops");' });
    const { code, output } = await project.flags("list");
    project.remove(`${DEFS}/bad.flag.ts`);
    expect(code).toBe(1);
    expect(output).toContain("billing/vat");
    expect(output).toContain(
      "bad.flag.ts is left out, as it does not load: oops",
    );
  });
});

describe("flags explain", () => {
  const explain = (key: string, ...args: string[]) =>
    jsonOf(project, "explain", key, "--env", "production", ...args);

  test("it gives the value, the reason, the steps passed over and the bucket", async () => {
    expect(
      await succeed(
        project.flags(
          "explain",
          "checkout",
          "--user",
          "u_1",
          "--env",
          "production",
        ),
      ),
    ).toMatchInlineSnapshot(`
      "checkout is false in production. Reason: state.
      The rules are those in src/lib/flags/flags.state.json.

        · killed       not killed
        · requirement  none
        ✔ state        true for 1 listed user and 50% of users; all others get false

      Bucket 6082 for "u_1" with the salt "checkout": inside a rollout of 60.83% or more.
      "
    `);
  });

  test("it agrees with the runtime", async () => {
    project.write({
      "read.ts": `import { explainFlags } from "@/lib/flags/runtime";
explainFlags({ getUser: () => ({ id: process.argv[2] }) }).then((all) => console.log(JSON.stringify(all)));`,
    });
    project.env = { FLAGS_ENV: "production" };
    for (const id of ["u_1", "u_2"]) {
      const served = JSON.parse(
        (await project.run("tsx", "read.ts", id)).stdout,
      );
      for (const key of ["billing/vat", "hero"]) {
        expect(
          await jsonOf(project, "explain", key, "--user", id),
        ).toMatchObject(served[key]);
      }
    }
  });

  test.each(['{"user":{"plan":"premium"}}', '{"plan":"premium"}'])(
    "the context %s reaches decide",
    async (context) => {
      expect(
        await explain("limit", "--user", "u_1", "--context", context),
      ).toMatchObject({ value: 100, reason: "decide" });
    },
  );

  test("a split names the variant, and has none for someone with no id", async () => {
    const known = await explain("hero", "--visitor", "v_1");
    expect(known).toMatchObject({
      reason: "decide",
      id: "v_1",
      variant: known.value,
    });
    const { stdout } = await project.flags("explain", "hero");
    expect(stdout).toContain('✔ default      "a"');
    expect(stdout).toContain("No bucket, as there is no --user.");
  });

  test("a decide that throws is shown with its error", async () => {
    expect(await explain("billing/broken")).toMatchObject({
      value: false,
      reason: "error",
      problems: ['"billing/broken": no database, so the default is served.'],
    });
  });

  test("a store's rules win in the environments that it has, and only there", async () => {
    project.env = { FLAGS_STORE_URL: "file:store.json" };
    const { origin, steps } = await explain("billing/vat", "--user", "vip");
    expect(origin).toContain("store.json");
    expect(steps.at(-1)).toEqual({
      step: "requirement",
      answered: true,
      detail: "checkout is off (killed)",
    });
    expect(
      await jsonOf(project, "explain", "remote", "--user", "u_1"),
    ).toMatchObject({ origin: STATE, value: true, reason: "decide" });
  });

  test("a store that cannot be read is told of, and the file stands in", async () => {
    project.env = { FLAGS_STORE_URL: "file:package.json" };
    const { output } = await project.flags(
      "explain",
      "remote",
      "--env",
      "production",
    );
    expect(output).toContain(
      "Going by the file, which may not be what the app serves.",
    );
    expect(output).toContain("Reason: killed.");
  });

  test.each([
    [["hero", "--context", "{plan}"], 2, "is not JSON"],
    [
      ["hero", "--context", '{"user":5}'],
      2,
      '"user" in --context must be an object',
    ],
    [["hero", "--env", "prodution"], 2, "Use one of: development, production"],
    [["nope"], 1, 'There is no flag "nope"'],
  ])("%j is refused", async (args, code, message) => {
    expect(await project.flags("explain", ...args)).toMatchObject({
      code,
      output: expect.stringContaining(message),
    });
  });
});
