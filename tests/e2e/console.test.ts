import { once } from "node:events";
import { createServer } from "node:http";
import axe from "axe-core";
import type { Browser, Page, Request } from "playwright-core";
import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { type App, newApp } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { CHROMIUM, REDIS, succeed } from "../support/processes";
import { startRedis } from "../support/redis";
import { BUNDLED, FILES, KILL_TOKEN, MARKUP } from "./console-app";

const PATIENCE = 60_000;
const PRODUCTION = ["--env", "production"];

let app: App;
let browser: Browser;
let redis: Awaited<ReturnType<typeof startRedis>>;
let one: string;
let other: string;

const storedText = () => redis.cli("get", "bunting:state");
const stored = async () => JSON.parse(await storedText());
const ruleOf = async (key: string) =>
  (await stored()).environments.production[key];
const button = (page: Page, name: string) =>
  page.getByRole("button", { name, exact: true }).last();
const confirmation = (page: Page) =>
  page.getByRole("dialog").filter({ hasText: "Reason, for the history" });

async function visit(staff?: string, url = `${one}/flags`) {
  const opened = await openPage(browser, url, staff ? { staff } : {});
  opened.page.setDefaultTimeout(PATIENCE);
  onTestFinished(() => opened.page.context().close());
  // A click before hydration would be lost.
  if (staff)
    await opened.page.waitForFunction(
      "Object.keys(document.querySelector('nav button') ?? {}).length > 0",
    );
  return opened;
}

async function confirm(page: Page, reason = "") {
  await page.getByLabel("Reason, for the history").fill(reason);
  await page.getByRole("button", { name: /in production$/ }).click();
  await confirmation(page).waitFor({ state: "detached" });
}

async function change(page: Page, action: string, reason?: string) {
  await button(page, action).click();
  await confirm(page, reason);
}

function callHook(path: string, token = KILL_TOKEN, url = one) {
  const headers = { authorization: `Bearer ${token}` };
  return fetch(`${url}/flags/kill/${path}`, {
    method: "POST",
    headers,
    body: "<not json",
  });
}

describe.skipIf(!CHROMIUM || !REDIS)(
  "the console, on two instances and Redis",
  () => {
    beforeAll(async () => {
      [app, redis, browser] = await Promise.all([
        newApp(),
        startRedis(),
        launchBrowser(),
      ]);
      await app.add(
        "flags",
        "flags-api",
        "flags-redis",
        "flags-control",
        "flags-console",
      );
      app.write(FILES);
      await succeed(app.flags("sync"));
      app.env = {
        FLAGS_STORE_URL: redis.url,
        FLAGS_KILL_TOKEN: KILL_TOKEN,
        FLAGS_API_TOKEN: "a-token-that-reads",
      };
      await app.build();
      [one, other] = (await Promise.all([app.serve(), app.serve()])).map(
        ({ url }) => url,
      );
    });

    afterAll(async () => {
      await browser?.close();
      await redis?.stop();
      await app?.dispose();
    });

    test("a kill in two taps reaches the other instance and an open page, and Git takes it in", async () => {
      const shop = (await visit(undefined, other)).page;
      await button(shop, "Pay").waitFor();
      const { page, problems } = await visit("on-call");
      await button(page, "Kill checkout").click();
      expect(await confirmation(page).innerText()).toMatch(
        /Before\s+everyone gets the default, true\s+After\s+killed: everyone gets false/,
      );
      await button(page, "Kill in production").click();
      await button(shop, "Pay").waitFor({ state: "detached" });
      await page.getByText("One rule differs from the deployed file").waitFor();
      expect(problems).toEqual([]);

      expect((await stored()).environments.production).toEqual({
        ...BUNDLED,
        checkout: { enabled: false },
      });
      expect(
        JSON.parse(
          (await app.flags("history", ...PRODUCTION, "--json")).stdout,
        ),
      ).toMatchObject([{ by: "on-call", via: "console", key: "checkout" }]);
      await vi.waitFor(
        async () =>
          expect(await (await fetch(`${one}/static`)).text()).toContain(
            "checkout=false",
          ),
        PATIENCE,
      );
      expect(app.read("changes.log")).toBe("console checkout\n");

      expect((await app.flags("apply", ...PRODUCTION, "--yes")).code).toBe(1);
      expect(await ruleOf("checkout")).toEqual({ enabled: false });
      await succeed(app.flags("pull", ...PRODUCTION, "--yes"));
      expect(
        JSON.parse(app.read("src/lib/flags/flags.state.json")).environments
          .production.checkout,
      ).toEqual({ enabled: false });

      await change(page, "Revive checkout", "hang");
      await button(shop, "Pay").waitFor();
      await succeed(app.flags("pull", ...PRODUCTION, "--yes"));
    });

    test("CI's apply leaves a rule that only the console changed, and succeeds", async () => {
      const { page } = await visit("product");
      await button(page, "billing/secret-margin").click();
      await page.getByLabel("Value", { exact: true }).fill("101");
      await button(page, "Set value").click();
      expect(await confirmation(page).getByRole("alert").innerText()).toContain(
        "fails the schema",
      );
      await page.keyboard.press("Escape");
      await page.getByLabel("Value", { exact: true }).fill("25");
      await change(page, "Set value");
      expect(
        await succeed(app.flags("apply", ...PRODUCTION, "--yes")),
      ).toContain("billing/secret-margin");
      expect(await ruleOf("billing/secret-margin")).toEqual({ value: 25 });
    });

    test("a rollout, a ramp, a split and an undo are published as the CLI would write them", async () => {
      const { page, problems } = await visit("product");
      await button(page, "search").click();
      await page.getByLabel("% of users", { exact: true }).fill("12.5");
      await change(page, "Set rollout");
      // The sheet covers the page, so the news must be inside it.
      expect(
        await page.getByRole("dialog").getByRole("status").innerText(),
      ).toBe("Set the rollout: search. That is live in production.");
      await change(page, "Start ramp");
      const { rollout, ramp } = await ruleOf("search");
      expect([
        rollout,
        ramp.to,
        Date.parse(ramp.end) - Date.parse(ramp.start),
      ]).toEqual([12.5, 100, 3 * 86_400_000]);
      await page
        .getByRole("dialog")
        .getByText(/^Ramping, now 12\.5\d?%$/)
        .waitFor();
      await page.keyboard.press("Escape");
      await button(page, "search").click();
      expect(
        await page
          .getByRole("combobox", { name: "Value", exact: true })
          .inputValue(),
      ).toBe("true");
      await change(page, "Pause ramp");
      expect(await ruleOf("search")).toEqual({
        rollout: expect.closeTo(12.5, 0),
      });
      await change(page, "Clear the rollout");
      expect(await ruleOf("search")).toBeUndefined();

      await page.keyboard.press("Escape");
      await button(page, "button-style").click();
      await page.getByLabel("Weight of solid").fill("80");
      await page.getByLabel("Weight of outline").fill("20");
      await button(page, "Set split").click();
      await confirmation(page).getByText("move about 30% of users").waitFor();
      await confirm(page);
      expect(await ruleOf("button-style")).toEqual({
        split: { solid: 80, outline: 20 },
      });
      await change(page, "Undo the last change of button-style");
      expect([await ruleOf("button-style"), problems]).toEqual([undefined, []]);
      await expect
        .poll(() => page.getByLabel("Weight of solid").inputValue())
        .toBe("50");
    });

    test("targets and segments are edited from the declared attributes, and explained", async () => {
      const { page, problems } = await visit("product");
      await button(page, "Segments").click();
      await page.getByText("New segment").click();
      await page.getByLabel("Name").fill("beta");
      await page.getByLabel(/^Ids,/).fill("007, u_2\nu_3");
      await change(page, "Add segment");
      await page.getByText("Ids of beta").click();
      await page.getByLabel("Ids to remove").fill("u_3");
      await change(page, "Change ids");
      expect((await stored()).segments.production).toEqual({
        beta: { "user.id": ["007", "u_2"] },
      });
      await page.getByLabel("Name").fill("pilots");
      await page.getByLabel("A list of").selectOption("workspace.id");
      await page
        .getByLabel(/^Ids,/)
        .fill("user_id\tworkspace_id\nu_1\tw_1\nu_2\tw_2");
      await change(page, "Add segment");
      expect((await stored()).segments.production.pilots).toEqual({
        "workspace.id": ["w_1", "w_2"],
      });

      await button(page, "Flags").click();
      await button(page, "search").click();
      await page.getByText("New target").click();
      await page.getByLabel("Attribute").selectOption("segment");
      await page.getByRole("radio", { name: "beta" }).check();
      await change(page, "Add target");
      await page.getByLabel("Attribute").selectOption("workspace.seats");
      await page.getByLabel("Operator").selectOption("lt");
      await page.getByLabel("Value to compare with").fill("50");
      await page.getByLabel("They get").selectOption("false");
      await change(page, "Add target");
      await change(page, "Move target 2 up");
      expect(await ruleOf("search")).toEqual({
        targets: [
          { when: { "workspace.seats": { lt: 50 } }, value: false },
          { when: { segment: "beta" } },
        ],
      });

      await page.getByRole("textbox", { name: "user.id" }).fill("007");
      await button(page, "Explain").click();
      await page.getByText("workspace.seats is missing").waitFor();
      await page.getByRole("textbox", { name: "workspace.seats" }).fill("80");
      await button(page, "Explain").click();
      await page.getByText("They get true").waitFor();
      await change(page, "Remove target 1");
      await page.getByLabel("Attribute").selectOption("country");
      await page.getByLabel("Operator").selectOption("in");
      await page.getByLabel(/^Values,/).fill("DE\nAT, CH\n");
      await change(page, "Add target");
      expect(await ruleOf("search")).toEqual({
        targets: [
          { when: { segment: "beta" } },
          { when: { country: ["DE", "AT", "CH"] }, value: false },
        ],
      });

      await page.keyboard.press("Escape");
      await button(page, "nested").click();
      await page.getByText("Change it in the file").waitFor();
      expect([await button(page, "Remove target 1").count(), problems]).toEqual(
        [0, []],
      );
    });

    test("of two people who edit one flag the second is told, and keeps what they typed; a kill is never refused", async () => {
      const [first, second, third] = [
        (await visit("product")).page,
        (await visit("on-call")).page,
        (await visit("on-call")).page,
      ];
      for (const [page, text] of [
        [first, "First"],
        [second, MARKUP],
      ] as const) {
        await button(page, "notice").click();
        await page.getByLabel("Value", { exact: true }).fill(text);
        await button(page, "Set value").click();
        await confirmation(page).getByText("Before").waitFor();
      }
      await button(third, "Kill notice").click();
      await confirm(first);

      await second.getByLabel("Reason, for the history").fill(MARKUP);
      await button(second, "Publish in production").click();
      await confirmation(second)
        .getByText('Someone changed "notice"')
        .waitFor();
      await confirmation(second).getByText('everyone gets "First"').waitFor();
      expect(await ruleOf("notice")).toEqual({ value: "First" });
      await button(second, "Publish in production").click();
      await confirmation(second).waitFor({ state: "detached" });
      expect((await stored()).history[0]).toMatchObject({
        by: "on-call",
        reason: MARKUP,
        after: { value: MARKUP },
      });

      await confirm(third);
      expect(await ruleOf("notice")).toEqual({ value: MARKUP, enabled: false });
    });

    test("a row tells the rollout or split that is in the code, unless a rule takes its place", async () => {
      const { page } = await visit("on-call");
      const wordsOf = (key: string) =>
        page
          .getByRole("listitem")
          .filter({ has: button(page, key) })
          .getByText(/^everyone gets/)
          .textContent();
      expect([await wordsOf("gradual"), await wordsOf("layout")]).toEqual([
        "everyone gets what its code decides: a rollout to 40% of workspaces",
        "everyone gets what its code decides: a split of users (list 3, grid 1)",
      ]);
      await button(page, "gradual").click();
      await change(page, "Set value");
      expect(await wordsOf("gradual")).toBe("everyone gets false");
    });

    test("after a long edit the list catches up at once, and says why a flag was killed", async () => {
      const { page } = await visit("on-call");
      await page.clock.install();
      await button(page, "nested").click();
      await callHook("layout?reason=too+slow");
      // With the clock stopped, no timer can bring the news.
      await page.clock.pauseAt(Date.now() + 3_600_000);
      await page.keyboard.press("Escape");
      const row = page
        .getByRole("listitem")
        .filter({ has: button(page, "Revive layout") });
      expect(await row.locator("q").innerText()).toBe("too slow");
    });

    test("descriptions, reasons and values stay text", async () => {
      const { page } = await visit("support");
      expect(await page.locator("main").innerText()).toContain(MARKUP);
      expect(await page.locator("main img").count()).toBe(0);
      await button(page, "History").click();
      expect(await page.locator("q").allInnerTexts()).toContain(MARKUP);
      expect([
        await page.locator("main img").count(),
        await page.title(),
      ]).toEqual([0, ""]);
    });

    test("an action that is replayed without the right to it changes nothing, and tells nothing", async () => {
      const { page } = await visit("product");
      const calls: Request[] = [];
      page.on(
        "request",
        (request) => request.headers()["next-action"] && calls.push(request),
      );
      // Each change is kept from the server, so that its stamp is still good when replayed.
      await page.route("**/flags", (route) =>
        route.request().postData()?.includes("held")
          ? route.abort()
          : route.fallback(),
      );
      await button(page, "checkout").click();
      await button(page, "Explain").click();
      for (const action of ["Set rollout", "Kill checkout"]) {
        await button(page, action).click();
        await page.getByLabel("Reason, for the history").fill("held");
        await page.getByRole("button", { name: /in production$/ }).click();
        await confirmation(page).getByRole("alert").waitFor();
        if (action.startsWith("Kill"))
          await page.getByText("The kill is NOT live").waitFor();
        await page.keyboard.press("Escape");
      }
      await page.keyboard.press("Escape");
      await page.getByRole("dialog").waitFor({ state: "detached" });
      await vi.waitUntil(async () => {
        await page.evaluate(
          'document.dispatchEvent(new Event("visibilitychange"))',
        );
        return calls.some((call) => call.postData() === "[]");
      }, PATIENCE);
      expect(
        new Set(calls.map((call) => call.headers()["next-action"])).size,
      ).toBe(4);

      async function replay(call: Request, headers: object) {
        const { "next-action": id, "content-type": type } = call.headers();
        const init = {
          method: "POST",
          body: call.postData(),
          headers: {
            "next-action": id,
            "content-type": type,
            origin: one,
            ...headers,
          },
        };
        return (await fetch(`${one}/flags`, init)).text();
      }
      const before = await storedText();
      const writer = { cookie: "staff=product" };
      for (const call of calls) {
        await replay(call, { cookie: "staff=support" });
        for (const headers of [
          {},
          { cookie: "staff=broken" },
          { ...writer, origin: other },
          { ...writer, origin: "null", "sec-fetch-site": "cross-site" },
        ]) {
          expect(await replay(call, headers)).not.toMatch(
            /secret-margin|everyone gets/,
          );
        }
      }
      app.write({ "staff.json": "{}" });
      for (const call of calls)
        expect(await replay(call, writer)).toContain("You have no access here");
      app.write({ "staff.json": FILES["staff.json"] });
      expect(await storedText()).toBe(before);

      await replay(
        calls.find((call) => call.postData().includes("held")),
        writer,
      );
      expect((await stored()).history[0]).toMatchObject({
        key: "checkout",
        reason: "held",
      });
    });

    test("a stranger gets the app's not-found page, with no flag's name in it", async () => {
      const read = async (headers) =>
        (await fetch(`${one}/flags`, { headers })).text();
      for (const kind of [{}, { rsc: "1" }]) {
        expect(await read({ ...kind, cookie: "staff=support" })).toContain(
          "secret-margin",
        );
        for (const cookie of ["", "staff=nobody", "staff=broken"]) {
          expect(await read({ ...kind, cookie })).not.toMatch(
            /secret-margin|checkout|welcome-banner/,
          );
        }
      }
      await (await visit()).page.getByText("Nothing here").waitFor();
    });

    test("a redirect in authorize leads to the app's sign-in", async () => {
      const { page } = await openPage(browser, `${one}/flags`, {
        staff: "expired",
      });
      onTestFinished(() => page.context().close());
      await page.waitForURL(`${one}/static`, { timeout: PATIENCE });
      expect(await page.locator("p").innerText()).toMatch(/^checkout=/);
    });

    test("it does not work in another site's frame", async () => {
      const site = createServer((_, response) =>
        response
          .writeHead(200, { "content-type": "text/html" })
          .end(`<iframe src="${one}/flags"></iframe>`),
      );
      await once(site.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void site.close());
      const { page } = await visit("on-call");
      await page.goto(`http://localhost:${site.address().port}`);
      const frame = page.frames()[1];
      await frame.getByText("Nothing here").waitFor();

      // From inside, the server takes it for the app's own frame.
      const sent = page.waitForResponse(`${one}/flags?again`);
      await frame.evaluate('location.assign("/flags?again")');
      expect(await (await sent).text()).toContain("secret-margin");
      await frame.waitForURL(/again/);
      await frame.locator("main").waitFor({ state: "detached" });
    });

    test("the hook kills one flag for the holder of its token, and does nothing else", async () => {
      const before = await storedText();
      const refused = [
        callHook("search", "wrong"),
        callHook("search", "a-token-that-reads"),
        callHook("search", ""),
        callHook("nope", "wrong"),
        callHook("nope"),
        callHook("segment:beta"),
        fetch(`${one}/flags/kill/search`),
      ];
      expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([
        401, 401, 401, 401, 404, 404, 405,
      ]);
      expect(await storedText()).toBe(before);

      expect(
        (await callHook("billing/secret-margin?reason=error+rate")).status,
      ).toBe(200);
      const killed = await storedText();
      expect(JSON.parse(killed).history[0]).toMatchObject({
        via: "hook",
        reason: "error rate",
        after: { value: 25, enabled: false },
      });
      expect([
        (await callHook("billing/secret-margin", KILL_TOKEN, other)).status,
        await storedText(),
      ]).toEqual([200, killed]);
    });

    test.each([
      ["light", 1280],
      ["dark", 1280],
      ["light", 375],
      ["dark", 375],
    ] as const)(
      "in %s at %i px, axe finds nothing, and all of it fits",
      async (colorScheme, width) => {
        const { page } = await visit("on-call");
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 800 });
        expect(
          await page.evaluate(
            "getComputedStyle(document.querySelector('main')).backgroundColor",
          ),
        ).toBe(
          colorScheme === "light" ? "rgb(255, 255, 255)" : "rgb(26, 26, 34)",
        );
        await page.evaluate(axe.source);
        for (const name of [
          "Segments",
          "History",
          "Flags",
          "search",
          "Kill search",
        ]) {
          await button(page, name).click();
          if (name === "search") await page.getByText("New target").click();
          const { violations } =
            await page.evaluate<axe.AxeResults>('axe.run("main")');
          expect(
            violations.flatMap(({ id, nodes }) =>
              nodes.map(({ html }) => `${name}, ${id}: ${html}`),
            ),
          ).toEqual([]);
          expect(
            await page.evaluate(
              "[document.documentElement, ...document.querySelectorAll('dialog')].filter((box) => box.scrollWidth > box.clientWidth).length",
            ),
          ).toBe(0);
        }
      },
    );

    test("a flag is found and killed by keyboard alone", async () => {
      const { page } = await visit("on-call");
      await page.getByRole("searchbox").focus();
      await page.keyboard.type("greet");
      await button(page, "checkout").waitFor({ state: "detached" });
      for (const key of ["Tab", "Tab", "Tab", "Tab", "Tab", "Enter"])
        await page.keyboard.press(key);
      await confirmation(page).waitFor();
      await page.keyboard.press("Tab");
      await page.keyboard.type("by keys\n");
      await confirmation(page).waitFor({ state: "detached" });
      expect((await stored()).history[0]).toMatchObject({
        key: "welcome-banner",
        reason: "by keys",
      });
      expect(await page.evaluate("document.activeElement.ariaLabel")).toBe(
        "Revive welcome-banner",
      );
    });

    test("no other page loads the console's code or styles", async () => {
      async function assetsOf(path: string) {
        const html = await (
          await fetch(one + path, { headers: { cookie: "staff=support" } })
        ).text();
        const assets = [
          ...html.matchAll(/\/_next\/static\/[^"\\]+\.(js|css)/g),
        ];
        return (
          await Promise.all(
            assets.map(async ([asset]) => (await fetch(one + asset)).text()),
          )
        ).join();
      }
      expect(
        (await assetsOf("/flags")).match(/Not in Git|--danger-wash:/g),
      ).toEqual(expect.arrayContaining(["Not in Git", "--danger-wash:"]));
      expect(await assetsOf("/")).not.toMatch(/Not in Git|--danger-wash/);
    });

    test("a reader, an app with no store and a store that is down each say why nothing can change", async () => {
      const reader = (await visit("support")).page;
      await reader.getByText("You may look, but not change.").waitFor();
      expect(
        await reader
          .getByRole("button", { name: /^(Kill|Revive) [a-z]/ })
          .count(),
      ).toBe(0);

      const bare = await app.serve({
        FLAGS_STORE_URL: "",
        FLAGS_KILL_TOKEN: "",
      });
      await (
        await visit("on-call", `${bare.url}/flags`)
      ).page
        .getByText("This app has no store")
        .waitFor();
      expect((await callHook("search", "", bare.url)).status).toBe(401);

      await redis.stop();
      const { page } = await visit("on-call");
      await page.getByText("Store unreadable").waitFor();
      await button(page, "Revive notice").waitFor();
      const response = await callHook("search");
      expect([response.status, (await response.json()).error]).toEqual([
        503,
        expect.stringContaining("The kill is NOT live"),
      ]);
    });
  },
);
