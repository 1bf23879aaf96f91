import { expect, onTestFinished, test, vi } from "vitest";
import { ROOT } from "../../scripts/paths";
import { newApp } from "../support/app";
import { thisRelease } from "../support/bunting";
import { Folder } from "../support/folder";
import { succeed } from "../support/processes";

test("the tutorial's commands work in their order, and print what it says", async () => {
  const [app, release] = [await newApp(), thisRelease()];
  onTestFinished(async () => {
    await app.dispose();
    release.remove();
  });
  const page = new Folder(ROOT).read("docs/tutorial.md");
  const blocks = [
    ...page.matchAll(/^```(\w+)(?: title="(.+)"| setup)?\n([^]*?)^```/gm),
  ];
  let host: string;
  const run = (script: string) =>
    app.run(
      "sh",
      "-ec",
      script
        .replace("npx git+<url>", `node ${release.dir}/scripts/bunting/bin.js`)
        .replaceAll("localhost:3000", host),
    );

  for (const [index, [, language, title, text]] of blocks.entries()) {
    if (title) app.write({ [title]: text });
    else if (text === "npm run dev\n")
      host = new URL((await app.serve({}, "dev")).url).host;
    else if (language === "sh") await succeed(run(text));
    else
      await vi.waitFor(
        async () => expect((await run(blocks[index - 1][3])).stdout).toBe(text),
        60_000,
      );
  }
  expect(app.has("src/lib/flags/defs/new-checkout.flag.ts")).toBe(false);
  expect(JSON.parse(app.read("flags.store.json")).environments).toEqual({
    development: {},
  });
});
