import { cpSync } from "node:fs";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import express from "express";
import type { Browser } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { installDemo } from "../../scripts/demo/install";
import { SOURCE } from "../../scripts/paths";
import { buildRegistry } from "../../scripts/registry/build";
import { serveRegistry } from "../../scripts/registry/server";
import { scratchFolder } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { flagFile, Folder } from "../support/folder";
import { CHROMIUM, succeed } from "../support/processes";
import { samplesOf } from "../support/samples";

let app: Folder;
let browser: Browser;
let url: string;

beforeAll(async () => {
  if (!CHROMIUM) return;
  const folder = scratchFolder();
  app = new Folder(join(folder.dir, "app"));
  app.env = { STORYBOOK_DISABLE_TELEMETRY: "1" };
  buildRegistry(folder.dir);
  const registry = await serveRegistry({
    folder: join(folder.dir, "public"),
  });
  await installDemo({
    app: app.dir,
    registry: registry.url,
    hasStories: true,
    signal: new AbortController().signal,
  }).finally(registry.close);

  const server = express()
    .get("/favicon.ico", (_, response) => void response.end())
    .use(express.static(join(app.dir, "storybook-static")))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  browser = await launchBrowser();
  return async () => {
    await browser.close();
    server.close();
    folder.remove();
  };
});

async function build() {
  await succeed(app.run("npm", "run", "build-storybook", "--", "--quiet"));
}

describe.skipIf(!CHROMIUM)("the demo's built Storybook", () => {
  beforeAll(build);

  test.each([
    ["export--locked", "Comes with premium"],
    ["export--premium", "Export all"],
  ])("the story %s shows its branch", async (id, text) => {
    const { page, problems } = await openPage(
      browser,
      `${url}/iframe.html?id=${id}`,
    );
    expect(await page.locator(".card .button").textContent()).toBe(text);
    expect(problems).toEqual([]);
  });

  test("the toolbar wins over a story's parameters, lasts through a reload, and resets", async () => {
    const { page } = await openPage(
      browser,
      `${url}/?path=/story/export--premium`,
    );
    const story = page
      .frameLocator("#storybook-preview-iframe")
      .locator(".card .button");
    const expectStory = (text: string) =>
      expect.poll(() => story.textContent(), { timeout: 60_000 }).toBe(text);
    async function choose(option: string) {
      await page.getByRole("button", { name: "Override bulk-export" }).click();
      await page.getByRole("option", { name: option }).click();
    }

    await expectStory("Export all");
    await choose("bulk-export: false");
    await expectStory("Comes with premium");
    await page.waitForURL(/globals=/);
    await page.reload();
    await expectStory("Comes with premium");
    await choose("As in the story");
    await expectStory("Export all");
  });

  test("the flag file that imports server-only, like every other, stays out of the build", () => {
    expect(app.read("src/lib/flags/defs/monthly-quota.flag.ts")).toContain(
      'import "server-only"',
    );
    const built = Object.values(app.snapshot("storybook-static/assets")).join(
      "\n",
    );
    expect(built).toContain("Comes with premium");
    const traces = ["How many invoices", "Export every invoice", "ZodError"];
    expect(traces.filter((trace) => built.includes(trace))).toEqual([]);
  });

  test("the decorator and the toolbar fit Storybook's types, and a wrong value does not", async () => {
    app.write({
      "src/wrong.ts": `import "../.storybook/preview";
import { flagsToolbar } from "@/components/flags/storybook-toolbar";
flagsToolbar({ "invoice-layout": ["grid"] });
flagsToolbar({ "monthly-quota": [1] });`,
    });
    const { output } = await app.run("npx", "tsc");
    expect(output.match(/^\S+\(\d+/gm)).toEqual([
      "src/wrong.ts(3",
      "src/wrong.ts(4",
    ]);
  });
});

const SAMPLES = samplesOf("docs/storybook.md");

const MORE_STORIES = `import { useFlag } from "@/components/flags/flags-provider";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { ServerFlag } from "@/components/flags/server-flag";
import { getFlag } from "./lib/flags/runtime";

const Client = () => useFlag("model");
const Server = async ({ of }) => getFlag(of);

export default { title: "more" };

export const Model = {
  parameters: { flags: { model: "large" } },
  render: () => (
    <p>
      <FlagsTestProvider overrides={{ model: "own" }}><Client /></FlagsTestProvider> and <Server of="model" />
    </p>
  ),
};
export const Branch = {
  parameters: { flags: { "welcome-banner": false } },
  render: () => <ServerFlag when="welcome-banner" fallback="Off">On</ServerFlag>,
};
export const Unset = { render: () => <Server of="upload-limit-mb" /> };
export const Provided = {
  render: () => (
    <FlagsTestProvider overrides={{ "welcome-banner": false }}><ServerFlag when="welcome-banner" /></FlagsTestProvider>
  ),
};
`;

describe.skipIf(!CHROMIUM)("the manual's stories", () => {
  beforeAll(async () => {
    const install = ["install", "-D", "--prefer-offline", "--no-audit"];
    await succeed(app.run("npm", ...install, "@storybook/nextjs@10.6.5"));
    const defs = "lib/flags/defs";
    cpSync(join(SOURCE, defs), join(app.dir, "src", defs), { recursive: true });
    app.write({
      ...SAMPLES,
      ".storybook/preview.ts": SAMPLES[".storybook/preview.ts"].replace(
        "flagsToolbar({",
        'flagsToolbar({ model: ["gpt-4.1"],',
      ),
      "src/more.stories.tsx": MORE_STORIES,
      [`src/${defs}/model.flag.ts`]: flagFile(
        "model",
        "z.string()",
        'defaultValue: "small", client: { public: true }',
      ),
    });
    await succeed(app.flags("sync"));
  });

  /** Waits for a story, or the error in its place, to show this text. */
  async function expectStory(id: string, where: string, text: unknown) {
    const { page } = await openPage(browser, `${url}/iframe.html?id=${id}`);
    await expect
      .poll(() => page.locator(where).textContent(), { timeout: 60_000 })
      .toEqual(text);
    await page.close();
  }
  const expectText = (id: string, text: string) =>
    expectStory(id, "#storybook-root", text);
  const expectError = (id: string, text: string) =>
    expectStory(id, "#error-message", expect.stringContaining(text));

  describe.each(["nextjs-vite", "nextjs"])("on @storybook/%s", (framework) => {
    const main = SAMPLES[".storybook/main.ts"].replace(
      "nextjs-vite",
      framework,
    );

    describe("as the manual sets them up", () => {
      beforeAll(() => {
        app.write({ ".storybook/main.ts": main });
        return build();
      });

      test.each([
        ["components-banner--shown", "Welcome back"],
        ["components-banner--hidden", "Your projects"],
        ["components-upload--large", "Up to 500 MB"],
        ["more--branch", "Off"],
      ])("%s shows %j", (id, text) => expectText(id, text));

      test.each([
        ["more--unset", "Set it in the story's parameters.serverFlags"],
        ["more--provided", "or parameters.flags in a story"],
      ])("%s fails, and says %j", (id, text) => expectError(id, text));

      test("the toolbar's gpt-4.1 beats a story's own provider, reaches server code, and lasts through a reload", async () => {
        const { page } = await openPage(
          browser,
          `${url}/?path=/story/more--model`,
        );
        const story = page
          .frameLocator("#storybook-preview-iframe")
          .locator("#storybook-root");
        const shows = (text: string) =>
          expect
            .poll(() => story.textContent(), { timeout: 60_000 })
            .toBe(text);
        await shows("own and large");
        await page.getByRole("button", { name: "Override model" }).click();
        await page.getByRole("option", { name: "model: gpt-4.1" }).click();
        await shows("gpt-4.1 and gpt-4.1");
        await page.waitForURL(/globals=/);
        await page.reload();
        await shows("gpt-4.1 and gpt-4.1");
        await page.close();
      });

      test("no flag file is in the build", () => {
        const built = Object.values(app.snapshot("storybook-static")).join();
        expect(built).toContain("Up to ");
        const traces = ["How many invoices", "The largest upload"];
        expect(traces.filter((trace) => built.includes(trace))).toEqual([]);
      });
    });

    test("without the preset, a server component's story names it, and the others work", async () => {
      app.write({ ".storybook/main.ts": main.replace(/addons: .*/, "") });
      await build();
      await expectError("more--branch", "storybook/preset.ts");
      await expectError("components-upload--large", "storybook/preset.ts");
      await expectText("components-banner--hidden", "Your projects");
    });
  });
});
