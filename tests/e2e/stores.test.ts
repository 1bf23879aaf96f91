import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { HAS_DATABASES } from "../../scripts/databases/all";
import { startPostgres } from "../../scripts/databases/postgres";
import { startCluster } from "../../scripts/databases/redis";
import { startUpstash } from "../../scripts/databases/upstash";
import { newApp } from "../support/app";
import { start, succeed } from "../support/processes";

const route = (runtime) => `import { getFlag } from "@/lib/flags/runtime";
export const runtime = "${runtime}";
export const GET = async () => Response.json(await getFlag("upload-limit-mb"));
`;

const FILES = {
  // Cache Components rules out the Edge runtime. Only the last build checks types.
  "next.config.ts":
    "const config = { typescript: { ignoreBuildErrors: Boolean(process.env.QUICK) } };\nexport default config;\n",
  "src/app/node/route.ts": route("nodejs"),
  "src/app/edge/route.ts": route("edge"),
  "read.ts":
    'import { getFlag } from "@/lib/flags/runtime";\nvoid getFlag("upload-limit-mb").then(console.log);\n',
};

const eventually = (check) =>
  vi.waitFor(check, { timeout: 60_000, interval: 200 });
const served = async (url) => (await fetch(url)).json();

// The tests add the items one after another, so that their absence is tried too.
describe.skipIf(!HAS_DATABASES)(
  "an app whose store only FLAGS_STORE_URL names",
  () => {
    let app;
    const services = {};
    let limit = 20;

    const run = (env, ...command) =>
      start("tsx", command, app.dir, { ...env, FLAGS_ENV: "production" })
        .result;
    const flags = (env, line) =>
      run(env, "scripts/flags.ts", ...line.split(" "), "--env", "production");
    const publish = async ({ env }) => {
      await succeed(
        flags(env, `set upload-limit-mb --value ${++limit} --apply --force`),
      );
      return limit;
    };

    async function build(bundler, env?) {
      const next = ["node_modules/next/dist/bin/next", "build", bundler];
      const output = await succeed(start("node", next, app.dir, env).result);
      expect(output).not.toMatch(/stores\/|by-url|\[flags\]/);
    }

    async function expectToFollow(service, paths) {
      const first = await publish(service);
      const server = await app.serve(service.env);
      const values = () =>
        Promise.all(paths.map((path) => served(server.url + path)));
      await eventually(async () =>
        expect(await values()).toEqual(paths.map(() => first)),
      );
      const second = await publish(service);
      await eventually(async () =>
        expect(await values()).toEqual(paths.map(() => second)),
      );
      return server;
    }

    async function expectToLack(service, item) {
      const server = await app.serve(service.env);
      expect(await served(`${server.url}/node`)).toBeTypeOf("number");
      await eventually(() =>
        expect(server.output()).toContain(`Add the item ${item}.`),
      );
      expect((await server.stop()).output).not.toContain("s3same");
    }

    beforeAll(async () => {
      [app, services.postgres, services.redis, services.upstash] =
        await Promise.all([
          newApp(),
          startPostgres(),
          startCluster(),
          startUpstash(),
        ]);
      await app.add("flags");
      app.write(FILES);
    });
    afterAll(() =>
      Promise.all(
        [app, ...Object.values(services)].map((one) => one?.dispose()),
      ),
    );

    test("with no add-on it builds, and the app and the CLI name the item to add", async () => {
      await build("--turbopack", { QUICK: "1" });
      await expectToLack(services.redis, "flags-redis");
      expect(
        await flags(services.postgres.env, "kill welcome-banner --apply"),
      ).toMatchObject({
        code: 1,
        output: expect.stringMatching(
          /Add the item flags-postgres[^]*NOT live|NOT live[^]*Add the item flags-postgres/,
        ),
      });
    });

    test("on webpack, it follows PostgreSQL, and Upstash on the Edge runtime too", async () => {
      await app.add("flags-postgres", "flags-upstash");
      await build("--webpack", { QUICK: "1" });
      await (await expectToFollow(services.postgres, ["/node"])).stop();
      await (await expectToFollow(services.upstash, ["/node", "/edge"])).stop();
      await expectToLack(services.redis, "flags-redis");
    });

    test("on Turbopack, it follows all three, and the Edge runtime says what it cannot do", async () => {
      await app.add("flags-redis");
      await build("--turbopack");
      await (await expectToFollow(services.redis, ["/node"])).stop();
      await (await expectToFollow(services.upstash, ["/node", "/edge"])).stop();
      const server = await expectToFollow(services.postgres, ["/node"]);
      expect(await served(`${server.url}/edge`)).toBeTypeOf("number");
      await eventually(() =>
        expect(server.output()).toContain("the Edge runtime has no sockets"),
      );
      await server.stop();
    });

    test.each(["postgres", "redis", "upstash"])(
      "with a config that throws, the CLI still writes to %s, and a script reads that and exits",
      async (name) => {
        const path = "src/lib/flags/flags.config.ts";
        const config = app.read(path);
        app.write({ [path]: `${config}\nthrow new Error("broken");\n` });
        const value = await publish(services[name]).finally(() =>
          app.write({ [path]: config }),
        );
        expect(await run(services[name].env, "read.ts")).toMatchObject({
          code: 0,
          stdout: `${value}\n`,
        });
      },
    );

    test("compiled by tsc, it runs on plain Node.js", async () => {
      app.write({
        "src/plain.ts": app.read("read.ts").replace("@/", "./"),
      });
      const options =
        "--noCheck --module commonjs --target es2022 --esModuleInterop --resolveJsonModule --rootDir src --outDir dist";
      const sources = [
        "src/plain.ts",
        "src/lib/flags/stores/postgres-by-url.ts",
      ];
      app.write({ "tsconfig.plain.json": JSON.stringify({ files: sources }) });
      await succeed(
        app.run(
          "node_modules/.bin/tsc",
          "-p",
          "tsconfig.plain.json",
          ...options.split(" "),
        ),
      );
      const value = await publish(services.postgres);
      const env = { ...services.postgres.env, FLAGS_ENV: "production" };
      expect(
        await start("node", ["dist/plain.js"], app.dir, env).result,
      ).toMatchObject({
        code: 0,
        stdout: `${value}\n`,
      });
    });
  },
);
