import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { succeed } from "../../support/processes";
import { testProject } from "../../support/project";
import { stateText } from "../../support/runtime";
import {
  BANNER,
  checkout,
  CONFIG,
  gitIn,
  refusal,
  rulesIn,
  STATE,
} from "./checkout";

const KILLED = { enabled: false };
const lastLine = (output) => output.trimEnd().split("\n").at(-1);
const ids = (count) => Array.from({ length: count }, (_, id) => `user_${id}`);

/** What a new process of this build serves. */
async function served(app, key) {
  app.write({
    "read.ts": `import { getFlag } from "@/lib/flags/runtime";\ngetFlag(${JSON.stringify(key)}).then(console.log);`,
  });
  return (
    await succeed(app.run("env", "FLAGS_ENV=production", "tsx", "read.ts"))
  ).trim();
}

describe("a kill holds", () => {
  test("in a new process, after the store is emptied and a stale checkout refills it", async () => {
    const deployed = checkout();
    const stale = checkout(deployed);
    expect(lastLine(await deployed.act(`kill ${BANNER} --apply`))).toBe(
      "✔ The kill is live.",
    );
    deployed.remove("store.json");
    await stale.act("kill button-style --apply");
    await stale.act(`set ${BANNER} --rollout 100 --apply`);
    expect(await served(deployed, BANNER)).toMatch(
      /lacks the kill[^]*\nfalse$/,
    );
    await stale.act(`revive ${BANNER} --apply`);
    expect(await served(deployed, BANNER)).toBe("true");
  });

  test("through a merge that drops it, but not a revival or a revert", async () => {
    const ci = checkout();
    const git = gitIn(ci);
    const commit = (message) => git("commit", "-m", message, STATE);
    async function job() {
      const result = await ci.attempt("apply --yes");
      await git("checkout", STATE);
      return result;
    }
    await git("init", "-b", "main");
    await git("add", STATE);
    await commit("Start");
    await git("checkout", "-b", "feature");
    ci.write({ [STATE]: stateText({ [BANNER]: { rollout: 50 } }) });
    await commit("Roll out");
    await git("checkout", "main");
    expect(lastLine(await ci.act(`kill ${BANNER}`))).toContain("NOT live");
    await commit("Kill");
    await job();

    const refused = refusal(`flags revive <key> --env production`);
    await git("checkout", "-b", "merged");
    await git("merge", "-X", "theirs", "feature");
    expect(await job()).toMatchObject(refused);
    await git("checkout", "-b", "squashed", "main");
    await git("checkout", "feature", STATE);
    await commit("Squash");
    expect(await job()).toMatchObject(refused);
    expect(ci.stored()).toEqual({ [BANNER]: KILLED });

    const killed = ci.read("store.json");
    await ci.act(`revive ${BANNER}`);
    await commit("Revive");
    await job();
    expect(ci.stored()).toEqual({ [BANNER]: { rollout: 50 } });

    ci.write({ "store.json": killed });
    await git("checkout", "main");
    await git("revert", "--no-commit", "HEAD");
    await commit("Turn it back on");
    await job();
    expect(ci.stored()).toEqual({});
  });

  test("under its old key after a rename, unreported, for a build that is rolled back", async () => {
    const app = checkout();
    const old = checkout(app);
    await app.act(`kill ${BANNER} --apply`);
    await succeed(app.flags("rename", BANNER, "greeting"));
    expect(await app.act("apply --yes")).not.toContain(BANNER);
    expect(app.stored()).toEqual({ [BANNER]: KILLED, greeting: KILLED });
    expect([await served(old, BANNER), await served(app, "greeting")]).toEqual([
      "false",
      "false",
    ]);
    await app.act("pull");
    expect(app.rules()).toEqual({ greeting: KILLED });
  });

  test("when three are made at once in one checkout, with a formatter to wait for", async () => {
    const app = checkout();
    const keys = [BANNER, "button-style", "upload-limit-mb"];
    // Each waits in the formatter until all three have read the file.
    app.write({
      "node_modules/prettier/index.js": `const fs = require("node:fs");
exports.getFileInfo = exports.resolveConfig = async () => ({});
exports.format = async (text) => {
  fs.appendFileSync("formatting", ".");
  while (fs.readFileSync("formatting").length < 3) await new Promise((go) => setTimeout(go, 10));
  return text;
};`,
    });
    await Promise.all(keys.map((key) => app.act(`kill ${key} --apply`)));
    const all = Object.fromEntries(keys.map((key) => [key, KILLED]));
    expect([app.rules(), app.stored()]).toEqual([all, all]);
  });
});

describe("--force", () => {
  test("it says that it lifts a kill, before and after", async () => {
    const onCall = checkout();
    const stale = checkout(onCall);
    await onCall.act(`kill ${BANNER} --apply`);
    const set = `set ${BANNER} --rollout 5 --apply`;
    expect((await stale.attempt(set)).output).toContain(
      '"welcome-banner" is KILLED, and --force would turn it back on.',
    );
    expect((await stale.attempt("apply --force")).output).toMatch(
      /LIFTS THE KILL of welcome-banner[^]*Missing --yes/,
    );
    expect((await stale.attempt(`${set} --force`)).output).toContain(
      "⚠ This LIFTS THE KILL of welcome-banner.",
    );
  });

  test("apply leaves a kill that arrives after it has shown the difference", async () => {
    const app = checkout();
    app.write({
      [CONFIG]: `const texts = ${JSON.stringify([
        stateText({ [BANNER]: { rollout: 5 } }),
        JSON.stringify({
          ...JSON.parse(stateText({ [BANNER]: KILLED })),
          published: { production: { [BANNER]: "1-a" } },
        }),
      ])};
export default { store: { name: "the store", read: async () => texts.shift(), write: async () => true } };`,
    });
    expect(await app.attempt("apply --force --yes")).toMatchObject(
      refusal('Someone killed "welcome-banner" in the meantime'),
    );
  });
});

test("a revival after a merge that dropped the kill pauses a ramp at the kill's time", async () => {
  const app = checkout();
  const git = gitIn(app);
  const ramp = {
    to: 100,
    start: "2020-01-10T00:00:00Z",
    end: "2020-01-14T00:00:00Z",
  };
  const ramping = stateText({ [BANNER]: { ramp } });
  const killedAt = (time) => ({ [BANNER]: `${Date.parse(time)} - killed` });
  const killed = JSON.stringify(
    {
      ...JSON.parse(stateText({ [BANNER]: { rollout: 25, ...KILLED } })),
      seen: {
        production: killedAt("2020-01-11"),
        preview: killedAt("2020-01-13"),
      },
    },
    null,
    2,
  );
  await git("init");
  for (const text of [ramping, killed, ramping]) {
    app.write({ [STATE]: text });
    await git("add", STATE);
    await git("commit", "-m", "Change");
  }
  await app.act(`revive ${BANNER}`);
  expect(app.rules()).toEqual({ [BANNER]: { rollout: 25 } });
});

test("after a rollback past a rename, the older checkout puts back its key's rule", async () => {
  const app = checkout();
  const old = checkout(app);
  await old.act(`set ${BANNER} --rollout 60 --apply`);
  await app.act("pull");
  await succeed(app.flags("rename", BANNER, "greeting"));
  await app.act("apply --yes");
  await old.act(`apply ${BANNER} --force --yes`);
  expect(app.stored()).toEqual({
    greeting: { rollout: 60 },
    [BANNER]: { rollout: 60 },
  });
});

describe("after the store has lost its data", () => {
  test("the old rules that a stale kill took along give way to a later commit's", async () => {
    const app = checkout();
    const git = gitIn(app);
    const commit = async (rollout) => {
      await app.act(`set ${BANNER} --rollout ${rollout} --apply`);
      await git("add", STATE);
      await git("commit", "-m", "Roll out");
    };
    await git("init", "-b", "main");
    await commit(100);
    await commit(5);
    app.remove("store.json");
    await git("checkout", "HEAD^");
    await app.act("kill button-style --apply");
    await git("checkout", "--force", "main");

    await app.act("pull");
    await app.act("apply --yes");
    expect(app.stored()).toEqual({
      [BANNER]: { rollout: 5 },
      "button-style": KILLED,
    });
  });

  test("the revival of a kill that it lacks is on record, and can be undone", async () => {
    const app = checkout();
    await app.act(`set ${BANNER} --rollout 50 --apply`);
    const backup = app.read("store.json");
    await app.act(`kill ${BANNER} --apply`);
    app.write({ "store.json": backup });
    await app.act(`revive ${BANNER} --apply`);
    await app.act(`undo ${BANNER}`);
    expect([app.rules(), app.stored()]).toEqual(
      Array(2).fill({ [BANNER]: { rollout: 50, ...KILLED } }),
    );
  });

  test("apply --force says what it replaces, before it asks", async () => {
    const app = checkout();
    app.write({ "store.json": "junk" });
    expect((await app.attempt("apply --force")).output).toMatch(
      /not valid JSON.*replaces it whole[^]*Missing --yes/,
    );
  });
});

describe("a kill ends with live, or NOT live", () => {
  test("it goes out past modules that exit, or fail in the background", async () => {
    const app = checkout();
    app.write({
      [CONFIG]:
        'void Promise.reject(new Error("no database"));\nprocess.exit(1);',
      "src/lib/flags/defs/button-style.flag.ts": "process.exit(0);",
    });
    const { code, stdout, output } = await app.attempt(
      `kill ${BANNER} --apply`,
    );
    expect([code, lastLine(stdout)]).toEqual([0, "✔ The kill is live."]);
    expect(output).toContain("it called process.exit(1)");
    expect(app.stored()).toEqual({ [BANNER]: KILLED });
  });

  test("every failure says so on its last line", async () => {
    const app = checkout();
    app.env = {};
    const ending = async (line) => lastLine((await app.attempt(line)).output);
    expect(await ending("kill welcome-baner --apply")).toMatch(
      /NOT live\. There is no flag "welcome-baner"/,
    );
    expect(await ending(`kill ${BANNER} --aply`)).toMatch(/NOT live.*--aply/);
    app.env = { FLAGS_STORE_URL: "file:store.json" };
    app.write({ [STATE]: "<<<<<<< HEAD\n{}\n=======\n{}\n>>>>>>> main\n" });
    expect(await ending(`kill ${BANNER} --apply`)).toMatch(
      /NOT live.*flags\.state\.json: it has a merge conflict on line 1/,
    );
  });
});

describe("finding the store", () => {
  const storeWith = (environment, rules) =>
    JSON.stringify({ version: 1, environments: { [environment]: rules } });

  test("each environment is looked up in its own", async () => {
    const app = testProject({
      // The config reads its variable once, as it loads.
      "src/env.ts": "export const url = process.env.STORE;",
      [CONFIG]: `import { url } from "@/env";\nimport { fileStore } from "./stores/file";\nexport default { store: fileStore(url) };`,
      ".env.development": "STORE=file:development.json",
      ".env.production": "STORE=file:production.json",
      ".env.preview": "STORE=file:preview.json",
      "development.json": storeWith("development", {
        [BANNER]: { rollout: 1 },
      }),
      "production.json": storeWith("production", { [BANNER]: KILLED }),
    });
    expect(
      await succeed(app.flags("rename", BANNER, "greeting", "--dry-run")),
    ).toContain("KILLED in production in file:production.json");
    await succeed(
      app.flags("kill", "button-style", "--env", "preview", "--apply"),
    );
    expect(rulesIn(app.read("preview.json"), "preview")).toEqual({
      "button-style": KILLED,
    });
    await succeed(app.flags("pull"));
    expect(JSON.parse(app.read(STATE)).environments).toEqual({
      development: { [BANNER]: { rollout: 1 } },
      preview: { "button-style": KILLED },
      production: { [BANNER]: KILLED },
    });
  });

  test("a package of flags takes its app's, or says where it looked", async () => {
    const root = testProject({ "package.json": '{ "workspaces": ["*/*"] }' });
    const flags = Object.fromEntries(
      Object.entries({
        ...root.snapshot("src"),
        ...root.snapshot("scripts"),
      }).map(([path, text]) => [`packages/flags/${path}`, text]),
    );
    const manifest = '{ "dependencies": { "@repo/flags": "*" } }';
    root.write({
      ...flags,
      "packages/flags/package.json": '{ "name": "@repo/flags" }',
      "packages/flags/tsconfig.json": root.read("tsconfig.json"),
      "apps/web/package.json": manifest,
      "apps/admin/package.json": manifest,
    });
    await gitIn(root)("init");
    const kill = (variables = "") =>
      root.run(
        "sh",
        "-c",
        `cd packages/flags && ${variables} tsx scripts/flags.ts kill ${BANNER} --env production --apply`,
      );
    expect((await kill()).output).toMatch(
      /NOT live.*\.env\.local.*apps\/web.*FLAGS_ENV_FILE/,
    );

    root.write({ "apps/web/.env.local": "FLAGS_STORE_URL=file:store.json" });
    await succeed(kill());
    expect(rulesIn(root.read("apps/web/store.json"))).toEqual({
      [BANNER]: KILLED,
    });

    root.write({ "apps/admin/.env": "FLAGS_STORE_URL=file:store.json" });
    expect(await kill()).toMatchObject(
      refusal("The apps name different stores"),
    );
    await succeed(kill(`FLAGS_ENV_FILE=${join(root.dir, "apps/admin/.env")}`));
    expect(root.has("apps/admin/store.json")).toBe(true);
  });

  test("a UTF-16 .env.local is read, with a warning that Next.js would not", async () => {
    const app = checkout();
    app.env = {};
    app.write({
      ".env.local": Buffer.from(
        "\uFEFFFLAGS_STORE_URL=file:store.json\r\n",
        "utf16le",
      ),
    });
    expect(await app.act(`kill ${BANNER} --apply`)).toContain(
      ".env.local is UTF-16",
    );
    expect(app.stored()).toEqual({ [BANNER]: KILLED });
  });
});

describe("large state", () => {
  test("apply --force replaces a store of over 5 MB", async () => {
    const app = checkout();
    app.write({ "store.json": stateText({}).padEnd(6_000_000) });
    expect(await app.attempt("apply --yes")).toMatchObject(
      refusal("flags apply --force replaces it"),
    );
    await app.act("apply --yes --force");
    expect(app.stored()).toEqual({});
  });

  test("a kill that takes the file past 5 MB is summed up, and can be revived", async () => {
    const app = checkout();
    const users = ids(100_000);
    const textWith = (value) =>
      stateText({ [BANNER]: { users }, other: { value } });
    const text = textWith("x".repeat(5 * 2 ** 20 - textWith("").length - 200));
    app.write({
      [STATE]: text,
      "store.json": text,
      ".prettierignore": "*.json",
    });
    const output = await app.act(`kill ${BANNER} --apply`);
    expect(output).toContain('"… 99997 more"');
    expect(output.length).toBeLessThan(1_000);
    expect(app.read(STATE).length).toBeGreaterThan(5 * 2 ** 20);
    await app.act(`revive ${BANNER} --apply`);
    expect(Object.keys(app.stored()[BANNER])).toEqual(["users"]);
  });
});

describe("commands as people type them", () => {
  test("a list may be a file's lines, and a repeated option adds up or is refused", async () => {
    const app = checkout();
    await app.act(`set ${BANNER} --users 007 --users`, "u_1\r\nu_2\r\n");
    expect(app.rules()).toEqual({ [BANNER]: { users: ["007", "u_1", "u_2"] } });
    expect(await app.attempt(`kill ${BANNER} --env preview`)).toMatchObject(
      refusal("--env takes one value", 2),
    );
    expect(
      await app.attempt("set upload-limit-mb --value 12345678901234567890"),
    ).toMatchObject(refusal("it would become 12345678901234567000", 2));
  });

  test.each([
    [`remove ${BANNER} --dry-run`, "--dry-run"],
    [`remove ${BANNER} --dryRun`, "--dry-run"],
    [`kill ${BANNER} --apply`, "--apply"],
    [`revive ${BANNER} --apply -- --env production`, "--apply"],
  ])(
    "npm run flags %s stops, as npm took %s for itself",
    async (line, option) => {
      const app = testProject({
        "package.json": '{ "scripts": { "flags": "tsx scripts/flags.ts" } }',
      });
      const before = app.snapshot();
      expect(
        await app.run("npm", "run", "flags", ...line.split(" ")),
      ).toMatchObject(refusal(`Nothing was changed: npm took ${option} `, 2));
      expect(app.snapshot()).toEqual(before);
    },
  );
});
