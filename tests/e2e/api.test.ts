import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OpenFeature } from "@openfeature/server-sdk";
import { buildSync } from "esbuild";
import type { Browser } from "playwright-core";
import {
  afterAll,
  afterEach,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { ROOT } from "../../scripts/paths";
import { PYTHON } from "../../scripts/python";
import { type App, newApp, scratchFolder } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { Folder, flagFile } from "../support/folder";
import { CHROMIUM, freePort, start, succeed } from "../support/processes";
import { stateText } from "../support/runtime";
import { ofrepValidator, SPECS } from "../unit/api/openapi";

const TOKEN = "a-token-for-this-test";
const PUBLIC = "client: { public: true }";
const RULES = { "bulk-export": { users: ["u_allowed_7"] } };

function flag(key: string, schema: string, fields: string) {
  return {
    [`src/lib/flags/defs/${key}.flag.ts`]: flagFile(key, schema, fields),
  };
}

const FILES = {
  "next.config.ts": `const config = { cacheComponents: true, basePath: "/app" };
export default config;`,
  ...flag(
    "bulk-export",
    "z.boolean()",
    `defaultValue: false, ${PUBLIC}, decide: async (context) => (await context.getUser?.())?.plan === "pro"`,
  ),
  ...flag("billing/currency", "z.string()", `defaultValue: "EUR", ${PUBLIC}`),
  ...flag("billing/seats", "z.int().min(1)", `defaultValue: 5, ${PUBLIC}`),
  ...flag("billing/eu/vat", "z.number()", `defaultValue: 21.5, ${PUBLIC}`),
  ...flag("billing/rate", "z.number()", `defaultValue: 1, ${PUBLIC}`),
  ...flag(
    "layout",
    "z.object({ columns: z.int() })",
    `defaultValue: { columns: 2 }, ${PUBLIC}`,
  ),
  ...flag("tags", "z.array(z.string())", `defaultValue: ["new"], ${PUBLIC}`),
  ...flag(
    "billing/hidden-margin",
    "z.string()",
    'defaultValue: "forty-percent"',
  ),
  // A recursive schema with rules that Zod has no method for, for ESLint and tsc to read.
  "src/lib/flags/schemas/site/Menu.schema.json": JSON.stringify({
    type: "object",
    properties: {
      items: { type: "array", items: { $ref: "#" }, uniqueItems: true },
    },
  }),
  "src/lib/flags/flags.config.ts": `import { configureFlags } from "./kit";
export interface User { id: string; plan?: string }
export interface Workspace { id: string }
export default configureFlags({
  context: (request) => ({
    async getUser() {
      const id = await request.cookie("user");
      if (await request.cookie("slow")) await new Promise((resolve) => setTimeout(resolve, 3000));
      return id ? { id, plan: await request.cookie("plan") } : null;
    },
  }),
});`,
  "src/app/layout.tsx": `import { Suspense } from "react";
import { FlagsProvider } from "@/components/flags/flags-provider";
import { pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";
export default function Layout({ children }: { children: React.ReactNode }) {
  return <html lang="en"><body>
    <FlagsProvider flags={resolveAllFlags().then(pickClientFlags)}><Suspense>{children}</Suspense></FlagsProvider>
  </body></html>;
}`,
  "src/app/page.tsx": `import { Flag } from "@/components/flags/flag";
export default function Page() {
  return <Flag when="bulk-export"><button>Export</button></Flag>;
}`,
  "src/app/live/page.tsx": `import { Flag } from "@/components/flags/flag";
import { LiveFlags } from "@/components/flags/live-flags";
export default function Page() {
  return <LiveFlags url="/app/api/flags"><input /><Flag when="bulk-export"><button>Export</button></Flag></LiveFlags>;
}`,
  "src/app/shell/layout.tsx": `import Link from "next/link";
import { Flag } from "@/components/flags/flag";
import { LiveFlags } from "@/components/flags/live-flags";
export default function Layout({ children }: { children: React.ReactNode }) {
  return <LiveFlags url="/app/api/flags">
    <Flag when="bulk-export"><button>Export</button></Flag>
    <Flag when="welcome-banner"><h1>Welcome</h1></Flag>
    <Link href="/shell/late" prefetch={false}>Next page</Link>
    <Link href="/shell?tab=2" prefetch={false}>Next tab</Link>
    {children}
  </LiveFlags>;
}`,
  "src/app/shell/page.tsx": `export default function Page() { return null; }`,
  "src/app/shell/late/page.tsx": `"use client";
import { lazy, Suspense } from "react";
// In a browser, this boundary's code arrives when the test says so.
const Form = lazy(async () => {
  if (typeof window !== "undefined") await new Promise((resolve) => window.addEventListener("arrive", resolve));
  return { default: function Form() { return <input />; } };
});
export default function Page() {
  return <Suspense fallback={<p>Loading</p>}><Form /></Suspense>;
}`,
};

const EXPRESS_SERVER = `import express from "express";
import { createFlagsHandler } from "./src/lib/flags/api";
import { toMiddleware } from "./src/lib/flags/api/express";
express()
  .use("/api/flags", toMiddleware(createFlagsHandler()))
  .listen(Number(process.env.PORT), "127.0.0.1", () => console.log("Ready"));`;

const VALUES = {
  "bulk-export": true,
  "billing/currency": "EUR",
  "billing/seats": 5,
  "billing/eu/vat": 21.5,
  layout: { columns: 2 },
  tags: ["new"],
};

let app: App;
let service: Folder;
let browser: Browser;
let site: string;
let api: string;

/** Another origin, with one empty page. */
const shop = createServer((_, response) =>
  response.writeHead(200, { "content-type": "text/html" }).end(),
);
let shopUrl: string;

function link(folder: Folder, name: string) {
  const path = join(folder.dir, "node_modules", name);
  mkdirSync(join(path, ".."), { recursive: true });
  symlinkSync(join(ROOT, "node_modules", name), path);
}

async function setRules(rules: Record<string, unknown>) {
  app.write({ "store.json": stateText(rules) });
  await vi.waitFor(async () => {
    const response = await fetch(`${api}/flags`, {
      headers: { cookie: "user=u_allowed_7" },
    });
    expect(await response.json()).toMatchObject({
      "bulk-export": rules === RULES,
      "welcome-banner": true,
    });
  }, 30_000);
}

beforeAll(async () => {
  app = await newApp();
  await app.add("flags", "flags-api");
  app.write({ ...FILES, "store.json": stateText(RULES) });
  await succeed(app.flags("schemas"));
  await succeed(app.flags("sync"));
  await succeed(
    app.flags(
      "new",
      "menu",
      "--schema",
      "src/lib/flags/schemas/site/Menu.schema.json",
      "--yes",
    ),
  );
  await succeed(
    app.flags(
      "types",
      "--out",
      "src/generated",
      "--format",
      "typescript,zod,client,react,express",
    ),
  );

  await once(shop.listen(0, "127.0.0.1"), "listening");
  shopUrl = `http://localhost:${(shop.address() as AddressInfo).port}`;
  app.edit("src/app/api/flags/[[...path]]/route.ts", (text) =>
    text.replace(
      "allowedOrigins: []",
      `allowedOrigins: ["${shopUrl}"], maxStreams: 3`,
    ),
  );
  app.env = {
    FLAGS_API_TOKEN: TOKEN,
    FLAGS_STORE_URL: `file:${join(app.dir, "store.json")}`,
  };
  await app.build();
  site = `${(await app.serve()).url}/app`;
  api = `${site}/api/flags`;
  if (CHROMIUM) browser = await launchBrowser();
});

afterEach(() => setRules(RULES));

afterAll(async () => {
  await browser?.close();
  await OpenFeature.close();
  shop.close();
  service?.remove();
  await app?.dispose();
});

test("the installed and generated files pass the app's ESLint, tsc and flags check", async () => {
  expect(await app.run("npx", "eslint", "--max-warnings", "0")).toMatchObject({
    code: 0,
  });
  expect(await app.run("npx", "tsc", "--noEmit")).toMatchObject({
    code: 0,
    output: "",
  });
  await succeed(app.flags("check"));
});

test("no anonymous reply holds a server-only flag or an id from an allow-list", async () => {
  const types = ["hash", "typescript", "zod", "json-schema", "client"].map(
    (name) => `/type/${name}`,
  );
  const read = async (headers: Record<string, string>) => {
    const replies = await Promise.all([
      ...["/flags", "/flags/billing?format=env", ...types].map((path) =>
        fetch(api + path, { headers }),
      ),
      fetch(`${api}/ofrep/v1/evaluate/flags`, {
        method: "POST",
        headers,
        body: '{"context":{"targetingKey":"u_allowed_7"}}',
      }),
    ]);
    for (const { status, headers } of replies) {
      expect([status, headers.get("cache-control")]).toEqual([
        200,
        "private, no-store, no-transform",
      ]);
    }
    return (await Promise.all(replies.map((reply) => reply.text()))).join();
  };
  expect(await read({})).not.toMatch(/margin|forty|upload-limit|u_allowed_7/i);
  expect(await read({ "x-api-key": TOKEN })).toContain("forty-percent");
});

test.skipIf(!CHROMIUM)(
  "a browser gets what targets give it, and no targeted id, attribute or segment name",
  async () => {
    const targets = [
      { when: { segment: "quiet-launch" }, value: "CHF" },
      { when: { "user.plan": "platinum-tier" }, value: "JPY" },
    ];
    app.write({
      "store.json": JSON.stringify({
        version: 1,
        segments: {
          production: { "quiet-launch": { "user.id": ["u_1", "u_hidden_9"] } },
        },
        environments: {
          production: { ...RULES, "billing/currency": { targets } },
        },
      }),
    });
    const currencyOf = async (cookie: string) =>
      (await (await fetch(`${api}/flags`, { headers: { cookie } })).json())
        .billing.currency;
    await expect
      .poll(() => currencyOf("user=u_1"), { timeout: 30_000 })
      .toBe("CHF");
    expect(await currencyOf("user=u_2; plan=platinum-tier")).toBe("JPY");
    expect(await currencyOf("user=u_2")).toBe("EUR");

    const { page } = await openPage(browser, shopUrl, { user: "u_1" });
    onTestFinished(() => page.close());
    const urls = new Set([`${api}/flags`, `${api}/type/json-schema`]);
    page.on("request", (request) => {
      if (request.resourceType() === "script") urls.add(request.url());
    });
    const evaluated = page.waitForResponse(/ofrep\/v1\/evaluate/);
    const html = await (await page.goto(`${site}/live`)).text();
    const bulk = await (await evaluated).text();
    const payload = await page.request.get(`${site}/live`, {
      headers: { rsc: "1" },
    });
    const personal = [html, bulk, await payload.text()];
    const others = [...urls].map(async (url) => (await fetch(url)).text());

    for (const text of personal) expect(text).toContain("CHF");
    expect(urls.size).toBeGreaterThan(2);
    expect([...personal, ...(await Promise.all(others))].join()).not.toMatch(
      /quiet-launch|platinum-tier|u_hidden_9|user\.plan/,
    );
  },
);

test("a large or deep body is turned down", async () => {
  const post = async (body: BodyInit) => {
    const init = { method: "POST", body, duplex: "half" };
    return (await fetch(`${api}/ofrep/v1/evaluate/flags`, init)).status;
  };
  expect(await post("x".repeat(100_000))).toBe(413);
  expect(await post(new Blob(["x".repeat(100_000)]).stream())).toBe(413);
  expect(await post("[".repeat(33) + "]".repeat(33))).toBe(400);
});

test("event streams are capped, and a caller that leaves frees its place", async () => {
  const open = () => fetch(`${api}/events`);
  const streams = [await open(), await open(), await open(), await open()];
  expect(streams.map(({ status }) => status)).toEqual([200, 200, 200, 429]);
  await Promise.all(streams.map(({ body }) => body?.cancel()));
  const next = await vi.waitUntil(async () => {
    const response = await open();
    return response.ok && response;
  }, 10_000);
  await next.body?.cancel();
});

test("an open event stream does not hold up the server's shutdown", async () => {
  const { url, child, result } = await app.serve();
  const stream = await fetch(`${url}/app/api/flags/events`);
  child.kill("SIGTERM");
  await vi.waitUntil(() => child.exitCode !== null, 20_000);
  expect(await stream.text()).toContain("refetchEvaluation");
  expect((await result).output).not.toMatch(/error/i);
});

test("OpenFeature's server provider reads every type of value, and a kill beats its default", async () => {
  await OpenFeature.setProviderAndWait(
    new OFREPProvider({
      baseUrl: api,
      headers: [["Authorization", `Bearer ${TOKEN}`]],
    }),
  );
  const client = OpenFeature.getClient();
  client.setContext({ targetingKey: "u_1", plan: "pro" });
  expect({
    "bulk-export": await client.getBooleanValue("bulk-export", false),
    "billing/currency": await client.getStringValue("billing/currency", ""),
    "billing/seats": await client.getNumberValue("billing/seats", 0),
    "billing/eu/vat": await client.getNumberValue("billing/eu/vat", 0),
    layout: await client.getObjectValue("layout", {}),
    tags: await client.getObjectValue("tags", []),
  }).toEqual(VALUES);
  expect((await client.getBooleanDetails("nope", true)).errorCode).toBe(
    "FLAG_NOT_FOUND",
  );

  await setRules({ "bulk-export": { enabled: false } });
  expect(await client.getBooleanValue("bulk-export", true)).toBe(false);
});

test.skipIf(!PYTHON || !SPECS)(
  "OpenFeature's Python provider reads every type of value, and a kill beats its default",
  async () => {
    const script = `
import json, sys
from openfeature import api
from openfeature.contrib.provider.ofrep import OFREPProvider
from openfeature.evaluation_context import EvaluationContext

api.set_provider(OFREPProvider(sys.argv[1], headers_factory=lambda: {"X-API-Key": "${TOKEN}"}, timeout=60))
client, who = api.get_client(), EvaluationContext("u_1", {"plan": "pro"})
reads = [
    client.get_boolean_details("bulk-export", sys.argv[2] == "true", who),
    client.get_string_details("billing/currency", "", who),
    client.get_integer_details("billing/seats", 0, who),
    client.get_float_details("billing/eu/vat", 0.0, who),
    client.get_float_details("billing/rate", 0.0, who),
    client.get_object_details("layout", {}, who),
    client.get_object_details("tags", [], who),
    client.get_boolean_details("nope", True, who),
]
print(json.dumps({read.flag_key: read.error_code or read.value for read in reads}))`;
    const env = {
      PYTHONPATH: join(SPECS, "ofrep-python"),
      PYTHONDONTWRITEBYTECODE: "1",
    };
    async function read(callersDefault: boolean) {
      const { stdout, output } = await start(
        PYTHON,
        ["-c", script, api, `${callersDefault}`],
        app.dir,
        env,
      ).result;
      expect(stdout, output).not.toBe("");
      return JSON.parse(stdout);
    }
    expect(await read(false)).toEqual({
      ...VALUES,
      "billing/rate": 1,
      nope: "FLAG_NOT_FOUND",
    });
    await setRules({ "bulk-export": { enabled: false } });
    expect((await read(true))["bulk-export"]).toBe(false);
  },
);

test.skipIf(!CHROMIUM)(
  "OpenFeature's web provider, on another origin, reads every type of value and hears of a kill",
  async () => {
    const contents = `
    import { OFREPWebProvider } from "@openfeature/ofrep-web-provider";
    import { OpenFeature } from "@openfeature/web-sdk";
    const fetchImplementation = (request) => fetch(request, { credentials: "include" });
    const provider = new OFREPWebProvider({ baseUrl: "${api}", fetchImplementation });
    window.ready = OpenFeature.setProviderAndWait(provider, { targetingKey: "anyone" });
    window.client = OpenFeature.getClient();`;
    const [bundle] = buildSync({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      write: false,
    }).outputFiles;
    const { page, problems } = await openPage(browser, shopUrl, {
      user: "u_1",
      plan: "pro",
    });
    onTestFinished(() => page.close());
    const unchanged = page.waitForResponse(
      (response) => response.status() === 304,
    );
    await page.addScriptTag({ content: bundle?.text });

    const values = await page.evaluate(`ready.then(() => ({
    status: client.providerStatus,
    "bulk-export": client.getBooleanValue("bulk-export", false),
    "billing/currency": client.getStringValue("billing/currency", ""),
    "billing/seats": client.getNumberValue("billing/seats", 0),
    "billing/eu/vat": client.getNumberValue("billing/eu/vat", 0),
    layout: client.getObjectValue("layout", {}),
    tags: client.getObjectValue("tags", []),
    hidden: client.getStringDetails("billing/hidden-margin", "").errorCode,
  }))`);
    expect(values).toEqual({
      ...VALUES,
      status: "READY",
      hidden: "FLAG_NOT_FOUND",
    });

    await unchanged;
    await setRules({ "bulk-export": { enabled: false } });
    await page.waitForFunction(
      'client.getBooleanValue("bulk-export", true) === false',
    );
    expect(problems).toEqual([]);
  },
);

test.skipIf(!SPECS)(
  "the built app's replies fit OFREP's OpenAPI file",
  async () => {
    const { reply } = ofrepValidator();
    const post = (path: string, body = '{"context":{"targetingKey":"u_1"}}') =>
      fetch(`${api}/ofrep/v1/evaluate/flags${path}`, { method: "POST", body });
    expect(await reply("bulk", await post(""))).toEqual([]);
    expect(await reply("bulk", await post("", "{"))).toEqual([]);
    for (const key of [...Object.keys(VALUES), "nope"]) {
      expect(
        await reply("single", await post(`/${encodeURIComponent(key)}`)),
        key,
      ).toEqual([]);
    }
  },
);

test.skipIf(!CHROMIUM)(
  "an open page loses a feature at a kill, with no reload",
  async () => {
    const { page, problems } = await openPage(browser, shopUrl, {
      user: "u_1",
      plan: "pro",
    });
    onTestFinished(() => page.close());
    const following = page.waitForResponse(/ofrep/);
    await page.goto(`${site}/live`);
    await following;
    await page.fill("input", "half-typed");
    const button = page.getByRole("button", { name: "Export" });
    await button.waitFor();

    const delays: number[] = [];
    while (delays.length < 9) {
      await page.evaluate(`window.goneAt = new Promise((resolve) =>
        new MutationObserver(() => document.querySelector("button") || resolve(Date.now()))
          .observe(document.body, { childList: true, subtree: true })); 0`);
      const killedAt = Date.now();
      await setRules({ "bulk-export": { enabled: false } });
      await button.waitFor({ state: "detached" });
      delays.push((await page.evaluate<number>("goneAt")) - killedAt);
      await setRules(RULES);
      await button.waitFor();
    }
    delays.sort((a, b) => a - b);
    console.info(`From a kill to its page, in ms: ${delays.join(", ")}.`);

    expect([await page.inputValue("input"), problems]).toEqual([
      "half-typed",
      [],
    ]);
  },
);

describe.skipIf(!CHROMIUM)("below <LiveFlags>", () => {
  const BANNER_OFF = { ...RULES, "welcome-banner": { enabled: false } };

  async function openShell(
    path = "",
    cookies = { user: "u_1", plan: "pro" },
    headers = {},
  ) {
    const opened = await openPage(browser, shopUrl, cookies);
    const { page } = opened;
    onTestFinished(() => page.close());
    await page.setExtraHTTPHeaders(headers);
    const following = page.waitForResponse(/ofrep/);
    await page.goto(`${site}/shell${path}`);
    await following;
    return {
      ...opened,
      banner: page.getByText("Welcome"),
      button: page.getByRole("button", { name: "Export" }),
    };
  }

  test("a slow getUser costs no good value, and the page asks again", async () => {
    const { page, banner, button } = await openShell();
    await page.context().addCookies([{ name: "slow", value: "1", url: site }]);
    app.write({ "store.json": stateText(BANNER_OFF) });
    await banner.waitFor({ state: "detached" });
    expect(await button.count()).toBe(1);

    await page.context().clearCookies();
    await button.waitFor({ state: "detached" });
  });

  test("a change keeps what was typed into a boundary that is not hydrated", async () => {
    const { page, banner, problems } = await openShell("/late");
    await page.fill("input", "half-typed");
    const asked = page.waitForResponse(/ofrep/);
    app.write({ "store.json": stateText(BANNER_OFF) });
    await (await asked).finished();
    await page.waitForTimeout(500);
    expect(await page.getByText("Loading").count()).toBe(0);

    await page.evaluate('dispatchEvent(new Event("arrive"))');
    await banner.waitFor({ state: "detached" });
    expect([await page.inputValue("input"), problems]).toEqual([
      "half-typed",
      [],
    ]);
  });

  test.each(["Next page", "Next tab"])(
    "the layout catches up with a sign-in after the link %s",
    async (name) => {
      const { page, button } = await openShell("", {
        user: "u_1",
        plan: "free",
      });
      expect(await button.count()).toBe(0);
      await page
        .context()
        .addCookies([
          { name: "plan", value: "pro", url: new URL(site).origin },
        ]);
      await page.getByRole("link", { name }).click();
      await button.waitFor();
    },
  );

  test("a kill arrives though every request carries the app's own bearer token", async () => {
    const { banner } = await openShell("", undefined, {
      authorization: "Bearer the-session",
    });
    await banner.waitFor();
    app.write({ "store.json": stateText(BANNER_OFF) });
    await banner.waitFor({ state: "detached" });
  });
});

test("only a page with <LiveFlags> loads its code", async () => {
  async function hasLiveCode(path: string) {
    const html = await (await fetch(site + path)).text();
    const scripts = [...html.matchAll(/\/_next\/static\/[^"\\]+\.js/g)];
    const texts = scripts.map(async ([script]) =>
      (await fetch(site + script)).text(),
    );
    return (await Promise.all(texts)).join().includes("/ofrep/v1/");
  }
  expect([await hasLiveCode(""), await hasLiveCode("/live")]).toEqual([
    false,
    true,
  ]);
});

test("another project compiles the client and reads flags, then falls back when a schema changes", async () => {
  service = scratchFolder();
  link(service, "zod");
  link(service, "@types/node");
  service.write({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({
      compilerOptions: {
        module: "nodenext",
        lib: ["es2023"],
        types: ["node"],
        strict: true,
        skipLibCheck: true,
      },
    }),
    "main.ts": `import { createFlagsClient } from "./flags/flags.client.js";
      const options = { url: process.argv[2], token: "${TOKEN}", timeoutMs: 30_000 };
      const root = createFlagsClient({ ...options, fallback: { tags: ["offline"] } });
      const { values, source, error } = await root.read({ context: { targetingKey: "u_1", plan: "pro" } });
      const seats: number = values.billing.seats;
      const eu = await createFlagsClient({ ...options, group: "billing/eu" }).read();
      console.log(JSON.stringify([values["bulk-export"], seats, values.tags, source, error?.reason, eu.source]));`,
  });
  const out = join(service.dir, "flags");
  const types = (...more: string[]) =>
    app.flags("types", "--out", out, ...more);
  const read = async (url: string) =>
    JSON.parse(await succeed(service.run("node", "main.js", url)));

  await succeed(types("--url", api));
  await succeed(service.run("tsc", "-p", "."));
  expect(await read(api)).toEqual([true, 5, ["new"], "server", null, "server"]);
  await succeed(types("--url", api, "--check"));
  const [, curl] = /`(curl [^`]+)`/.exec(
    new Folder(ROOT).read("docs/codegen.md"),
  );
  const variables = { API: api, FLAGS_API_TOKEN: TOKEN };
  expect(await start("sh", ["-c", curl], out, variables).result).toMatchObject({
    code: 0,
    output: "",
  });
  await succeed(app.flags("types", "--out", "local"));
  for (const name of ["types.ts", "zod.ts", "schema.json", "client.ts"]) {
    expect(app.read(`local/flags.${name}`)).toBe(
      service.read(`flags/flags.${name}`),
    );
  }

  // The changed app runs under Express, which needs no second build.
  app.write({
    ...flag("billing/seats", "z.string()", `defaultValue: "five", ${PUBLIC}`),
    "server.ts": EXPRESS_SERVER,
  });
  link(app, "express");
  const PORT = `${await freePort()}`;
  const server = start("node", ["--import", "tsx", "server.ts"], app.dir, {
    ...app.env,
    PORT,
  });
  onTestFinished(async () => void (await server.stop()));
  await vi.waitFor(() => expect(server.output()).toBe("Ready\n"), 60_000);
  const changed = `http://127.0.0.1:${PORT}/api/flags`;

  expect(await read(changed)).toEqual([
    false,
    5,
    ["offline"],
    "defaults",
    "hash-mismatch",
    "server",
  ]);
  const stale = {
    code: 1,
    output: expect.stringContaining("flags.client.ts is stale"),
  };
  expect(await types("--url", changed, "--check")).toMatchObject(stale);
  expect(await types("--check")).toMatchObject(stale);
});
