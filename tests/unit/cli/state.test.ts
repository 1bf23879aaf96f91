import { describe, expect, test } from "vitest";
import { flag } from "../../support/flags";
import { flagFile } from "../../support/folder";
import { start, succeed, TMUX } from "../../support/processes";
import { testProject } from "../../support/project";
import { loadRuntime, stateText } from "../../support/runtime";
import { openTerminal } from "../../support/terminal";
import { BANNER, checkout, gitIn, refusal, STATE } from "./checkout";

describe("editing the file", () => {
  test("set, kill and revive keep the rule's other fields, and say what is served", async () => {
    const app = checkout();
    expect(
      await app.act(`set ${BANNER} --rollout 25 --users u_1,u_2`),
    ).toContain(
      "welcome-banner in production: true for 2 listed users and 25% of users; all others get false.",
    );
    expect(await app.act(`kill ${BANNER}`)).toContain(
      "killed: everyone gets false.",
    );
    expect(await app.act(`set ${BANNER} --rollout 50 --unset users`)).toContain(
      "killed",
    );
    expect(app.read(STATE)).toContain(
      '      "welcome-banner": { "rollout": 50, "enabled": false }\n',
    );
    await app.act(`revive ${BANNER}`);
    expect(app.rules()).toEqual({ [BANNER]: { rollout: 50 } });
    expect(app.has("store.json")).toBe(false);
  });

  test("reviving a flag that had no rule leaves none, and so turns nothing on", async () => {
    const app = checkout();
    app.edit(STATE, (text) => text.replaceAll("\n", "\r\n"));
    const before = app.read(STATE);
    await app.act(`kill ${BANNER}`);
    await app.act(`revive ${BANNER}`);
    // All that is new is the note of the revival, for `apply` to go by.
    const note =
      /,\r\n {2}"seen": \{\r\n.*\r\n.*\d+ - revived"\r\n {4}\}\r\n {2}\}/;
    expect(app.read(STATE)).toMatch(note);
    expect(app.read(STATE).replace(note, "")).toBe(before);
  });

  test("taking a rule's fields out leaves nothing that would turn the flag on", async () => {
    const app = checkout();
    app.write({
      [STATE]: stateText({ [BANNER]: { enabled: true, rollout: 5 } }),
    });
    await app.act(`set ${BANNER} --unset all`);
    expect(app.rules()).toEqual({});
  });

  test("a kill names the flags that go off with it", async () => {
    const app = checkout();
    const imports = 'import banner from "./welcome-banner.flag";';
    app.write({
      "src/lib/flags/defs/child.flag.ts": flagFile(
        "child",
        "z.boolean()",
        "defaultValue: true, requires: [banner]",
        imports,
      ),
    });
    expect(await app.act(`kill ${BANNER}`)).toContain("Off with it: child.");
  });

  test("bad input is refused with the form wanted, and nothing is written", async () => {
    const app = checkout();
    const before = app.snapshot(".");
    for (const [line, words, code] of [
      [
        `set ${BANNER} --from 2027-01-10T09:00`,
        "a time with its zone, such as 2027-01-10T09:00:00Z",
        2,
      ],
      [`set ${BANNER} --value flase`, '"flase" is not true or false.', 2],
      [
        "set upload-limit-mb --value 0 --apply",
        "the value 0 fails the schema",
        2,
      ],
      [`set ${BANNER}`, "Missing one of --value", 2],
      ["kill welcome-baner --apply", 'There is no flag "welcome-baner".', 1],
      [`kill ${BANNER} --apply --dry-run`, "would publish to", 0],
      ["apply", "Missing --yes.", 2],
    ]) {
      expect(await app.attempt(line)).toMatchObject(refusal(words, code));
    }
    const known = "development, preview, production";
    expect(await app.flags("kill", BANNER, "--env", "prodution")).toMatchObject(
      refusal(known, 2),
    );
    expect(await app.flags("kill", BANNER)).toMatchObject(refusal(known, 2));
    expect(app.snapshot(".")).toEqual(before);
  });

  test.each([
    [
      "a newer version",
      '{ "version": 2, "environments": {} }',
      'it has "version": 2',
    ],
    [
      "a document over 5 MB",
      stateText({}).padEnd(6_000_000),
      "it is over 5 MB",
    ],
    ["a comment", '{\n// hello\n"version": 1 }', "on line 2"],
  ])("%s is refused, and left as it is", async (_, text, words) => {
    const app = checkout();
    app.write({ [STATE]: text });
    expect(await app.attempt(`set ${BANNER} --value true`)).toMatchObject(
      refusal(words),
    );
    expect(app.read(STATE)).toBe(text);
  });

  test("a CLI that is killed in mid-write leaves whole files", async () => {
    const app = checkout();
    await app.act("set upload-limit-mb --value 5 --apply");
    // Each of the two ways of writing stops halfway, and the process dies there.
    for (const [owner, method] of [
      ["fs", "writeFileSync"],
      ["fs.promises", "writeFile"],
    ]) {
      app.write({
        "die.cjs": `const fs = require("node:fs"), write = fs.writeFileSync, original = ${owner}.${method};
${owner}.${method} = (path, text, ...rest) => {
  if (!/(state|store)\\.json/.test(path)) return original(path, text, ...rest);
  write(path, text.slice(0, 20));
  process.kill(process.pid, "SIGKILL");
};`,
      });
      const args = [
        "-r",
        "./die.cjs",
        "--import",
        "tsx",
        "scripts/flags.ts",
        "set",
        "upload-limit-mb",
      ];
      const rest = [
        "--value",
        "6",
        "--env",
        "production",
        ...(owner === "fs" ? [] : ["--apply"]),
      ];
      expect(
        (await start("node", [...args, ...rest], app.dir, app.env).result).code,
      ).toBeNull();
      const whole = { "upload-limit-mb": { value: 5 } };
      expect([app.rules(), app.stored()]).toEqual([whole, whole]);
    }
    await app.act(`kill ${BANNER} --apply`);
    expect(app.stored()[BANNER]).toEqual({ enabled: false });
  });
});

describe("publishing", () => {
  test("apply shows the difference, and touches no other environment", async () => {
    const app = checkout();
    const preview = { [BANNER]: { enabled: false } };
    app.write({
      "store.json": JSON.stringify({ version: 1, environments: { preview } }),
    });
    await app.act(`set ${BANNER} --rollout 10`);
    expect(await app.act("apply --yes")).toContain(
      'welcome-banner: no rule → {"rollout":10}',
    );
    await app.act(`set ${BANNER} --rollout 20`);
    await app.act("apply --yes");
    expect(JSON.parse(app.read("store.json")).environments).toEqual({
      preview,
      production: { [BANNER]: { rollout: 20 } },
    });
    expect(await app.act("apply")).toContain("already has the file's rules");
  });

  test("--apply takes the file's other rules along the first time, and only its own change after", async () => {
    const app = checkout();
    await app.act("kill button-style");
    await app.act(`set ${BANNER} --rollout 10 --apply`);
    await app.act("set upload-limit-mb --value 5");
    await app.act(`set ${BANNER} --rollout 20 --apply`);
    expect(app.stored()).toEqual({
      "button-style": { enabled: false },
      [BANNER]: { rollout: 20 },
    });
  });

  test("a rule that would be passed over is not published", async () => {
    const app = checkout();
    app.write({ [STATE]: stateText({ [BANNER]: { rollout: 500 } }) });
    expect(await app.attempt("apply --yes")).toMatchObject(
      refusal("Mend these rules first."),
    );
    expect(app.has("store.json")).toBe(false);
  });

  test("a stale checkout cannot undo a kill, until it pulls or forces", async () => {
    const onCall = checkout();
    const stale = checkout(onCall);
    await onCall.act(`kill ${BANNER} --apply`);
    await stale.act("set upload-limit-mb --value 5");
    const before = stale.read(STATE);
    for (const line of [
      "apply --yes",
      `set ${BANNER} --rollout 5 --apply`,
      `revive ${BANNER} --apply`,
    ]) {
      expect(await stale.attempt(line)).toMatchObject(
        refusal('welcome-banner: the store has {"enabled":false}'),
      );
    }
    expect(stale.read(STATE)).toBe(before);

    expect(await stale.act("pull")).toContain(
      "kept your unpublished edit of upload-limit-mb",
    );
    await stale.act("apply --yes");
    expect(stale.stored()).toEqual({
      [BANNER]: { enabled: false },
      "upload-limit-mb": { value: 5 },
    });
    await onCall.act("apply --yes --force");
    expect(onCall.stored()).toEqual({ [BANNER]: { enabled: false } });
  });

  test("a second kill is not taken for the first, nor an edit by hand for none", async () => {
    const first = checkout();
    const second = checkout(first);
    await first.act(`kill ${BANNER} --apply`);
    await first.act(`revive ${BANNER}`);
    await second.act("pull");
    await second.act(`revive ${BANNER} --apply`);
    await second.act(`kill ${BANNER} --apply`);
    expect(await first.attempt("apply --yes")).toMatchObject(
      refusal("Someone changed production"),
    );

    first.edit("store.json", (text) =>
      text.replace('"enabled": false', '"rollout": 0'),
    );
    expect(await second.attempt("apply --yes")).toMatchObject(
      refusal("Someone changed production"),
    );
  });

  test("a kill from a stale checkout goes out, keeps the store's other fields, and stays stale", async () => {
    const current = checkout();
    const stale = checkout(current);
    await current.act(`set ${BANNER} --rollout 10 --apply`);
    await stale.act(`kill ${BANNER} --apply`);
    expect(stale.stored()).toEqual({
      [BANNER]: { rollout: 10, enabled: false },
    });
    expect(await stale.attempt(`revive ${BANNER} --apply`)).toMatchObject(
      refusal("flags pull"),
    );
  });

  test("a kill goes out while a flag file, the config and the state file are broken", async () => {
    const app = checkout();
    app.write({
      "src/lib/flags/defs/upload-limit-mb.flag.ts": "export default {",
      "src/lib/flags/defs/button-style.flag.ts": 'throw new Error("boom");',
    });
    await app.act(`kill ${BANNER} --apply`);
    app.write({
      "src/lib/flags/flags.config.ts": 'throw new Error("boom");',
      [STATE]: "<<<<<<< HEAD",
    });
    await app.act("kill button-style --apply");
    expect(app.stored()).toEqual({
      [BANNER]: { enabled: false },
      "button-style": { enabled: false },
    });
  });

  test("a kill that cannot be published is kept in the file, and says that it is not live", async () => {
    const app = checkout();
    app.env = {};
    expect(await app.attempt(`kill ${BANNER} --apply`)).toMatchObject(
      refusal("The kill is NOT live. There is no store."),
    );
    expect(app.rules()).toEqual({ [BANNER]: { enabled: false } });
  });

  test("pull takes a revival, but keeps a kill that the store never had or has lost", async () => {
    const other = checkout();
    const ours = checkout(other);
    await other.act(`set ${BANNER} --rollout 50 --apply`);
    const backup = other.read("store.json");
    await ours.act(`kill ${BANNER}`);
    expect(await ours.act("pull")).toContain(`kept your kill of ${BANNER}`);
    const killed = { [BANNER]: { rollout: 50, enabled: false } };
    expect(ours.rules()).toEqual(killed);

    await ours.act("apply --yes");
    other.write({ "store.json": backup });
    await ours.act("pull");
    expect(ours.rules()).toEqual(killed);

    await ours.act("apply --yes");
    await other.act("pull");
    await other.act(`revive ${BANNER} --apply`);
    await ours.act("pull");
    expect(ours.rules()).toEqual({ [BANNER]: { rollout: 50 } });
  });

  test("after a pull, a rule that someone set and took out again can be set", async () => {
    const other = checkout();
    const ours = checkout(other);
    await other.act(`set ${BANNER} --rollout 5 --apply`);
    await other.act(`set ${BANNER} --unset all --apply`);
    await ours.act("pull");
    await ours.act(`set ${BANNER} --rollout 10 --apply`);
    expect(ours.stored()).toEqual({ [BANNER]: { rollout: 10 } });
  });

  test("a running process keeps a kill through a stale refill and an old backup, until a revival", async () => {
    const onCall = checkout();
    const stale = checkout(onCall);
    await stale.act(`set ${BANNER} --value true --apply`);
    const backup = onCall.read("store.json");
    await onCall.act(`kill ${BANNER} --apply`);

    let announce;
    const store = {
      name: onCall.dir,
      read: async () => onCall.read("store.json"),
      watch: (listener) => (announce = listener),
    };
    const { getFlag, errors } = await loadRuntime(
      [flag(BANNER), flag("button-style")],
      { config: { store } },
    );
    const served = async () => {
      announce?.();
      await new Promise(setImmediate);
      return getFlag(BANNER);
    };
    expect(await served()).toBe(false);

    onCall.write({ "store.json": backup });
    expect(await served()).toBe(false);
    expect(errors[0].message).toContain("has lost its kill in production");
    onCall.remove("store.json");
    await stale.act("kill button-style --apply");
    expect(await served()).toBe(false);
    await stale.act(`revive ${BANNER} --apply`);
    expect(await served()).toBe(true);
  });

  test("a checkout that is older than a flag can kill it, if the store knows it", async () => {
    const app = checkout();
    app.write({ "store.json": stateText({ fresh: { rollout: 5 } }) });
    await app.act("kill fresh --apply");
    expect([app.stored(), app.rules()]).toEqual([
      { fresh: { rollout: 5, enabled: false } },
      {},
    ]);
  });

  test("--force replaces a spoiled store, but not one of a newer version", async () => {
    const app = checkout();
    app.write({ "store.json": '{ "version": 2 }' });
    expect(await app.attempt("apply --yes --force")).toMatchObject(
      refusal("Upgrade flags-runtime"),
    );
    app.write({ "store.json": "{" });
    await app.act("apply --yes --force");
    expect(app.stored()).toEqual({});
  });

  test.skipIf(!TMUX)(
    "the environment that is picked at the question also picks the store",
    async () => {
      const app = testProject({
        ".env.development": "FLAGS_STORE_URL=file:development.json",
        ".env.production": "FLAGS_STORE_URL=file:production.json",
      });
      const terminal = openTerminal(
        app,
        `tsx scripts/flags.ts kill ${BANNER} --apply`,
      );
      await terminal.answer("Environment", "Down", "Down", "Enter");
      expect(await terminal.exitCode()).toBe(0);
      expect([app.has("development.json"), app.has("production.json")]).toEqual(
        [false, true],
      );
    },
  );

  test.skipIf(!TMUX)(
    "an edit that is made while apply asks its question is not lost",
    async () => {
      const app = checkout();
      await succeed(app.flags("kill", "button-style", "--env", "preview"));
      const terminal = openTerminal(
        app,
        "tsx scripts/flags.ts apply --env preview",
      );
      await terminal.waitFor("? Publish");
      await app.act(`kill ${BANNER}`);
      await terminal.answer("Publish", "y", "Enter");
      expect(await terminal.exitCode()).toBe(0);
      expect(app.rules()).toEqual({ [BANNER]: { enabled: false } });
    },
  );

  test("CI can apply commit after commit without writing back, but not an older one, nor over a kill", async () => {
    const ci = checkout();
    const git = gitIn(ci);
    await git("init");
    async function merge(rollout) {
      ci.write({ [STATE]: stateText({ [BANNER]: { rollout } }) });
      await git("add", STATE);
      await git("commit", "-m", `Roll out to ${rollout}%`);
      const result = await ci.attempt("apply --yes");
      await git("checkout", STATE);
      return result.code;
    }
    expect([await merge(10), await merge(20), await merge(50)]).toEqual([
      0, 0, 0,
    ]);
    await git("checkout", "HEAD~1");
    expect((await ci.attempt("apply --yes")).code).toBe(1);
    await git("checkout", "-");
    await checkout(ci).act(`kill ${BANNER} --apply`);
    expect(await merge(100)).toBe(1);
    expect(ci.stored()).toEqual({ [BANNER]: { rollout: 50, enabled: false } });
  });
});
