// The manual's own samples and configs, in each real runner.

import { randomBytes } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { type App, newApp } from "../support/app";
import { flagFile } from "../support/folder";
import {
  CHROMIUM,
  type Env,
  freePort,
  start,
  succeed,
} from "../support/processes";
import { samplesOf } from "../support/samples";

const RUNNERS = [
  "jest@30.5.2",
  "jest-environment-jsdom@30.5.2",
  "vitest@4.1.12",
  "@playwright/test@1.66.1",
  "@testing-library/react@16.3.3",
  "@testing-library/dom@10.4.2",
];

const SAMPLES = samplesOf("docs/testing.md");

const PAGE = `import { ServerFlag } from "@/components/flags/server-flag";

export default function Page() {
  return <h1><ServerFlag when="welcome-banner" fallback="Projects">Welcome!</ServerFlag></h1>;
}
`;

const TRAPS = `import { expect, jest, test } from "@jest/globals";
import { render } from "@testing-library/react";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { ServerFlag } from "@/components/flags/server-flag";
import { explainFlags, getFlag } from "@/lib/flags/runtime";
import { mockFlags, withFlags } from "@/lib/flags/testing";

test("the secret is set, and a flag that imports server-only loads", async () => {
  expect(process.env.FLAGS_SECRET).toHaveLength(43);
  expect(await getFlag("private")).toBe(false);
});

test("the file store's rules are in force", async () => {
  expect(await getFlag("stored")).toBe("für alle");
});

test("an id that is not ASCII has its variant", async () => {
  const flags = await explainFlags({ getUser: () => ({ id: "zoë@example.com" }) });
  expect(flags["button-style"]).toEqual({ value: "solid", reason: "decide" });
});

test("with no mock of next/headers, nobody is signed in", async () => {
  expect((await explainFlags())["button-style"].reason).toBe("default");
});

test("an override that cannot take effect throws", () => {
  expect(() => withFlags({ "upload-limit-mb": 0 }, () => {})).toThrow("fails the schema");
  expect(() => render(<FlagsTestProvider overrides={{ "welcome-baner": false }} />)).toThrow("is not a client flag");
  expect(() =>
    render(<FlagsTestProvider overrides={{ "welcome-banner": false }}><ServerFlag when="welcome-banner" /></FlagsTestProvider>),
  ).toThrow("Use mockFlags");
});

test("overrides hold across a module reset", async () => {
  const restore = mockFlags({ "welcome-banner": false });
  jest.resetModules();
  const fresh = await import("@/lib/flags/runtime");
  await import("@/lib/flags/testing");
  expect(fresh.getFlag).not.toBe(getFlag);
  expect(await withFlags({ "upload-limit-mb": 2 }, fresh.resolveAllFlags)).toMatchObject({ "upload-limit-mb": 2, "welcome-banner": false });
  restore();
  expect(await fresh.getFlag("welcome-banner")).toBe(true);
});
`;

const OWN_SERVER = `import { once } from "node:events";
import { createServer } from "node:http";
import { expect, test } from "@playwright/test";
import next from "next";
import { mockFlags } from "@/lib/flags/testing";

test("mockFlags reaches the bundles of a server in this process", async () => {
  const app = next({ dev: false });
  await app.prepare();
  const server = createServer(app.getRequestHandler()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const html = async () => (await fetch("http://127.0.0.1:" + server.address().port)).text();
  expect(await html()).toContain("<h1>Welcome!</h1>");
  const restore = mockFlags({ "welcome-banner": false });
  expect(await html()).toContain("<h1>Projects</h1>");
  restore();
  expect(await html()).toContain("<h1>Welcome!</h1>");
  server.close();
});
`;

const UNIT_TESTS = Object.entries({
  ...SAMPLES,
  "src/traps.test.jsx": TRAPS,
}).filter(([path]) => path.includes(".test."));

const newSecret = () => randomBytes(32).toString("base64url");
const secret = newSecret();
let app: App;

const npx = (args: string, env: Env = {}) =>
  start("npx", ["--no", "--", ...args.split(" ")], app.dir, env).result;

beforeAll(async () => {
  app = await newApp();
  await app.add("flags", "flags-toolbar");
  await succeed(
    app.run(
      "npm",
      "install",
      "-D",
      "--prefer-offline",
      "--no-audit",
      ...RUNNERS,
    ),
  );
  app.setCacheComponents(false);
  app.write({
    ...SAMPLES,
    ".env": `FLAGS_SECRET=${secret}\n`,
    "src/app/page.tsx": PAGE,
    "src/lib/flags/defs/private.flag.ts": flagFile(
      "private",
      "z.boolean()",
      "defaultValue: false",
      'import "server-only";',
    ),
    "src/lib/flags/defs/stored.flag.ts": flagFile(
      "stored",
      "z.string()",
      'defaultValue: ""',
    ),
    "state.json": JSON.stringify({
      version: 1,
      environments: { test: { stored: { value: "für alle" } } },
    }),
  });
  await succeed(app.flags("sync"));
  return () => app.dispose();
});

describe("Jest, as Next.js sets it up", () => {
  const env = { FLAGS_STORE_URL: "file:state.json" };
  beforeAll(() => app.write(Object.fromEntries(UNIT_TESTS)));

  test("passes the samples and the traps in jsdom", async () => {
    const output = await succeed(npx("jest --runInBand", env));
    expect(output).toMatch(/^Tests: +11 passed, 11 total/m);
    expect(output).not.toContain("console.");
  });

  test("passes those with no DOM in node, and the Flags SDK once jose is transpiled", async ({
    onTestFinished,
  }) => {
    onTestFinished(() => {
      app.setCacheComponents(false);
      app.remove("src/sdk.test.js");
    });
    app.write({
      "next.config.ts": 'export default { transpilePackages: ["jose"] };',
      "src/sdk.test.js": `import { sdkFlag } from "@/lib/flags/sdk";
import { withFlags } from "@/lib/flags/testing";
test("sdkFlag", () => withFlags({ private: true }, async () => {
  expect(await sdkFlag("private")(new Request("http://localhost"))).toBe(true);
}));`,
    });
    expect(
      await succeed(npx("jest --runInBand --env=node upload visitor sdk", env)),
    ).toMatch(/^Tests: +4 passed, 4 total/m);
  });
});

test("Vitest passes the same samples and traps", async () => {
  for (const [path, code] of UNIT_TESTS) {
    const ported = code
      .replace("@jest/globals", "vitest")
      .replace(/\bjest\b/g, "vi");
    app.write({ [path]: ported });
  }
  const env = { FLAGS_STORE_URL: "file:state.json", FLAGS_SECRET: secret };
  expect(await succeed(npx("vitest run", env))).toMatch(
    /Tests +11 passed \(11\)/,
  );
});

describe.skipIf(!CHROMIUM)("Playwright, against a build", () => {
  const playwright = async (args: string, env: Env = {}) =>
    npx(`playwright test --workers=1 --timeout=120000 ${args}`, {
      PORT: `${await freePort()}`,
      ...env,
    });

  beforeAll(async () => {
    app.write({ "e2e/own-server.spec.js": OWN_SERVER });
    const launch = JSON.stringify({ executablePath: CHROMIUM });
    app.edit("playwright.config.ts", (text) =>
      text.replace("use: {", `use: { launchOptions: ${launch},`),
    );
    await app.build();
  });

  test("passes the sample, and mockFlags reaches a server that a test starts", async () => {
    const output = await succeed(playwright("e2e"));
    expect(output).toContain("2 passed");
    expect(output).not.toContain("could not confirm");
  });

  test('passes it in an app with "type": "module" too', async ({
    onTestFinished,
  }) => {
    const manifest = app.read("package.json");
    const config = app.read("playwright.config.ts");
    onTestFinished(() =>
      app.write({ "package.json": manifest, "playwright.config.ts": config }),
    );
    app.write({
      "package.json": manifest.replace("{", '{ "type": "module",'),
      "playwright.config.ts": `import "./e2e/json-imports.mjs";\n${config}`,
    });
    expect(await succeed(playwright("banner"))).toContain("1 passed");
  });

  test("fails, and says why, when the app has another secret", async () => {
    const env = JSON.stringify({ FLAGS_SECRET: newSecret() });
    app.edit("playwright.config.ts", (text) =>
      text.replace("webServer: {", `webServer: { env: ${env},`),
    );
    const { code, output } = await playwright("banner");
    expect(output).toContain("would ignore this cookie");
    expect(code).toBe(1);
  });
});
