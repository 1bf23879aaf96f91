import { chromium, type Browser } from "playwright-core";
import { CHROMIUM } from "./processes";

export function launchBrowser() {
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** Opens a page with cookies of its own. `problems` gathers its warnings and errors. */
export async function openPage(
  browser: Browser,
  url: string,
  cookies: Record<string, string> = {},
) {
  const context = await browser.newContext();
  const { origin } = new URL(url);
  await context.addCookies(
    Object.entries(cookies).map(([name, value]) => ({
      name,
      value,
      url: origin,
    })),
  );
  const page = await context.newPage();
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (["warning", "error"].includes(message.type()))
      problems.push(message.text());
  });
  await page.goto(url);
  return { page, problems };
}
