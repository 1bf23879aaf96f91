// A team in memory: checkouts with a Git of their own, one store, and running
// processes. It acts through the product's code, and keeps its own account, by the
// true time, of who killed what and who meant to lift it.

import { createHash } from "node:crypto";
import { expect, vi } from "vitest";
import { flag } from "../../support/flags";

export const KEYS = ["a", "b"];
const ENV = "production";
const EMPTY = { version: 1, environments: { [ENV]: {} } };

/** Loaded on demand, so that a test can first put another rule in a module's place. */
export async function loadProduct() {
  return {
    ...(await import("@/lib/flags/control/checkout")),
    ...(await import("@/lib/flags/control/direct")),
    ...(await import("@/lib/flags/control/edits")),
    ...(await import("@/lib/flags/control/entries")),
    ...(await import("@/lib/flags/control/marks")),
    ...(await import("@/lib/flags/control/publish")),
    ...(await import("@/lib/flags/control/pull")),
    ...(await import("@/lib/flags/control/push")),
    ...(await import("@/lib/flags/control/refusal")),
    ...(await import("@/lib/flags/engine/engine")),
  };
}

const definitions = new Map(
  KEYS.flatMap((key) => [key, `${key}2`]).map((key) => [
    key,
    flag(key, { defaultValue: true }),
  ]),
);
const ruleIn = (state, key) => state.environments[ENV]?.[key];
const isKilled = (state, key) => ruleIn(state, key)?.enabled === false;
const timeIn = (marks, key) => parseInt(marks?.[ENV]?.[key] ?? "-1");
const later = (a, b) => (!a || (b && b.at > a.at) ? b : a);

function withLine(records, key, value) {
  const lines = { ...records?.[ENV], [key]: value };
  if (value === undefined) delete lines[key];
  return { [ENV]: lines };
}

/** A working tree or a commit with one key's rule from one tree, and its mark from another. */
function withKeyFrom(tree, key, rules, marks) {
  const file = {
    ...tree.file,
    environments: withLine(
      tree.file.environments,
      key,
      ruleIn(rules.file, key),
    ),
    seen: withLine(tree.file.seen, key, marks.file.seen?.[ENV]?.[key]),
  };
  const isWhole = rules.file.seen?.[ENV]?.[key] === file.seen[ENV][key];
  const kill = isWhole ? rules.kills[key] : { at: 0, isTyped: true };
  return { ...tree, file, kills: { ...tree.kills, [key]: kill } };
}

export function createWorld(product, skews: number[]) {
  let now = 1_800_000_000_000;
  let skew = 0;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now + skew);

  /** `kills` says when each kill in a file or in the store was truly made. */
  const root = { id: "0", parents: [], file: EMPTY, names: KEYS, kills: {} };
  const commits = [root];
  const checkouts = skews.map((offset) => ({ offset, head: root, tree: root }));
  let held = { text: undefined, kills: {} };
  const backups = [held];
  const processes = [];
  /** By key: when someone last meant to lift its kill, and the highest time yet given out. */
  const meant = {};
  const highest = {};
  const counts = { refused: 0, held: 0, lifted: 0 };

  const stored = () =>
    held.text ? JSON.parse(held.text) : { environments: {} };
  const store = {
    name: "the store",
    read: async () => held.text,
    async write(text) {
      held = { ...held, text };
      return true;
    },
  };
  const writer = {
    store,
    environment: ENV,
    by: "someone",
    via: "cli",
    catalog: () => ({ flag: (key) => definitions.get(key) }),
    warn: expect.unreachable,
  };

  function ancestorsOf(commit) {
    const found = new Set([commit]);
    for (const one of found)
      for (const parent of one.parents) found.add(parent);
    return found;
  }

  function commit(checkout, more = {}) {
    const { head, tree } = checkout;
    const { file, names, kills } = tree;
    if (tree === head && !more.parents) return head;
    const made = {
      id: `${commits.length}`,
      parents: [head],
      file,
      names,
      kills,
      ...more,
    };
    commits.push(made);
    return (checkout.head = checkout.tree = made);
  }

  const viewOf = ({ head, tree }) => ({
    file: tree.file,
    environment: ENV,
    isFlag: (key) => tree.names.includes(key),
    digest: (text) =>
      createHash("sha256").update(text).digest("hex").slice(0, 8),
    head: () => head.id,
    fileAt: (id) =>
      ancestorsOf(head).has(commits[id]) ? commits[id].file : undefined,
    reverts: (id, key) =>
      [...ancestorsOf(head)].some(
        (one) =>
          one.reverts === key &&
          ancestorsOf(one).has(commits[id]) &&
          one.id !== id,
      ),
  });

  /**
   * The manual's limit: someone who knows nothing of the last kill or revival, and
   * whose clock is behind it, cannot be put after it. With true clocks it never applies.
   */
  function switchNow(key, ...known) {
    const last = highest[key] ?? -1;
    return {
      at: now,
      isUnordered: Math.max(...known) < last && now + skew <= last,
    };
  }

  function boot(build) {
    const one = { build, knows: {} };
    one.engine = new product.Engine({
      definitions: build.names.map((key) => definitions.get(key)),
      bundled: build.file,
      environment: ENV,
      store: {
        name: crypto.randomUUID(),
        read: store.read,
        watch: (listener) => (one.announce = listener),
        pollMs: 1e9,
      },
      timeoutMs: 60_000,
      report: () => {},
    });
    // The manual's other limit: a kill that was typed into the file has no time to go by.
    for (const key of build.names) {
      if (isKilled(build.file, key) && !build.kills[key].isTyped)
        one.knows[key] = build.kills[key];
    }
    void one.engine.start();
    return one;
  }

  async function edit(checkout, change, { apply }) {
    const { tree } = checkout;
    const { key, intent } = change;
    const known = [
      timeIn(tree.file.seen, key),
      apply ? timeIn(stored().published, key) : -1,
    ];
    const event = switchNow(key, ...known);
    let file = product.withEdits(tree.file, ENV, [change]);
    if (apply) {
      const view = viewOf(checkout);
      const publication = await product.publish(writer, (state) =>
        product.planEdits(view, state, [change]),
      );
      file = product.afterEdits(view, [change], publication);
    }
    if (intent === "revive") meant[key] = now;
    const kills =
      intent === "kill" ? { ...tree.kills, [key]: event } : tree.kills;
    checkout.tree = { ...tree, file, kills };
    return {
      source: kills,
      direct: apply && intent && { ...event, key, intent },
    };
  }

  async function apply(checkout, force) {
    const view = viewOf(checkout);
    const { changes, after } = await product.publish(
      writer,
      (state) => product.planApply(view, state, { force }).changes,
    );
    if (force) for (const { key } of changes) meant[key] = now;
    return product.afterApply(view, view.file, after);
  }

  async function fromConsole(index, make) {
    const { build, engine, knows } = processes[index % processes.length];
    const deployment = {
      environment: ENV,
      bundled: build.file,
      followed: engine.follower.state,
    };
    const change = make(build.names);
    const { key, intent } = change;
    const overview = await product.readOverview({ ...deployment, store });
    const event = switchNow(
      key,
      timeIn(build.file.seen, key),
      timeIn(overview.state.published, key),
    );
    const { changes } = await product.changeStore(
      { ...writer, ...deployment, via: "console" },
      change,
      { stamp: overview.stampOf(key) },
    );
    if (intent === "revive") meant[key] = now;
    const direct = changes.length > 0 && intent && { ...event, key, intent };
    return { source: { ...build.kills, ...knows }, direct };
  }

  const nameIn = (checkout, step) => checkout.tree.names[step.key];
  const rollout = (key, step) =>
    product.setFields(key, { rollout: step.pick % 100 });
  const actions = {
    kill: (checkout, step) =>
      edit(checkout, product.kill(nameIn(checkout, step)), step),
    revive(checkout, step) {
      const key = nameIn(checkout, step);
      const [last] = [...ancestorsOf(checkout.head)]
        .map(({ file }) => product.markIn(file, ENV, key))
        .sort((a, b) => b.time - a.time);
      return edit(checkout, product.revive(key, last), step);
    },
    /** What a refusal advises must work. */
    async reviveByCi(checkout, step) {
      await actions.revive(checkout, { ...step, apply: false });
      return actions.ci(checkout).catch((error) => {
        const line = new RegExp(
          `nobody has revived[^]*- ${nameIn(checkout, step)}:`,
        );
        expect(error.message).not.toMatch(line);
        throw error;
      });
    },
    set: (checkout, step) =>
      edit(checkout, rollout(nameIn(checkout, step), step), step),
    consoleKill: (_, step) =>
      fromConsole(step.pick, (names) => product.kill(names[step.key])),
    consoleRevive: (_, step) =>
      fromConsole(step.pick, (names) => product.revive(names[step.key])),
    consoleSet: (_, step) =>
      fromConsole(step.pick, (names) => rollout(names[step.key], step)),
    typeKill(checkout, step) {
      const { tree } = checkout;
      const key = nameIn(checkout, step);
      if (isKilled(tree.file, key)) return;
      const rule = { ...ruleIn(tree.file, key), enabled: false };
      const file = {
        ...tree.file,
        environments: withLine(tree.file.environments, key, rule),
      };
      const kill = { at: 0, isTyped: true };
      checkout.tree = { ...tree, file, kills: { ...tree.kills, [key]: kill } };
    },
    async apply(checkout, step) {
      const file = await apply(checkout, step.pick % 8 === 0);
      checkout.tree = { ...checkout.tree, file };
      return { source: checkout.tree.kills };
    },
    /** CI applies a commit, and writes nothing back. */
    async ci(checkout) {
      await apply({ head: commit(checkout), tree: checkout.head }, false);
      return { source: checkout.tree.kills };
    },
    pull(checkout) {
      const state = stored();
      if (!state.environments[ENV]) return;
      const { tree } = checkout;
      const { file } = product.pull(viewOf(checkout), state);
      const kills = { ...tree.kills };
      for (const key of definitions.keys()) {
        const kill = isKilled(tree.file, key) ? tree.kills[key] : undefined;
        if (kill && !isKilled(file, key) && !kill.isUnordered)
          expect(meant[key], `pull dropped the kill of ${key}`).toBeGreaterThan(
            kill.at,
          );
        if (isKilled(state, key)) kills[key] = later(kill, held.kills[key]);
        else if (!kill && isKilled(file, key))
          expect.unreachable("pull made up a kill");
      }
      checkout.tree = { ...tree, file, kills };
    },
    rename(checkout, step) {
      const { tree } = checkout;
      const key = nameIn(checkout, step);
      const newKey = `${KEYS[step.key]}2`;
      if (key === newKey || ruleIn(tree.file, newKey)) return;
      // What was meant for the old key was meant for this flag.
      meant[newKey] = Math.max(meant[newKey] ?? -1, meant[key] ?? -1);
      const kill = tree.kills[key];
      checkout.tree = {
        file: product.withRenamed(tree.file, key, newKey),
        names: tree.names.with(step.key, newKey),
        kills: {
          ...tree.kills,
          [newKey]: kill && {
            ...kill,
            isUnordered: kill.isUnordered || newKey in highest,
          },
        },
      };
    },
    /** Each line comes from either side, as after the most careless resolution of a conflict. */
    merge(checkout, step) {
      const sides = [commit(checkout), commit(checkouts[step.other])];
      let bits = step.pick;
      const side = () => sides[(bits >>= 1) & 1];
      let tree = { ...sides[0], names: side().names };
      for (const key of definitions.keys()) {
        const rules = tree.names.includes(key) ? side() : root;
        tree = withKeyFrom(tree, key, rules, side());
      }
      checkout.tree = tree;
      commit(checkout, { parents: sides });
    },
    revert(checkout, step) {
      const key = nameIn(checkout, step);
      let original = commit(checkout);
      if (!isKilled(original.file, key)) return;
      while (isKilled(original.file, key)) original = original.parents[0];
      checkout.tree = withKeyFrom(checkout.tree, key, original, original);
      commit(checkout, { reverts: key });
      meant[key] = now;
    },
    deploy: (checkout, step) => replace(step.other, commit(checkout)),
    rollback: (_, step) =>
      replace(step.other, commits[step.pick % commits.length]),
    restart: (_, step) => replace(step.other, processes[step.other].build),
    backup: () => void backups.push(held),
    restore(_, step) {
      held = backups[step.pick % backups.length];
      return { isAccident: true };
    },
    empty() {
      held = backups[0];
      return { isAccident: true };
    },
  };

  function replace(index, build) {
    processes[index]?.engine.follower.stop();
    processes[index] = boot(build);
  }

  async function settle() {
    for (const one of processes) one.announce?.();
    await new Promise(setImmediate);
  }

  async function take(step) {
    now += 1_000;
    const checkout = checkouts[step.who];
    skew = checkout.offset;
    const [before, killsBefore] = [stored(), held.kills];
    let result;
    try {
      result = (await actions[step.action](checkout, step)) ?? {};
    } catch (error) {
      if (!(error instanceof product.Refusal)) throw error;
      expect(step.action.toLowerCase()).not.toContain("kill");
      expect(stored()).toEqual(before);
      counts.refused++;
      result = {};
    }
    await settle();
    check(before, killsBefore, result);
  }

  function check(before, killsBefore, { source, direct, isAccident }) {
    const after = stored();
    for (const key of definitions.keys()) {
      const [was, is] = [isKilled(before, key), isKilled(after, key)];
      const own = direct && direct.key === key ? direct : undefined;
      if (own?.intent === "kill")
        expect(is, "a kill is not in the store").toBe(true);
      if (is && !isAccident && (own || !was))
        held = { ...held, kills: { ...held.kills, [key]: own ?? source[key] } };

      const lifted = was && !is && !isAccident ? killsBefore[key] : undefined;
      if (lifted && !lifted.isUnordered) {
        expect(
          meant[key] ?? -1,
          `the store's kill of ${key} was lifted unmeant`,
        ).toBeGreaterThan(lifted.at);
        counts.lifted++;
      }

      for (const { engine, knows, build } of processes) {
        if (!build.names.includes(key)) continue;
        if (is) knows[key] = later(knows[key], held.kills[key]);
        const kill = knows[key];
        const isOff = engine.plan.byKey.get(key).killed !== undefined;
        if (is)
          expect(isOff, `${key} is killed in the store, and served`).toBe(true);
        if (kill && !isOff && !kill.isUnordered)
          expect(
            meant[key] ?? -1,
            `${key} is served, and nobody meant to lift its kill`,
          ).toBeGreaterThan(kill.at);
        if (isOff && !is && after.environments[ENV]) counts.held++;

        const mustArrive =
          own?.intent === "revive"
            ? !own.isUnordered
            : lifted && timeIn(before.published, key) >= highest[key];
        if (mustArrive)
          expect(isOff, `the revival of ${key} did not arrive`).toBe(false);
      }

      const files = checkouts.map(({ tree }) => timeIn(tree.file.seen, key));
      const top = Math.max(
        highest[key] ?? -1,
        timeIn(after.published, key),
        ...files,
      );
      if (top > 0) highest[key] = top;
    }
  }

  for (const index of skews.keys()) replace(index, root);
  return {
    counts,
    take,
    end() {
      for (const { engine } of processes) engine.follower.stop();
      clock.mockRestore();
    },
  };
}
