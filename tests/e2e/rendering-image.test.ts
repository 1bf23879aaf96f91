import { encryptOverrides } from "flags";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { newApp } from "../support/app";
import { succeed } from "../support/processes";

const FLAGS_SECRET = Buffer.alloc(32, 7).toString("base64url");
const PATIENTLY = { timeout: 60_000, interval: 200 };

const PAGE = `import { Suspense } from "react";
import { ToolbarValues } from "@/components/flags/toolbar-values";
import { getFlag } from "@/lib/flags/runtime";
const Banner = async () => <p>{"banner-" + (await getFlag("welcome-banner"))}</p>;
export default function Page() { return <><Suspense><Banner /></Suspense><ToolbarValues /></>; }
`;

const REVALIDATED = {
  "src/app/isr/page.tsx": `${PAGE}export const revalidate = 3;\n`,
};

const previewWith = (rules) =>
  JSON.stringify({ version: 1, environments: { preview: rules } });

const AT_RUN_TIME = {
  FLAGS_ENV: "preview",
  FLAGS_STORE_URL: "file:store/flags.json",
  FLAGS_SECRET,
};

let app;

beforeAll(async () => {
  app = await newApp();
  await app.add("flags", "flags-toolbar");
  await succeed(app.flags("sync"));
  app.write({ "src/app/page.tsx": PAGE });
});
afterAll(() => app?.dispose());

async function buildAndServe(cacheComponents, buildEnv) {
  app.setCacheComponents(cacheComponents);
  if (cacheComponents) app.remove("src/app/isr");
  else app.write(REVALIDATED);
  app.write({
    "store/flags.json": previewWith({ "welcome-banner": { enabled: false } }),
  });
  app.env = buildEnv;
  await app.build();
  app.env = {};
  const server = await app.serve(AT_RUN_TIME);
  const get = async (path, cookie = "") =>
    (await fetch(server.url + path, { headers: { cookie } })).text();
  return { server, get };
}

test("a server whose build lacked its settings names the cause and the fix", async () => {
  const { server, get } = await buildAndServe(false, {});
  expect(await get("/")).toContain("banner-true");
  await vi.waitFor(async () => {
    await get("/isr");
    expect(server.output()).toContain("[flags] A static page reads flags");
  }, PATIENTLY);
  expect(server.output()).toContain(
    `[flags] This build was made without the environment "preview" (it had "production"), or a store, or FLAGS_SECRET. So its static pages keep the build's flags, even after a kill. Run next build with FLAGS_AT_RUNTIME=1`,
  );
  await server.stop();

  const asBuilt = await app.serve();
  await vi.waitFor(async () => {
    const { headers } = await fetch(`${asBuilt.url}/isr`);
    expect(headers.get("x-nextjs-cache")).toBe("HIT");
  }, PATIENTLY);
  expect((await asBuilt.stop()).output).not.toContain("[flags]");
});

test.each([false, true])(
  "a build with FLAGS_AT_RUNTIME follows the server's environment, store and secret (cacheComponents %s)",
  async (cacheComponents) => {
    const { server, get } = await buildAndServe(cacheComponents, {
      FLAGS_AT_RUNTIME: "1",
    });
    const paths = cacheComponents ? ["/"] : ["/", "/isr"];
    for (const path of paths) expect(await get(path)).toContain("banner-false");
    expect(await get("/")).toContain("data-flag-values");

    app.write({ "store/flags.json": previewWith({}) });
    for (const path of paths) {
      await vi.waitFor(
        async () => expect(await get(path)).toContain("banner-true"),
        PATIENTLY,
      );
    }
    const off = await encryptOverrides(
      { "welcome-banner": false },
      FLAGS_SECRET,
    );
    expect(await get("/", `vercel-flag-overrides=${off}`)).toContain(
      "banner-false",
    );
    expect((await server.stop()).output).not.toMatch(/\[flags\]|Error/);
  },
);
