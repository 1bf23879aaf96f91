import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { newApp } from "../support/app";
import { REDIS, succeed } from "../support/processes";
import { testProject } from "../support/project";
import { startRedis } from "../support/redis";
import { stateText } from "../support/runtime";

const CONFIG = `import { configureFlags } from "./kit";
import { redisStore } from "./stores/redis";
export interface User { id: string; plan?: string }
export interface Workspace { id: string }
const url = process.env.REDIS_URL;
// Polling is too slow here to be what delivers a change.
export default configureFlags({ store: url ? redisStore(url, { pollMs: 600_000 }) : undefined });
`;

const show = (
  reader,
) => `import { ${reader.split(".")[0]} } from "@/lib/flags/runtime";
async function text() {
  const flags = await ${reader}();
  return "banner:" + flags["welcome-banner"] + " limit:" + flags["upload-limit-mb"];
}
`;

const FILES = {
  "src/lib/flags/flags.config.ts": CONFIG,
  "src/app/page.tsx": `import { Suspense } from "react";
${show("resolveAllFlags")}const Text = async () => <p>{await text()}</p>;
export default function Page() { return <Suspense><Text /></Suspense>; }`,
  "src/app/route/route.ts": `${show("resolveAllFlags")}export const GET = async () => new Response(await text());`,
  "src/app/frozen/page.tsx": `${show("staticFlags.resolveAllFlags")}
export default async function Page() { "use cache"; return <p>{await text()}</p>; }`,
};

const eventually = (check) =>
  vi.waitFor(check, { timeout: 30_000, interval: 100 });

async function served(url) {
  const response = await fetch(url);
  const [text] = /banner:\w+ limit:\d+/.exec(await response.text()) ?? [];
  return response.ok && text ? text : `failed with ${response.status}`;
}

describe.skipIf(!REDIS)("three instances on one Redis", () => {
  let app, redis, urls, built;
  const flags = (line) =>
    succeed(app.flags(...line.split(" "), "--env", "production"));
  const allServe = (text) =>
    eventually(async () =>
      expect(new Set(await Promise.all(urls.map(served)))).toEqual(
        new Set([text]),
      ),
    );
  const connections = async () =>
    (await redis.cli("client", "list")).trim().split("\n").length - 1;

  /** Requests every instance while `action` runs, and gives the distinct replies. */
  async function underLoad(action) {
    let isOver = false;
    const replies = [];
    const workers = urls.map(async (url) => {
      for (let count = 0; !isOver && count < 20_000; count++) {
        replies.push(await served(url).catch(String));
        await sleep(10);
      }
    });
    await action().finally(() => (isOver = true));
    await Promise.all(workers);
    expect(replies.length).toBeGreaterThan(urls.length * 3);
    return [...new Set(replies)].sort();
  }

  beforeAll(async () => {
    [app, redis] = await Promise.all([newApp(), startRedis()]);
    await app.add("flags", "flags-redis");
    app.write(FILES);
    app.env = { REDIS_URL: redis.url };
    await redis.cli(
      "set",
      "bunting:state",
      stateText({ "upload-limit-mb": { value: 11 } }),
    );
    await flags("pull");
    built = await app.build();
    const servers = await Promise.all([1, 2, 3].map(() => app.serve()));
    urls = servers.flatMap(({ url }) => [url, `${url}/route`]);
    await allServe("banner:true limit:11");
  });
  afterAll(() => Promise.all([app?.dispose(), redis?.stop()]));

  test("the build freezes a value only where it was asked to", () => {
    expect(built).toMatch(/◐ \/\s[^]*○ \/frozen[^]*ƒ \/route/);
    expect(built).not.toMatch(/\[flags\]|warning/i);
    expect(app.read(".next/server/app/frozen.html")).toContain(
      "banner:true limit:11",
    );
  });

  test("each process has one connection, for its pages and its routes", async () => {
    expect(await connections()).toBe(3);
  });

  test("a kill reaches them all, and no request fails", async () => {
    const replies = await underLoad(async () => {
      await flags("kill welcome-banner --apply");
      await allServe("banner:false limit:11");
    });
    expect(replies).toEqual(["banner:false limit:11", "banner:true limit:11"]);
  });

  test("an instance that starts later never serves the killed feature", async () => {
    const late = await app.serve();
    expect(await served(late.url)).toBe("banner:false limit:11");
    await late.stop();
  });

  test("the kill holds while connections are cut, and a later change arrives", async () => {
    const replies = await underLoad(async () => {
      await redis.cli("client", "kill", "type", "pubsub");
      await flags("set upload-limit-mb --value 12 --apply");
      await allServe("banner:false limit:12");
    });
    expect(replies).toEqual(["banner:false limit:11", "banner:false limit:12"]);
  });

  test("the kill holds while Redis is stopped and comes back empty, and a later change arrives", async () => {
    const replies = await underLoad(async () => {
      await redis.stop();
      await sleep(1_500);
      await redis.start();
      await eventually(async () => expect(await connections()).toBe(3));
      await sleep(500);
      await flags("set upload-limit-mb --value 13 --apply");
      await allServe("banner:false limit:13");
    });
    expect(replies).toEqual(["banner:false limit:12", "banner:false limit:13"]);
  });

  test("applies from several checkouts at once lose nothing", async () => {
    const environments = ["development", "preview"];
    const keys = ["button-style", "upload-limit-mb", "welcome-banner"];
    await Promise.all(
      environments.flatMap((environment) =>
        keys.map((key) => {
          const checkout = testProject({
            "src/lib/flags/flags.config.ts": CONFIG,
          });
          checkout.env = app.env;
          return succeed(
            checkout.flags("kill", key, "--env", environment, "--apply"),
          );
        }),
      ),
    );
    const stored = JSON.parse(
      await redis.cli("get", "bunting:state"),
    ).environments;
    expect(
      environments.map((name) => Object.keys(stored[name]).sort()),
    ).toEqual([keys, keys]);
    expect(stored.production["welcome-banner"]).toEqual({ enabled: false });
  });

  test("a script exits by itself, whether Redis is up, silent or down", async () => {
    app.write({
      "read.ts":
        'import { getFlag } from "@/lib/flags/runtime";\ngetFlag("welcome-banner").then(console.log);',
    });
    const read = () => app.run("env", "FLAGS_ENV=production", "tsx", "read.ts");
    expect(await read()).toMatchObject({ code: 0, stdout: "false\n" });
    redis.signal("SIGSTOP");
    expect(await read()).toMatchObject({
      code: 0,
      output: expect.stringContaining("The bundled state stays in force."),
    });
    await redis.stop();
    expect(await read()).toMatchObject({
      code: 0,
      output: expect.stringContaining("The bundled state stays in force."),
    });
    expect(
      (
        await app.flags(
          "kill",
          "button-style",
          "--env",
          "production",
          "--apply",
        )
      ).output,
    ).toContain("The kill is NOT live.");
    await redis.start();
  });

  test("hot reloads in next dev keep one connection", async () => {
    await eventually(async () => expect(await connections()).toBe(3));
    const dev = await app.serve({}, "dev");
    expect(await served(`${dev.url}/route`)).toBe("banner:true limit:10");
    for (const limit of [21, 22]) {
      app.edit("src/lib/flags/defs/upload-limit-mb.flag.ts", (text) =>
        text.replace(/defaultValue: \d+/, `defaultValue: ${limit}`),
      );
      await eventually(async () =>
        expect(await served(dev.url)).toBe(`banner:true limit:${limit}`),
      );
    }
    expect(await connections()).toBe(4);
    await dev.stop();
  });

  test("with a URL store, Next.js's fetch cache freezes nothing", async () => {
    let text = stateText({ "upload-limit-mb": { value: 31 } });
    const origin = createServer((_, response) =>
      response.writeHead(200, { "cache-control": "max-age=3600" }).end(text),
    );
    await once(origin.listen(0, "127.0.0.1"), "listening");
    try {
      const { url } = await app.serve({
        REDIS_URL: "",
        FLAGS_STORE_URL: `http://127.0.0.1:${origin.address().port}/`,
      });
      expect(await served(url)).toBe("banner:true limit:31");
      text = stateText({ "welcome-banner": { enabled: false } });
      await eventually(async () =>
        expect(await served(url)).toBe("banner:false limit:10"),
      );
    } finally {
      origin.close().closeAllConnections();
    }
  });
});
