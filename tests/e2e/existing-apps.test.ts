// Apps as their generators make them. Each takes every item, and is judged by its own settings.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import {
  App,
  componentsJson,
  createNextApp,
  fromTemplate,
  NEXT_VERSION,
  scratchFolder,
} from "../support/app";
import { ADD_ONS, layoutFrom, thisRelease } from "../support/bunting";
import { Folder } from "../support/folder";
import { succeed } from "../support/processes";

const T3 = "create-t3-app@7.40.0";
const NEXT_15 = "create-next-app@15.5.28";
const OPTIONS = ["--yes", "--ts", "--app", "--no-tailwind"];

const SETTINGS =
  /^(tsconfig\.json|biome\.json|(eslint|prettier|next)\.config\.\w+)$/;

const page = (
  prefix,
) => `import { Flag } from "${prefix}/components/flags/flag";
import { ServerFlag } from "${prefix}/components/flags/server-flag";

export default function Page() {
  return (
    <p>
      <Flag when="beta"><b>client</b></Flag>
      <ServerFlag when="beta"><b>server</b></ServerFlag>
    </p>
  );
}
`;

const home = scratchFolder();
const bins = {};

beforeAll(async () => {
  const source = thisRelease();
  source.remove("node_modules");
  const commit =
    "git init && git add . && git -c user.name=ci -c user.email=ci@example.com commit -m Release";
  await succeed(source.run("sh", "-c", `${commit} && npm pack`));
  const { version } = JSON.parse(source.read("package.json"));
  const specs = {
    tarball: join(source.dir, `bunting-${version}.tgz`),
    git: `git+${pathToFileURL(source.dir)}`,
  };
  for (const [route, spec] of Object.entries(specs)) {
    home.write({ [`${route}/package.json`]: "{}" });
    await succeed(
      new Folder(join(home.dir, route)).run("npm", "install", spec),
    );
    bins[route] = join(home.dir, route, "node_modules/.bin/bunting");
  }
  source.remove();
});
afterAll(() => home.remove());

function settingsOf(app) {
  return app
    .list()
    .filter((name) => SETTINGS.test(name))
    .map((name) => [name, app.read(name)]);
}

async function makeFlag(app, manager) {
  const run = (...args) => succeed(app.run(manager, "run", ...args));
  await run(
    "flags:new",
    "--",
    "beta",
    "--default",
    "true",
    "--public",
    "--yes",
  );
  expect(await run("flags:check")).toContain("OK — 4 registered");
}

/** Runs each command, and throws the output of all that fail. */
async function allPass(app, ...commands) {
  const failed = [];
  for (const command of commands) {
    const { code, output } = await app.run("sh", "-c", command);
    if (code !== 0) failed.push(`$ ${command}\n${output}`);
  }
  if (failed.length > 0) throw new Error(failed.join("\n"));
}

function expectFlagOnPage(app) {
  expect(app.read(".next/server/app/index.html")).toContain(
    "<p><b>client</b><b>server</b></p>",
  );
}

test("an app from create-t3-app, with bunting from a tarball", async () => {
  const app = await fromTemplate(T3, (parent) =>
    succeed(
      parent.run(
        "npx",
        "--yes",
        T3,
        "app",
        "--CI",
        "--noGit",
        "--appRouter",
        "--tailwind",
        "--trpc",
        "--eslint",
      ),
    ),
  );
  onTestFinished(() => app.dispose());
  const settings = settingsOf(app);
  const output = await succeed(app.run(bins.tarball, "init"));
  await allPass(app, "npm run flags:check -- --strict", "npm run typecheck");

  // It has Zod 3, with which all works but the generators.
  const refused = await app.run(bins.tarball, "add", ...ADD_ONS);
  const [, advice] = /needs zod 4\.6 or later.* first: (.*)/.exec(
    refused.output,
  );
  // Its version of this package holds Zod back.
  await succeed(app.run("sh", "-c", `${advice} @t3-oss/env-nextjs@0.13`));
  await succeed(app.run(bins.tarball, "add", ...ADD_ONS));

  await makeFlag(app, "npm");
  const own = {
    "src/app/layout.tsx": layoutFrom(output),
    "src/app/page.tsx": page("~"),
  };
  app.write(own);
  await succeed(app.run("npx", "prettier", "--write", ...Object.keys(own)));
  await allPass(
    app,
    "npm run format:check",
    "npm run lint -- --max-warnings 0 --dir src --dir scripts",
    "npm run typecheck",
    "npm run build",
  );
  expectFlagOnPage(app);
  expect(settingsOf(app)).toEqual(settings);
});

test("a Next.js 15 app with only next/core-web-vitals, with shadcn", async () => {
  const app = await fromTemplate(NEXT_15, (parent) =>
    succeed(
      parent.run(
        "npx",
        "--yes",
        NEXT_15,
        "app",
        ...OPTIONS,
        "--eslint",
        "--no-src-dir",
        "--use-npm",
        "--disable-git",
      ),
    ),
  );
  onTestFinished(() => app.dispose());
  app.edit("eslint.config.mjs", (text) =>
    text.replace(', "next/typescript"', ""),
  );
  expect(app.read("eslint.config.mjs")).toContain(
    'compat.extends("next/core-web-vitals")',
  );
  app.write({ "components.json": componentsJson() });
  const settings = settingsOf(app);

  const output = await app.add("flags", ...ADD_ONS);
  await succeed(
    app.flags("new", "beta", "--default", "true", "--public", "--yes"),
  );
  await succeed(app.flags("check"));
  app.write({
    "app/layout.tsx": layoutFrom(output),
    "app/page.tsx": page("@"),
  });
  await allPass(
    app,
    "npm run lint -- --max-warnings 0",
    "npm run build",
    "npx tsc --noEmit",
  );
  expectFlagOnPage(app);
  expect(settingsOf(app)).toEqual(settings);
});

test("a create-next-app project with Biome, with bunting from a Git URL", async () => {
  const app = await fromTemplate(`biome-${NEXT_VERSION}`, (parent) =>
    succeed(
      parent.run(
        "create-next-app",
        "app",
        ...OPTIONS,
        "--biome",
        "--src-dir",
        "--use-npm",
        "--disable-git",
      ),
    ),
  );
  onTestFinished(() => app.dispose());
  await succeed(app.run("git", "init"));
  const settings = settingsOf(app);
  const output = await succeed(app.run(bins.git, "init"));
  await succeed(app.run(bins.git, "add", ...ADD_ONS));

  await makeFlag(app, "npm");
  const own = {
    "src/app/layout.tsx": layoutFrom(output),
    "src/app/page.tsx": page("@"),
  };
  app.write(own);
  await succeed(
    app.run("npx", "biome", "check", "--write", ...Object.keys(own)),
  );
  // Biome's check is also its format check.
  await allPass(
    app,
    "npm run lint -- --error-on-warnings --max-diagnostics=100",
    "npm run build",
    "npx tsc --noEmit",
  );
  expectFlagOnPage(app);
  expect(settingsOf(app)).toEqual(settings);
});

test("a pnpm workspace with two apps on one flags package", async () => {
  const root = scratchFolder();
  onTestFinished(() => root.remove());
  const [web, admin, flags] = ["apps/web", "apps/admin", "packages/flags"].map(
    (path) => new App(join(root.dir, path)),
  );
  root.write({
    "package.json":
      '{ "private": true, "devDependencies": { "prettier": "^3" } }',
    "pnpm-workspace.yaml":
      "packages: [apps/*, packages/*]\nallowBuilds: { sharp: false, unrs-resolver: false }\n",
    ".prettierrc": '{ "semi": false, "singleQuote": true }',
    "apps/.keep": "",
    "packages/flags/package.json":
      '{\n  "name": "@repo/flags",\n  "private": true\n}\n',
    "packages/flags/src/.keep": "",
  });
  await createNextApp(
    root,
    "apps/web",
    "--src-dir",
    "--skip-install",
    "--use-pnpm",
  );
  await createNextApp(
    root,
    "apps/admin",
    "--no-src-dir",
    "--skip-install",
    "--use-pnpm",
  );
  for (const app of [web, admin]) {
    app.remove("pnpm-workspace.yaml");
    app.edit("package.json", (text) =>
      text.replace(
        '"dependencies": {',
        '$&\n    "@repo/flags": "workspace:*",',
      ),
    );
  }
  // The package is held to the apps' settings, without their alias.
  flags.write({
    "tsconfig.json": web
      .read("tsconfig.json")
      .replace(/"paths": \{[^}]*\}/, '"paths": {}'),
    "eslint.config.mjs":
      'export { default } from "../../apps/web/eslint.config.mjs";\n',
  });
  await succeed(root.run("pnpm", "install", "--no-frozen-lockfile"));
  const settings = [web, admin, flags].map(settingsOf);

  const output = await succeed(flags.run(bins.git, "init"));
  expect(output).toContain(
    "allowed esbuild's build script in ../../pnpm-workspace.yaml",
  );
  const routes = await succeed(flags.run(bins.git, "add", ...ADD_ONS));
  await makeFlag(flags, "pnpm");

  for (const [app, base] of [
    [web, "src/"],
    [admin, ""],
  ]) {
    app.write({
      [`${base}app/layout.tsx`]: layoutFrom(output),
      [`${base}app/page.tsx`]: page("@repo/flags"),
    });
  }
  for (const [, path, line] of routes.matchAll(/create (\S+) with:\n\n(.*)/g))
    admin.write({ [path]: line });
  await allPass(
    flags,
    "pnpm exec prettier --check src",
    "../../apps/web/node_modules/.bin/eslint src scripts",
    "pnpm exec tsc --noEmit",
  );
  await allPass(web, "pnpm lint", "pnpm build");
  await allPass(admin, "pnpm lint", "pnpm build --webpack");
  [web, admin].forEach(expectFlagOnPage);
  expect([web, admin, flags].map(settingsOf)).toEqual(settings);

  onTestFinished(() => admin.dispose());
  const { url } = await admin.serve({
    FLAGS_API_TOKEN: "a-token-for-this-test",
  });
  const reply = await fetch(`${url}/api/flags/ofrep/v1/evaluate/flags/beta`, {
    method: "POST",
    headers: { authorization: "Bearer a-token-for-this-test" },
  });
  expect(await reply.json()).toMatchObject({ key: "beta", value: true });
});
