import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import axe from "axe-core";
import type { Browser, Page } from "playwright-core";
import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { isFree } from "../../scripts/demo/ports";
import { ROOT } from "../../scripts/paths";
import { App, newApp, scratchFolder } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import {
  CHROMIUM,
  freePort,
  type Running,
  start,
  succeed,
} from "../support/processes";

const PATIENCE = { timeout: 60_000 };
let browser: Browser;

beforeAll(async () => {
  if (!CHROMIUM) return;
  browser = await launchBrowser();
  return () => browser.close();
});

const cookieOf = (overrides: object) => ({
  "flags-panel": encodeURIComponent(JSON.stringify(overrides)),
});
const button = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true });

async function visit(url: string, cookies?: Record<string, string>) {
  const opened = await openPage(browser, url, cookies);
  opened.page.setDefaultTimeout(PATIENCE.timeout);
  onTestFinished(() => opened.page.context().close());
  return opened;
}

/** The text of every response to a visit: the HTML, the RSC payload, scripts and styles. */
async function allThatIsSent(page: Page) {
  const bodies: Promise<string>[] = [];
  page.on("response", (response) =>
    bodies.push(response.text().catch(() => "")),
  );
  await page.reload({ waitUntil: "networkidle" });
  return (await Promise.all(bodies)).join("\n");
}

/** Calls setOverride as the panel would, and gives the reply. */
function callSetOverride(app: App, url: string, args: string[], cookie = "") {
  const { node } = JSON.parse(
    app.read(".next/server/server-reference-manifest.json"),
  );
  const id = Object.keys(node).find((id) =>
    JSON.stringify(node[id]).includes('"setOverride"'),
  );
  return fetch(url, {
    method: "POST",
    headers: { "next-action": `${id}`, origin: url, cookie },
    body: JSON.stringify(args),
  });
}

describe.skipIf(!CHROMIUM)("the demo", () => {
  let app: App;
  let demo: Running;
  let url: string;
  let registry: string;
  let busyPort: number;
  let startDemo: () => Running;

  async function untilReady(running: Running) {
    await Promise.race([
      vi.waitUntil(() => running.output().includes("Ctrl-C"), {
        timeout: 600_000,
      }),
      succeed(running.result),
    ]);
    url = /Demo +(\S+)/.exec(running.output())![1];
    registry = /Registry +(\S+)/.exec(running.output())![1];
    // The first request compiles the page.
    await (await fetch(url)).text();
  }

  beforeAll(async () => {
    const folder = scratchFolder();
    app = new App(join(folder.dir, "app"));
    busyPort = await freePort();
    const squatter = createServer().listen(busyPort, "127.0.0.1");
    await once(squatter, "listening");
    const env = { BUNTING_DEMO_FOLDER: folder.dir, PORT: `${busyPort}` };
    startDemo = () => start("tsx", ["scripts/demo.ts"], ROOT, env);
    await untilReady((demo = startDemo()));
    return async () => {
      squatter.close();
      await demo.stop("SIGTERM");
      await app.dispose();
      folder.remove();
    };
  });

  const expectCards = (page: Page, values: string) =>
    expect
      .poll(
        async () =>
          (await page.locator(".card-flag b").allTextContents()).join(" "),
        PATIENCE,
      )
      .toBe(values);

  describe("under npm start", () => {
    test("it passes over a busy port, and prints shadcn lines that work", async () => {
      expect(new URL(url).port).not.toBe(`${busyPort}`);
      const lines = [...demo.output().matchAll(/npx shadcn add (\S+)/g)];
      const items = await Promise.all(
        lines.map(async ([, item]) => (await fetch(item)).json()),
      );
      expect(items.map(({ name }) => name)).toEqual(["flags", "flags-panel"]);
      expect(app.has("node_modules/storybook")).toBe(false);
      expect((await app.flags("check")).output).toContain(
        "6 registered, 6 files, 4 client-exposed",
      );
    });

    test("a second run points to the first", async () => {
      const output = await succeed(startDemo().result);
      expect(output).toContain("The demo is already running");
      expect(output).toContain(`Demo      ${url}`);
    });

    test("the user changes the rollout and the split, and the plan the other two", async () => {
      const { page, problems } = await visit(url);
      await button(page, "Flags").waitFor();
      await expectCards(page, 'true 20 false "board"');
      await button(page, "u_6").click();
      await expectCards(page, 'false 20 false "cards"');
      await button(page, "premium").click();
      await expectCards(page, 'false 200 true "cards"');
      expect(problems).toEqual([]);
    });

    test("an override of a server-only flag changes the server's output for that browser alone", async () => {
      const [{ page, problems }, other] = [await visit(url), await visit(url)];
      const html = async ({ request }: Page) => (await request.get(url)).text();
      await button(page, "Flags").click();
      await page.getByRole("spinbutton", { name: "monthly-quota" }).fill("75");
      await button(page, "Set monthly-quota").click();
      await expectCards(page, 'true 75 false "board"');

      expect(await html(page)).toContain("of 75 this month");
      expect(await html(other.page)).toContain("of 20 this month");
      expect(await page.context().cookies()).toMatchObject([
        { name: "flags-panel", value: "%7B%22monthly-quota%22%3A75%7D" },
      ]);
      await button(page, "Reset all").click();
      await expectCards(page, 'true 20 false "board"');
      expect(await page.context().cookies()).toEqual([]);
      expect(problems).toEqual([]);
    });

    test("the keyboard alone opens it, searches, overrides, resets, previews and closes", async () => {
      const { page } = await visit(url);
      const press = async (...keys: string[]) => {
        for (const key of keys) await page.keyboard.press(key);
      };
      await page
        .context()
        .grantPermissions(["clipboard-read", "clipboard-write"]);
      await button(page, "Flags").press("Enter");
      await page.keyboard.type("chart");
      await press("Tab", "Space");
      await expectCards(page, 'false 20 false "board"');
      await press("Tab", "Enter");
      await expectCards(page, 'true 20 false "board"');
      await press("Tab", "Tab", "Enter", "Tab", "ArrowRight", "Tab", "Enter");
      await button(page, "Copied").waitFor();
      expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
        "npm run flags -- set revenue-chart --env development --rollout 41",
      );
      await press("Escape");
      expect(await page.getByRole("dialog").count()).toBe(0);
      expect(await page.locator(":focus").textContent()).toBe("Flags");
    });

    test("the slider takes whole steps from a ramp's fractional share", async () => {
      const { page } = await visit(url);
      await button(page, "Flags").click();
      await button(page, "Rollout of quota-forecast").click();
      await page.getByRole("slider").press("Home");
      await page.keyboard.press("ArrowRight");
      expect(await page.getByText(/^--env/).textContent()).toBe(
        "--env development --rollout 1",
      );
    });

    test.each([
      ["light", 1440],
      ["dark", 1440],
      ["light", 320],
      ["dark", 320],
    ] as const)(
      "in %s at %i px, axe finds nothing, and the panel fits",
      async (colorScheme, width) => {
        const { page } = await visit(
          url,
          cookieOf({ "bulk-export": true, "payment-reminders": true }),
        );
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 900 });
        await button(page, /^Flags/).click();
        await page.getByText("a kill beats it").waitFor();
        await button(page, "Rollout of bulk-export").click();
        await page.evaluate(axe.source);
        const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
        expect(
          violations.flatMap(({ id, nodes }) =>
            nodes.map(({ html }) => `${id}: ${html}`),
          ),
        ).toEqual([]);

        const list = page.getByRole("dialog").getByRole("list");
        expect(
          await list.evaluate((one) => one.scrollWidth - one.clientWidth),
        ).toBe(0);
        expect((await list.boundingBox())?.x).toBeGreaterThan(0);
      },
    );

    test("an interrupt ends both servers, and the next run installs no package", async () => {
      const ports = () =>
        [url, registry].map((one) => Number(new URL(one).port));
      expect((await demo.stop("SIGINT")).code).toBe(0);
      expect(await isFree(ports()[0])).toBe(true);
      expect(await isFree(ports()[1])).toBe(true);

      await untilReady((demo = startDemo()));
      expect(await (await fetch(url)).text()).toContain("of 20 this month");
      expect(demo.output()).not.toContain("Installing");
    });
  });

  describe("built for production", () => {
    let output: string;

    beforeAll(async () => {
      await demo.stop("SIGTERM");
      // The demo's store would make every read dynamic.
      app.remove(".env.local");
      app.write({
        "src/app/plain/page.tsx": `import { getFlag } from "@/lib/flags/runtime";
export default async function Page() {
  return <p>{String(await getFlag("revenue-chart", { visitorId: "u_17" }))}</p>;
}`,
      });
      output = await app.build();
      ({ url } = await app.serve());
    });

    test("a page with the panel and a flag in it stays static", () => {
      expect(output).toContain("○ /plain");
    });

    test("it ignores the same cookie, and sends none of the panel's data, code or styles", async () => {
      const { page, problems } = await visit(
        url,
        cookieOf({ "monthly-quota": 75 }),
      );
      const sent = await allThatIsSent(page);
      await expectCards(page, 'true 20 false "board"');
      expect(sent).toContain("of 20 this month");
      const traces = [
        "How many invoices",
        "isPublic",
        "Search flags",
        "--accent-wash",
      ];
      expect(traces.filter((trace) => sent.includes(trace))).toEqual([]);
      expect(await page.getByRole("complementary").count()).toBe(0);
      expect(problems).toEqual([]);
    });

    test("it refuses the panel's action", async () => {
      const reply = await callSetOverride(app, url, ["monthly-quota", "75"]);
      expect(await reply.text()).toContain("You may not change flags here.");
      expect(reply.headers.get("set-cookie")).toBe(null);
    });
  });
});

describe.skipIf(!CHROMIUM)("a new app with an access check", () => {
  let app: App;

  beforeAll(async () => {
    app = await newApp();
    await app.add("flags", "flags-panel");
    app.edit("src/lib/flags/flags.config.ts", (text) =>
      `import { panelOverrides } from "./panel";\n${text}`.replace(
        "configureFlags({",
        `$& overrides: panelOverrides({ allow: async (request) => (await request.cookie("role")) === "staff" }),`,
      ),
    );
    app.write({
      "src/app/page.tsx": `import { Suspense } from "react";
import { FlagsPanel } from "@/components/flags/flags-panel";
import { getFlag } from "@/lib/flags/runtime";

async function Limit() {
  return <h1>{await getFlag("upload-limit-mb")}</h1>;
}

export default function Page() {
  return <main><Suspense><Limit /></Suspense><FlagsPanel /></main>;
}`,
    });
  });
  afterAll(() => app.dispose());

  test("the app's ESLint finds nothing", async () => {
    expect(await app.run("npx", "eslint")).toMatchObject({
      code: 0,
      stdout: "",
    });
  });

  test.each([true, false])(
    "with cacheComponents %s, production opens the panel to those whom it allows, and to no one else",
    async (isOn) => {
      app.setCacheComponents(isOn);
      await app.build();
      const { url, stop } = await app.serve();
      onTestFinished(async () => void (await stop()));

      const staff = await visit(url, { role: "staff" });
      await button(staff.page, "Flags").click();
      await staff.page.getByRole("spinbutton").fill("75");
      await staff.page.keyboard.press("Enter");
      await staff.page.getByRole("heading", { name: "75" }).waitFor();
      expect(staff.problems).toEqual([]);
      expect(await allThatIsSent(staff.page)).toContain("The largest upload");

      const guest = await visit(url, cookieOf({ "upload-limit-mb": 75 }));
      expect(await allThatIsSent(guest.page)).not.toMatch(
        /upload-limit-mb|Search flags/,
      );
      expect(await guest.page.locator("h1").textContent()).toBe("10");

      const args = ["upload-limit-mb", "75"];
      const [allowed, refused] = await Promise.all(
        ["role=staff", "role=guest"].map((cookie) =>
          callSetOverride(app, url, args, cookie),
        ),
      );
      expect(allowed.headers.get("set-cookie")).toContain("flags-panel=");
      expect(refused.headers.get("set-cookie")).toBe(null);
    },
  );
});
