import { createAccessProof, decryptFlagValues, encryptOverrides } from "flags";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { newApp } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { CHROMIUM, succeed } from "../support/processes";
import { EDGE_ROUTE, FILES, SLOW_PAGE } from "./rendering-app";
import { testCacheInFront } from "./rendering-nginx";
import { testScopes } from "./rendering-scopes";
import { scopeFiles } from "./rendering-scopes-app";

const FLAGS_SECRET = Buffer.alloc(32, 7).toString("base64url");
const textIn = (html, id) =>
  new RegExp(`<p id="${id}">([^<]*)`).exec(html)?.[1];

describe.skipIf(!CHROMIUM).each([
  { version: 16, cacheComponents: true, basePath: "" },
  { version: 16, cacheComponents: false, basePath: "/shop" },
  { version: 15, cacheComponents: false, basePath: "" },
])(
  "Next.js $version, cacheComponents $cacheComponents",
  ({ version, cacheComponents, basePath }) => {
    let app, browser, built, server;
    const ask = (path, cookie = "", more = {}) =>
      fetch(server.url + path, { headers: { cookie }, ...more });
    const get = async (path, cookie) => (await ask(path, cookie)).text();
    const overriding = (values) => encryptOverrides(values, FLAGS_SECRET);
    const serve = async (env = {}) => {
      const running = await app.serve(env);
      return { ...running, url: running.url + basePath };
    };

    beforeAll(async () => {
      [app, browser] = await Promise.all([newApp(), launchBrowser()]);
      app.env = { FLAGS_SECRET };
      app.write({ "next.config.ts": "export default {};" });
      if (version === 15) await succeed(app.run("npm", "install", "next@15"));
      else app.setCacheComponents(cacheComponents);
      app.edit("next.config.ts", (text) =>
        text.replace("{", `{ basePath: "${basePath}",`),
      );
      await app.add("flags", "flags-toolbar");
      app.write({ ...FILES, ...(cacheComponents ? SLOW_PAGE : EDGE_ROUTE) });
      app.write(scopeFiles(cacheComponents));
      if (version === 15) {
        app.write({ "src/middleware.ts": FILES["src/proxy.ts"] });
        for (const path of ["src/proxy.ts", "eslint.config.mjs", ".next"])
          app.remove(path);
      }
      await succeed(app.flags("sync"));
      built = await app.build();
      server = await serve();
    });
    afterAll(() => Promise.all([app?.dispose(), browser?.close()]));

    test("the build logs no flag error, and no exposure", () => {
      expect(built).toContain(`Next.js ${version}.`);
      // The table of scopes asks for this one where there is no person.
      const asked = /\[flags\] "person": who is asking cannot be known/g;
      expect(built.replace(asked, "")).not.toMatch(
        /\[flags\]|exposed|lib\/flags/,
      );
    });

    test("a page of staticFlags is static with a secret set, and follows a time window", async () => {
      expect(built).toMatch(/○ \/static\b/);
      expect(textIn(app.read(".next/server/app/static.html"), "sale")).toBe(
        "true",
      );
    });

    test("every place on the server has the user's value", async () => {
      for (const user of ["u_1", "u_2"]) {
        const routes = [
          "/route",
          "/in-proxy",
          ...(cacheComponents ? [] : ["/edge"]),
        ];
        for (const path of routes)
          expect(await get(path, `user=${user}`), path).toBe(user);
        for (const path of ["/legacy", ...(cacheComponents ? ["/slow"] : [])]) {
          expect(textIn(await get(path, `user=${user}`), "who"), path).toBe(
            user,
          );
        }
      }
    });

    test("a layout, a page and nested components share one getUser, and explicit contexts stay apart", async () => {
      const html = await get("/all", "user=u_once");
      expect(
        ["server", "nested", "client", "apart"].map((id) => textIn(html, id)),
      ).toEqual(["u_once", "u_once", "u_once", "a,b"]);
      await vi.waitFor(() =>
        expect(server.output()).toContain("exposed who b"),
      );
      const count = (line) =>
        server.output().split(`${line} u_once`).length - 1;
      expect(count("exposed who")).toBe(1);
      expect(count("getUser for")).toBe(1);
    });

    test("a server action reads fresh values after it changes the user, and the page follows", async () => {
      const { page, problems } = await openPage(browser, `${server.url}/all`, {
        user: "u_old",
      });
      await page.waitForSelector('[data-exposed="who=u_old;"]');
      await page.getByRole("button").click();
      await page.waitForSelector('[data-exposed="who=u_old;who=u_new;"]');
      expect(await page.textContent("#server")).toBe("u_new");
      expect(await page.evaluate(() => document.cookie)).toContain(
        "action=u_old-u_new",
      );
      expect(problems).toEqual([]);
    });

    test("a redirect in decide reaches Next.js", async () => {
      const { page } = await openPage(browser, `${server.url}/all`, {
        user: "banned",
      });
      await page.waitForURL("**/static");
      expect(server.output()).not.toContain("[flags]");
    });

    test("the toolbar's cookie changes server and client alike", async () => {
      const cookie = await overriding({ who: "overridden" });
      const { page } = await openPage(browser, `${server.url}/all`, {
        "vercel-flag-overrides": cookie,
      });
      expect([
        await page.textContent("#server"),
        await page.textContent("#client"),
      ]).toEqual(["overridden", "overridden"]);
      expect(await get("/in-proxy", `vercel-flag-overrides=${cookie}`)).toBe(
        "overridden",
      );
    });

    test("an override of the wrong type is reported and passed over", async () => {
      expect(
        await get(
          "/route",
          `user=u_1; vercel-flag-overrides=${await overriding({ who: 5 })}`,
        ),
      ).toBe("u_1");
      await vi.waitFor(() =>
        expect(server.output()).toContain(
          '[flags] "who": the browser\'s override 5 fails the schema',
        ),
      );
    });

    test("discovery wants proof, and only the toolbar can read the values", async () => {
      const discover = (authorization) =>
        ask("/.well-known/vercel/flags", "", {
          headers: authorization ? { authorization } : {},
        });
      expect([
        (await discover()).status,
        (await discover("Bearer junk")).status,
      ]).toEqual([401, 401]);
      const { definitions } = await (
        await discover(`Bearer ${await createAccessProof(FLAGS_SECRET)}`)
      ).json();
      expect(definitions.hero.options).toEqual([
        { value: "none" },
        { value: "calm" },
        { value: "bold" },
      ]);

      const html = await get("/all", "user=u_1");
      expect(html).not.toContain("upload-limit-mb");
      const encrypted = JSON.parse(
        /data-flag-values="true">([^<]*)/.exec(html)[1],
      );
      expect(await decryptFlagValues(encrypted, FLAGS_SECRET)).toMatchObject({
        who: "u_1",
        "upload-limit-mb": 10,
      });
    });

    test.each(["/visitor", "/legacy", "/landing"])(
      "at %s, a new visitor's first response equals their second",
      async (path) => {
        const seen = new Set();
        for (let visitor = 0; visitor < 30; visitor++) {
          const first = await ask(path);
          const hero = textIn(await first.text(), "hero");
          const [cookie] = first.headers.get("set-cookie").split(";");
          expect(textIn(await get(path, cookie), "hero")).toBe(hero);
          seen.add(hero);
        }
        expect([...seen].sort()).toEqual(["bold", "calm"]);
      },
    );

    test("each combination of precomputed flags is prerendered, and served from there", async () => {
      const { routes } = JSON.parse(app.read(".next/prerender-manifest.json"));
      expect(
        Object.keys(routes).filter((route) => route.startsWith("/landing/")),
      ).toHaveLength(6);
      expect(built).toMatch(/[●○] \/landing\//);
      expect((await ask("/landing")).headers.get("x-nextjs-cache")).toBe("HIT");
    });

    const current = () => ({ app, browser, built, server, serve, overriding });
    testCacheInFront(current);
    testScopes(current, cacheComponents);
  },
);
