import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { stateText } from "../support/runtime";

const PATIENTLY = { timeout: 60_000, interval: 100 };

/** The table in the manual, as [scope, what a read gives, when a kill reaches it]. */
const TABLE = readFileSync(
  new URL("../../docs/rendering.md", import.meta.url),
  "utf8",
)
  .split("## What each scope gives")[1]
  .match(/(^\|.*\n)+/m)[0]
  .trim()
  .split("\n")
  .slice(2)
  .map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );

const GIVES = {
  "Their own value": (user) => user,
  "The default, and a report": () => "default",
  "The signed-out value": () => "nobody",
};

/** Whether the switch is still on after a kill: in an entry from before it, and in a new one. */
const AFTER_A_KILL = {
  "At once": ["false", "false"],
  "When the entry expires": ["true", "false"],
  "When the page is made again": ["true", "true"],
};

/** Where each row is probed. */
const PROBES = {
  "A page or a layout": [{ path: "render" }],
  "A prerender, which leaves the read to the request": [{ path: "prerender" }],
  "A prefetch, which leaves the read to the navigation": [
    { path: "prerender", by: "navigation" },
  ],
  "`generateMetadata`": [{ path: "metadata" }],
  "A server action": [{ path: "action", by: "action" }],
  "A route handler, on Node.js or Edge": [
    { path: "route" },
    { path: "edge", cacheComponents: false },
  ],
  "The proxy": [{ path: "proxy" }],
  "`after()` in an action or a route handler": [
    { path: "route-after", isLogged: true },
    { path: "action", by: "action", isLogged: true },
  ],
  '`"use cache: private"`': [{ path: "private", cacheComponents: true }],
  "`after()` in a page": [{ path: "page-after", isLogged: true }],
  "`unstable_cache`": [{ path: "unstable-cache" }],
  '`"use cache"` and `"use cache: remote"`': [
    { path: "use-cache", cacheComponents: true },
    { path: "remote", cacheComponents: true },
  ],
  "`getServerSideProps` and API routes": [
    { path: "server-side-props" },
    { path: "../api/probe" },
  ],
  "`instrumentation`": [{ by: "start" }],
  "`generateStaticParams` and `getStaticProps`": [
    { by: "params" },
    { path: "static-props" },
  ],
  'A page with `dynamic = "force-static"`': [
    { path: "force-static", cacheComponents: false },
  ],
};

export function testScopes(current, cacheComponents: boolean) {
  const rows = TABLE.flatMap(([scope, gives, kill]) =>
    (PROBES[scope] ?? [])
      .filter(
        (probe) =>
          (probe.cacheComponents ?? cacheComponents) === cacheComponents,
      )
      .map((probe) => ({ scope, gives, kill, ...probe })),
  );
  let rules = {};
  const store = createServer((_, response) => response.end(stateText(rules)));
  const loggedAfter = new Map();
  let server, ownParts, action, navigation;
  let serial = 0;

  const open = (path, user, more = {}) =>
    fetch(`${server.url}/scopes/${path}`, {
      ...more,
      headers: { cookie: `user=${user}`, ...more.headers },
    });

  async function act(user, fields = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries({ [action]: "", ...fields }))
      body.set(name, value);
    const headers = { origin: new URL(server.url).origin };
    const response = await open("action", user, {
      method: "POST",
      body,
      headers,
    });
    await response.text();
    return response.headers.get("set-cookie");
  }

  async function textOf({ path, by, isLogged }, user, entry, pageFirst) {
    if (by === "params") return current().built;
    if (by === "start")
      return server
        .output()
        .match(/instrumentation \S+\n/g)
        .at(-1);
    if (by === "action") return act(user, isLogged ? { entry } : {});
    const url = `${path}?entry=${entry}&pageFirst=${pageFirst ? 1 : ""}`;
    if (by !== "navigation") return (await open(url, user)).text();
    let text = "";
    for (const { url, headers } of navigation) {
      const response = await fetch(url, {
        headers: { ...headers, cookie: `user=${user}` },
      });
      expect([response.status, text.includes("seen-")]).toEqual([200, false]);
      text = await response.text();
    }
    return text;
  }

  /** What a browser asks for as it prefetches a link, and last as it follows it. */
  async function recordNavigation() {
    const page = await current().browser.newPage();
    const requests = [];
    page.on("request", (request) => {
      if (request.headers().rsc)
        requests.push({ url: request.url(), headers: request.headers() });
    });
    await page.goto(`${server.url}/scopes/link`);
    await vi.waitUntil(() => requests.length > 0, PATIENTLY);
    await page.waitForLoadState("networkidle");
    await page.getByRole("link").click();
    await page.getByText("seen-nobody").waitFor();
    await page.close();
    const isPrefetch = ({ headers }) => "next-router-prefetch" in headers;
    expect(requests.some(isPrefetch)).toBe(true);
    return [
      ...requests.filter(isPrefetch),
      requests.findLast((one) => !isPrefetch(one)),
    ];
  }

  /** What the scope saw. The page around it must have seen its own user. */
  async function read(row, user, entry, pageFirst = true) {
    if (row.isLogged) entry += `.${serial++}`;
    let text = await textOf(row, user, entry, pageFirst);
    for (const [, around] of text.matchAll(/page-(\w+)-(?:true|false)/g))
      expect(around, `the page around ${row.scope}`).toBe(user);
    if (row.isLogged) {
      text = await vi.waitUntil(() => loggedAfter.get(entry), PATIENTLY);
    }
    const [, person, isOn] = /seen-(\w+)-(true|false)/.exec(text) ?? [];
    return { person, isOn };
  }

  describe("with a store and a getUser of the app's own", () => {
    beforeAll(async () => {
      await once(store.listen(0, "127.0.0.1"), "listening");
      ownParts = {
        OWN_STORE: `http://127.0.0.1:${store.address().port}`,
        OWN_AUTH: "1",
      };
      server = await current().serve({ ...ownParts, PROBE_AT_START: "1" });
      createInterface(server.child.stdout).on("line", (line) => {
        const [word, entry, seen] = line.split(" ");
        if (word === "after") loggedAfter.set(entry, seen);
      });
      navigation = await recordNavigation();
      const html = await (await open("action", "u_0")).text();
      action = /\$ACTION_ID_\w+/.exec(html)[0];
    });
    afterAll(async () => {
      await server?.stop();
      store.close().closeAllConnections();
    });

    test("each row of the manual's table has a probe", () => {
      expect(TABLE.map(([scope]) => scope)).toEqual(Object.keys(PROBES));
    });

    test.each(rows)("$scope ($path) gives: $gives", async (row) => {
      const logged = server.output().length;
      for (const users of [
        ["paying", "free"],
        ["free", "paying"],
      ]) {
        for (const pageFirst of [true, false]) {
          const entry = `walk${serial++}`;
          for (const user of users) {
            const { person } = await read(row, user, entry, pageFirst);
            expect(person).toBe(GIVES[row.gives](user));
          }
        }
      }
      if (!row.gives.includes("report")) return;
      const isBuilt = row.kill === "When the page is made again";
      const where = /cache/.test(row.scope)
        ? "in a shared cache"
        : /after/.test(row.scope)
          ? "in a page's after"
          : "outside a request";
      await vi.waitFor(
        () =>
          expect(
            isBuilt ? current().built : server.output().slice(logged),
          ).toMatch(
            new RegExp(
              `"person": who is asking cannot be known ${where}.*pass a context, or use staticFlags`,
            ),
          ),
        PATIENTLY,
      );
    });

    test("a toolbar override, and a decide that calls getUser itself, stay out of unstable_cache", async () => {
      const override = await current().overriding({ person: "mine" });
      const cookie = `paying; vercel-flag-overrides=${override}`;
      const text = async (path, user) =>
        (await open(`${path}?entry=leak&pageFirst=1`, user)).text();
      expect(await text("unstable-cache", cookie)).toContain(
        "seen-default-true page-mine-true",
      );
      expect(await text("direct", "paying")).toContain(
        "direct-default page-paying-true",
      );
    });

    test("sdkFlag gives the new user's value after a sign-in action", async () => {
      expect(await act("u_old", { user: "u_new" })).toContain(
        "result=sdk-u_old-u_new",
      );
    });

    // The whole crowd comes to the app that has the most scopes.
    const reads = cacheComponents ? 5_000 : 500;

    test(`50 users at once, for ${reads} reads, each get only their own values`, async () => {
      const served = rows.filter(({ path }) => path);
      const wrong = [];
      let count = 0;
      await Promise.all(
        Array.from({ length: 50 }, async (_, index) => {
          const user = `u_${index}`;
          for (let turn = 0; turn < reads / 50; turn++) {
            const row = served[(index + turn) % served.length];
            const entry = `crowd${turn % 20}`;
            const { person } = await read(row, user, entry, turn % 2 === 0);
            if (person !== GIVES[row.gives](user))
              wrong.push([row.scope, user, person]);
            count++;
          }
        }),
      );
      expect({ count, wrong }).toEqual({ count: reads, wrong: [] });
    });

    test("a kill reaches each scope when the table says", async () => {
      for (const row of rows)
        expect((await read(row, "u_1", "before")).isOn, row.scope).toBe("true");
      rules = { switch: { enabled: false } };
      const inTurn = [...rows].sort(
        (a, b) => Number(b.kill === "At once") - Number(a.kill === "At once"),
      );
      for (const row of inTurn) {
        await vi.waitFor(async () => {
          const old = await read(row, "u_1", "before");
          const fresh = await read(row, "u_1", `since${serial++}`);
          expect([old.isOn, fresh.isOn], row.scope).toEqual(
            AFTER_A_KILL[row.kill],
          );
        }, PATIENTLY);
      }
    });

    test("a store that calls a bare fetch is still polled when the first request was for a page", async () => {
      await server.stop();
      rules = {};
      server = await current().serve({ ...ownParts, FLAGS_SECRET: "" });
      const isOn = async () =>
        (await read({ path: "render" }, "u_1", "first")).isOn;
      expect(await isOn()).toBe("true");
      rules = { switch: { enabled: false } };
      await vi.waitFor(
        async () => expect(await isOn()).toBe("false"),
        PATIENTLY,
      );
    });

    test("with no secret, sdkFlag ignores an override cookie", async () => {
      const response = await open("sdk", "u_1; vercel-flag-overrides=junk");
      expect([response.status, await response.text()]).toEqual([200, '"u_1"']);
    });

    test("an async onExposure outlives the reply and a SIGTERM, and still knows its user", async () => {
      expect(await (await open("exposure", "u_last")).text()).toContain("true");
      server.child.kill("SIGTERM");
      const { output } = await server.result;
      expect(output).toContain("delivered for u_last");
    });
  });

  test("the flags of one evaluate share a getUser", async () => {
    const { url, output } = current().server;
    const response = await fetch(`${url}/scopes/sdk?evaluate`, {
      headers: { cookie: "user=u_both" },
    });
    expect(await response.json()).toEqual(["u_both", "u_both"]);
    await vi.waitFor(() => {
      expect(output()).toContain("exposed who u_both");
      expect(output()).toContain("exposed person u_both");
    }, PATIENTLY);
    expect(output().match(/getUser for u_both/g)).toHaveLength(1);
  });

  if (!cacheComponents) return;
  test('a "use cache" that the build fills holds the default, and the build goes on', () => {
    expect(
      current().app.read(".next/server/app/scopes/built-cache.html"),
    ).toContain("seen-default-true");
  });
}
