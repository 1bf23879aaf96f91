import { createHash } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { withEdits } from "@/lib/flags/control/checkout";
import { changeStore, readOverview } from "@/lib/flags/control/direct";
import { kill, revive, setFields } from "@/lib/flags/control/edits";
import { withDifferences } from "@/lib/flags/control/entries";
import { promote } from "@/lib/flags/control/promote";
import { publish } from "@/lib/flags/control/publish";
import { pull } from "@/lib/flags/control/pull";
import {
  afterApply,
  afterEdits,
  planApply,
  planEdits,
} from "@/lib/flags/control/push";
import {
  addTarget,
  changeIds,
  setSegment,
  startRamp,
} from "@/lib/flags/control/targeting-edits";
import { undo } from "@/lib/flags/control/undo";
import { MAX_BYTES } from "@/lib/flags/engine/document";
import { fail, flag, never } from "../../support/flags";

const environment = "production";
const stateOf = (rules) => ({
  version: 1,
  environments: { production: rules },
});
const ids = (count) => Array.from({ length: count }, (_, id) => `user_${id}`);

afterEach(() => void vi.useRealTimers());

/** A store, the console of a build with these rules, and a checkout of the same. */
function team(rules = {}, more = {}) {
  const store = {
    name: "memory",
    text: undefined,
    read: async () => store.text,
    async write(next, expected) {
      if (store.text !== expected) return false;
      store.text = next;
      return true;
    },
  };
  const writer = {
    store,
    environment,
    bundled: stateOf(rules),
    by: "someone",
    via: "console",
    catalog: () => ({
      flag: (key) => (key.length === 1 ? flag(key) : undefined),
    }),
    warn: vi.fn(),
    ...more,
  };
  const commits = [];
  const checkout = {
    file: stateOf(rules),
    environment,
    isFlag: () => true,
    digest: (text) =>
      createHash("sha256").update(text).digest("hex").slice(0, 8),
    head: () => undefined,
    fileAt: (commit) => commits[commit],
  };
  const stored = () => JSON.parse(store.text);
  return {
    store,
    writer,
    checkout,
    stored,
    rules: () => stored().environments.production,
    overview: () => readOverview(writer),
    async change(edit) {
      const { stampOf } = await readOverview(writer);
      return changeStore(writer, edit, { stamp: stampOf(edit.key) });
    },
    editFile(key, after) {
      checkout.file = withDifferences(checkout.file, environment, [
        { key, after },
      ]);
    },
    pull: () => void (checkout.file = pull(checkout, stored()).file),
    /** As a command does with --apply --force. */
    async force(...edits) {
      const publication = await publish({ ...writer, via: "cli" }, (state) =>
        planEdits(checkout, state, edits, true),
      );
      checkout.file = afterEdits(checkout, edits, publication);
    },
    /** As CI does: it applies a commit, and writes nothing back. */
    async ci() {
      const { file } = checkout;
      const commit = `${commits.push(file) - 1}`;
      checkout.head = () => commit;
      return this.apply().finally(() => (checkout.file = file));
    },
    /** Gives the keys that it left to the console. */
    async apply() {
      const plan = (state) => planApply(checkout, state, {});
      const { before, after } = await publish(
        { ...writer, via: "cli" },
        (state) => plan(state).changes,
      );
      const { left } = plan(before);
      checkout.file = afterApply(checkout, checkout.file, after);
      return left.map(({ key }) => key);
    },
  };
}

describe("with no checkout", () => {
  test("the first write takes the bundled rules along, and records only itself", async () => {
    const app = team({ a: { rollout: 5 }, b: { enabled: false } });
    const page = await app.overview();
    await changeStore(app.writer, kill("a"));
    expect(app.rules()).toEqual({
      a: { rollout: 5, enabled: false },
      b: { enabled: false },
    });
    const { history, drift, stampOf } = await app.overview();
    const change = { key: "a", before: { rollout: 5 }, after: app.rules().a };
    expect([history, drift]).toMatchObject([
      [{ ...change, via: "console" }],
      [change],
    ]);
    expect(stampOf("b")).toBe(page.stampOf("b"));
  });

  test("a page that is out of date is refused, but for a kill, whose repeat writes nothing", async () => {
    const app = team();
    const stamp = (await app.overview()).stampOf("a");
    await changeStore(app.writer, setFields("a", { rollout: 5 }), { stamp });
    for (const edit of [setFields("a", { rollout: 6 }), revive("a")]) {
      await expect(
        changeStore(app.writer, edit, { stamp }),
      ).rejects.toMatchObject({ kind: "stale" });
    }
    await changeStore(app.writer, kill("a"), { stamp });
    const { text } = app.store;
    await changeStore(app.writer, kill("a"));
    expect([app.rules(), app.store.text]).toEqual([
      { a: { rollout: 5, enabled: false } },
      text,
    ]);
  });

  test("what the resolver would pass over is refused, and a used segment stays", async () => {
    const app = team();
    const target = addTarget("a", { when: { segment: "beta" } });
    for (const edit of [
      setFields("a", { value: "yes" }),
      setFields("nope", { rollout: 1 }),
      target,
    ]) {
      await expect(app.change(edit)).rejects.toMatchObject({ kind: "invalid" });
    }
    await app.change(changeIds("beta", { add: ["1", "2"] }));
    await app.change(changeIds("beta", { add: ["3"], remove: ["1"] }));
    await app.change(target);
    await expect(app.change(setSegment("beta"))).rejects.toThrow("used by a");
    app.pull();
    expect(app.checkout.file.segments).toEqual({
      production: { beta: { "user.id": ["2", "3"] } },
    });
  });

  test("writers at once lose nothing", async () => {
    const app = team();
    await Promise.all(
      [..."abcdef"].map((key) => changeStore(app.writer, kill(key))),
    );
    expect([
      Object.keys(app.rules()).length,
      app.stored().history.length,
    ]).toEqual([6, 6]);
  });

  test("a write whose answer is lost is known by its stamp", async () => {
    const app = team();
    app.store.write = async () => fail("refused");
    await expect(app.change(kill("a"))).rejects.toThrow(
      "could not be published to memory: refused",
    );
    app.store.write = async (text) => ((app.store.text = text), fail("reset"));
    await expect(app.change(kill("a"))).resolves.toBeDefined();
  });
});

describe("apply, beside the console", () => {
  test("it leaves what only the console changed, before and after a pull", async () => {
    const app = team({ a: { rollout: 5 } });
    await app.apply();
    for (const rollout of [10, 20])
      await app.change(setFields("a", { rollout }));
    app.editFile("b", { rollout: 1 });
    expect([await app.apply(), await app.apply()]).toEqual([["a"], ["a"]]);
    app.pull();
    await app.change(setFields("a", { rollout: 30 }));
    expect(await app.apply()).toEqual(["a"]);
    expect(app.rules()).toEqual({ a: { rollout: 30 }, b: { rollout: 1 } });
  });

  test("it fails where both changed a rule, and on a kill that the file lacks", async () => {
    const app = team({ a: { rollout: 5 }, b: { rollout: 5 } });
    await app.change(setFields("a", { rollout: 10 }));
    app.editFile("a", { rollout: 50 });
    await expect(app.apply()).rejects.toThrow(
      'a: the store has {"rollout":10}',
    );
    app.pull();
    await app.change(kill("b"));
    await expect(app.apply()).rejects.toThrow("b: the store has");
  });

  test("it may change a rule that the console only took along", async () => {
    const app = team({ b: { rollout: 5 } });
    await app.change(setFields("a", { rollout: 10 }));
    app.editFile("b", { rollout: 6 });
    await app.apply();
    expect(app.rules()).toEqual({ a: { rollout: 10 }, b: { rollout: 6 } });
  });

  describe.each(["apply", "ci"])("after %s", (job) => {
    const set = (rollout) => setFields("a", { rollout });
    async function published() {
      const app = team({ a: { rollout: 5 } });
      await app[job]();
      return app;
    }

    test.each([
      ["changed and changed back", [set(10), set(5)]],
      ["killed and revived", [kill("a"), revive("a")]],
    ])("it may change a rule that the console %s", async (_, edits) => {
      const app = await published();
      for (const edit of edits) await app.change(edit);
      app.editFile("a", { rollout: 50 });
      await app[job]();
      expect(app.rules()).toEqual({ a: { rollout: 50 } });
    });

    test("it may change a rule that the console put back as it was pulled", async () => {
      const app = await published();
      await app.change(set(10));
      app.pull();
      for (const rollout of [30, 10]) await app.change(set(rollout));
      app.editFile("a", { rollout: 50 });
      await app[job]();
      await app.change(set(10));
      expect(await app[job]()).toEqual(["a"]);
    });

    test.each([
      ["change", set(10), set(5)],
      ["kill", kill("a"), revive("a")],
    ])("a pulled %s that the console takes back stays out", async (_, a, b) => {
      const app = await published();
      await app.change(a);
      app.pull();
      await app.change(b);
      await app[job]();
      expect(app.rules()).toEqual({ a: { rollout: 5 } });
    });

    test("it leaves the console's next change of a rule that was copied into the file by hand", async () => {
      const app = await published();
      await app.change(set(10));
      app.editFile("a", { rollout: 10 });
      await app[job]();
      await app.change(set(5));
      expect([await app[job](), app.rules()]).toEqual([
        ["a"],
        { a: { rollout: 5 } },
      ]);
    });

    test("a kill that only the build had stays revived", async () => {
      const app = await published();
      app.checkout.file = withEdits(app.checkout.file, environment, [
        kill("a"),
      ]);
      app.writer.bundled = app.checkout.file;
      await app.change(revive("a"));
      await app[job]();
      expect(app.rules()).toEqual({ a: { rollout: 5 } });
    });

    test("a change and its undo do not hide a laptop's change from it", async () => {
      const app = await published();
      const { file } = app.checkout;
      await app.force(set(0));
      app.checkout.file = file;
      for (const rollout of [10, 0]) await app.change(set(rollout));
      await expect(app[job]()).rejects.toThrow('the store has {"rollout":0}');
    });
  });

  test("it may add a rule where the console made one and took it back", async () => {
    const app = team();
    await app.change(setFields("a", { rollout: 10 }));
    await app.change(undo("a", (await app.overview()).history));
    app.editFile("a", { rollout: 50 });
    await app.ci();
    expect(app.rules()).toEqual({ a: { rollout: 50 } });
  });

  test("three times the rules are three times the work", async () => {
    async function stepsFor(count) {
      let steps = 0;
      const rules = new Proxy(
        Object.fromEntries(ids(count).map((key) => [key, { rollout: 50 }])),
        { get: (all, key) => (steps++, all[key]) },
      );
      const catalog = () => ({ flag: (key) => (steps++, flag(key)) });
      const app = team(rules, { catalog });
      await app.apply();
      expect(Object.keys(app.rules())).toHaveLength(count);
      return steps;
    }
    expect((await stepsFor(3_000)) / (await stepsFor(1_000))).toBeCloseTo(3, 1);
  });

  test("another order of weights is another rule, and of fields is not", async () => {
    const app = team({
      a: { rollout: 5, users: ["u"] },
      b: { split: { x: 1, y: 1 } },
    });
    const file = stateOf({
      a: { users: ["u"], rollout: 5 },
      b: { split: { y: 1, x: 1 } },
    });
    const { changes } = planApply(app.checkout, file, { force: true });
    expect(changes.map(({ key }) => key)).toEqual(["b"]);
  });
});

test("the first edit reviews the rules that it takes along, and a kill does not", async () => {
  const app = team({ b: { value: "yes" } });
  await expect(app.force(setFields("a", { rollout: 5 }))).rejects.toThrow(
    /Mend these rules first.*\n {2}- b: /,
  );
  await app.force(kill("a"));
  expect(app.rules()).toEqual({ a: { enabled: false }, b: { value: "yes" } });
});

describe("a forced edit, from a checkout that never saw the kill", () => {
  test("a promotion leaves the flag killed", async () => {
    const app = team({ a: { rollout: 5 } });
    await app.change(kill("a"));
    const { file } = app.checkout;
    file.environments.preview = { a: { rollout: 50 } };
    await app.force(...promote(file, ["a"], "preview", environment).edits);
    await app.apply();
    expect(app.rules()).toEqual({ a: { rollout: 50, enabled: false } });
  });

  test("a revival leaves a ramp where the kill stopped it", async () => {
    vi.useFakeTimers({ now: new Date("2027-01-11"), toFake: ["Date"] });
    const [start, end] = ["2027-01-10T00:00:00Z", "2027-01-14T00:00:00Z"];
    const app = team({ a: { ramp: { to: 100, start, end } } });
    await app.change(kill("a"));
    vi.setSystemTime("2027-01-20");
    await app.force(revive("a"));
    await app.apply();
    expect(app.rules()).toEqual({ a: { rollout: 25 } });
  });
});

describe("history", () => {
  test("it keeps to 64 KB, newest first, and a large entry keeps all but the rules", async () => {
    const app = team();
    for (let rollout = 0; rollout < 20; rollout++)
      await app.change(setFields("a", { rollout, users: ids(300) }));
    await app.change(setFields("b", { users: ids(10_000) }));
    const { history } = await app.overview();
    expect(JSON.stringify(history).length).toBeLessThan(64_000);
    expect(Object.keys(history[0])).toEqual([
      "at",
      "by",
      "via",
      "environment",
      "key",
    ]);
    expect(history[1].after.rollout).toBe(19);
    expect(() => undo("b", history)).toThrow("too large");
  });

  test("it gives way to a kill in a full store, where nothing else may grow", async () => {
    const app = team();
    await app.change(setFields("a", { rollout: 1 }));
    const full = (value) => JSON.stringify({ ...app.stored(), padding: value });
    app.store.text = full("x".repeat(MAX_BYTES - full("").length));
    await expect(app.change(setFields("b", { rollout: 1 }))).rejects.toThrow(
      "over 5 MB",
    );
    await app.change(kill("b"));
    expect([app.rules().b, app.stored().history]).toEqual([
      { enabled: false },
      undefined,
    ]);
  });

  test.each([["text"], [[null, 5]], [{}]])(
    "a history of %j stops no kill",
    async (history) => {
      const app = team();
      app.store.text = JSON.stringify({ ...stateOf({}), history });
      await app.change(kill("a"));
      expect(app.stored().history).toHaveLength(1);
    },
  );

  test("an onChange that fails or hangs holds up nothing", async () => {
    const failing = team({}, { onChange: () => fail("no chat") });
    await (
      await failing.change(kill("a"))
    ).notified;
    expect(failing.writer.warn).toHaveBeenCalledExactlyOnceWith(
      "onChange failed: no chat",
    );
    const hanging = team({}, { onChange: never });
    await hanging.change(kill("a"));
    expect(hanging.rules()).toEqual({ a: { enabled: false } });
  });

  test("undo refuses a rule that is not what the entry left", async () => {
    const app = team();
    await app.change(setFields("a", { rollout: 5 }));
    app.store.text = app.store.text.replace('"rollout": 5', '"rollout": 7');
    const edit = undo("a", (await app.overview()).history);
    await expect(app.change(edit)).rejects.toThrow('"a" is now {"rollout":7}');
  });

  test("a rule that undo takes into the file brings the segments that the file lacks", async () => {
    const app = team();
    await app.change(changeIds("beta", { add: ["1"] }));
    await app.change(setSegment("early", { segment: "beta" }));
    await app.change(changeIds("other", { add: ["2"] }));
    await app.change(addTarget("a", { when: { segment: "early" } }));
    const { file } = pull(app.checkout, app.stored(), { keys: ["a"] });
    expect(file.segments).toEqual({
      production: { early: { segment: "beta" }, beta: { "user.id": ["1"] } },
    });
  });

  test("a kill pauses a ramp, and neither undo nor revive lets it jump ahead", async () => {
    vi.useFakeTimers({
      now: new Date("2027-01-10T00:00:00Z"),
      toFake: ["Date"],
    });
    const ramp = {
      to: 100,
      start: "2027-01-10T00:00:00Z",
      end: "2027-01-14T00:00:00Z",
    };
    const app = team();
    await app.change(startRamp("a", ramp));
    vi.setSystemTime("2027-01-11T00:00:00Z");
    await app.change(kill("a"));
    expect(app.rules().a).toEqual({ rollout: 25, enabled: false });
    const { text } = app.store;

    vi.setSystemTime("2027-01-13T00:00:00Z");
    await app.change(undo("a", (await app.overview()).history));
    expect(app.rules().a).toEqual({ rollout: 25 });
    // As the first release's kill leaves it.
    app.store.text = text.replace(
      '"rollout": 25',
      `"ramp": ${JSON.stringify(ramp)}`,
    );
    await app.change(revive("a"));
    expect(app.rules().a).toEqual({ rollout: 25 });
    await app.change(undo("a", (await app.overview()).history));
    expect(app.rules().a).toEqual({ rollout: 25, enabled: false });
  });
});
