import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import express from "express";
import type { Browser } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { installDemo } from "../../scripts/demo/install";
import { buildRegistry } from "../../scripts/registry/build";
import { serveRegistry } from "../../scripts/registry/server";
import { scratchFolder } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { Folder } from "../support/folder";
import { CHROMIUM, succeed } from "../support/processes";

describe.skipIf(!CHROMIUM)("the demo's built Storybook", () => {
  let app: Folder;
  let browser: Browser;
  let url: string;

  beforeAll(async () => {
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
    await succeed(app.run("npm", "run", "build-storybook"));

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
