// During an upgrade, the first release and this one share a store.

import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { unpackFirstRelease } from "../support/bunting";
import { REDIS, start, succeed } from "../support/processes";
import { createProject } from "../support/project";
import { startRedis } from "../support/redis";

const BANNER = "welcome-banner";

const FILES = {
  "src/lib/flags/flags.config.ts": `import { redisStore } from "./stores/redis";
export default { environment: "production", store: redisStore(process.env.REDIS_URL, { pollMs: 200 }) };`,
  "serve.ts": `import { resolveAllFlags } from "@/lib/flags/runtime";
setInterval(async () => {
  const flags = await resolveAllFlags({ getUser: () => ({ id: "u_1" }) });
  console.log("serving", flags["${BANNER}"], flags["upload-limit-mb"]);
}, 100);`,
};

describe.skipIf(!REDIS)("the first release and this one, on one Redis", () => {
  let redis, old, current, servers;
  const attempt = (app, line) =>
    app.flags(...line.split(" "), "--env", "production");
  const act = (app, line) => succeed(attempt(app, line));
  const stored = async () =>
    JSON.parse(await redis.cli("get", "bunting:state"));
  const bothServe = (text) =>
    vi.waitFor(
      () => {
        const last = servers.map((one) =>
          one
            .output()
            .match(/(?<=serving ).*/g)
            ?.at(-1),
        );
        expect(last).toEqual([text, text]);
      },
      { timeout: 60_000, interval: 100 },
    );

  beforeAll(async () => {
    redis = await startRedis();
    [old, current] = [createProject(), createProject(FILES)];
    old.remove("src");
    await unpackFirstRelease(old, "registry", "src/");
    old.write(FILES);
    old.env = current.env = { REDIS_URL: redis.url };
    servers = [old, current].map(({ dir, env }) =>
      start("node", ["--import", "tsx", "serve.ts"], dir, env),
    );
  });
  afterAll(async () => {
    await Promise.all([
      ...(servers ?? []).map((one) => one.stop()),
      redis?.stop(),
    ]);
    for (const app of [old, current]) app?.remove();
  });

  test("each lifts the other's kill, but only once it has seen it", async () => {
    expect(old.has("src/lib/flags/control/publish.ts")).toBe(false);
    for (const [killer, reviver] of [
      [old, current],
      [current, old],
    ]) {
      await act(killer, `kill ${BANNER} --apply`);
      await bothServe("false 10");
      expect((await attempt(reviver, "apply --yes")).output).toContain(
        "Someone changed production",
      );
      await act(reviver, "pull");
      await act(reviver, `revive ${BANNER} --apply`);
      await bothServe("true 10");
      expect(await act(killer, "pull")).toContain(
        '{"enabled":false} → no rule',
      );
    }
  });

  test("the first release's writes keep segments, targets and history", async () => {
    await act(current, 'segment beta --when {"user.id":"u_1"}');
    await act(
      current,
      'target button-style --when {"segment":"beta"} --value outline --apply',
    );
    const { segments, history, environments } = await stored();
    await act(old, "set upload-limit-mb --value 11 --apply");
    await act(old, "kill button-style --apply");
    await bothServe("true 11");
    expect(history).toHaveLength(4);
    expect(await stored()).toMatchObject({
      segments,
      history,
      environments: {
        production: {
          "button-style": {
            ...environments.production["button-style"],
            enabled: false,
          },
        },
      },
    });
  });

  test("a file that the first release wrote goes on under this one", async () => {
    const upgraded = createProject(FILES);
    upgraded.env = old.env;
    const path = "src/lib/flags/flags.state.json";
    upgraded.write({ [path]: old.read(path) });
    await act(upgraded, "set upload-limit-mb --value 12 --apply").finally(() =>
      upgraded.remove(),
    );
    await bothServe("true 12");
  });

  test("both keep a kill through an old backup and a later set from this release", async () => {
    const backup = await redis.cli("get", "bunting:state");
    await act(old, `kill ${BANNER} --apply`);
    await bothServe("false 12");
    await redis.cli("set", "bunting:state", backup);
    await act(current, "pull");
    await act(current, `set ${BANNER} --rollout 100 --apply`);
    await act(current, "set upload-limit-mb --value 13 --apply");
    await bothServe("false 13");
  });

  test("apply --force replaces a key of another type", async () => {
    await redis.cli("del", "bunting:state");
    await redis.cli("rpush", "bunting:state", "junk");
    expect((await attempt(current, "apply --yes")).output).toContain(
      "flags apply --force",
    );
    await act(current, "apply --yes --force");
    expect((await stored()).environments.production["upload-limit-mb"]).toEqual(
      { value: 13 },
    );
  });
});
