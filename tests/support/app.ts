import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { buildRegistry } from "../../scripts/registry/build";
import { serveRegistry } from "../../scripts/registry/server";
import { SHADCN } from "../../scripts/shadcn";
import { Folder } from "./folder";
import { freePort, start, succeed, type Env, type Running } from "./processes";

export const { version: NEXT_VERSION } = createRequire(import.meta.url)(
  "create-next-app/package.json",
);

// Outside the repository, so that an app cannot lean on this one's packages.
const HOME = join(tmpdir(), "bunting-tests");

export const LAYOUT = `export default function Layout({ children }: { children: React.ReactNode }) {
  return <html lang="en"><body>{children}</body></html>;
}
`;

export function scratchFolder(): Folder {
  mkdirSync(HOME, { recursive: true });
  return new Folder(mkdtempSync(join(HOME, "app-")));
}

export function componentsJson(alias = "@") {
  return JSON.stringify({
    style: "new-york",
    rsc: true,
    tsx: true,
    // With a base colour, shadcn would call its public site.
    tailwind: { config: "", css: "", baseColor: "", cssVariables: true },
    aliases: {
      components: `${alias}/components`,
      lib: `${alias}/lib`,
      utils: `${alias}/lib/utils`,
    },
  });
}

/** A real Next.js app, into which the real shadcn CLI installs. */
export class App extends Folder {
  private readonly servers: Running[] = [];
  private registry?: Folder;

  /** Installs items in one call, from the URLs of a registry built just now. */
  async add(...items: string[]) {
    return this.withRegistry((url) => {
      const args = items.map((item) =>
        item.startsWith("--") ? item : `${url}/r/${item}`,
      );
      const env = { ...this.env, REGISTRY_URL: `${url}/r` };
      return succeed(
        start(
          process.execPath,
          [SHADCN, "add", "--yes", ...args],
          this.dir,
          env,
        ).result,
      );
    });
  }

  async withRegistry<T>(use: (url: string) => Promise<T>): Promise<T> {
    if (!this.registry) buildRegistry((this.registry = scratchFolder()).dir);
    const { url, close } = await serveRegistry({
      folder: join(this.registry.dir, "public"),
    });
    return use(url).finally(close);
  }

  setCacheComponents(isOn: boolean) {
    this.write({
      "next.config.ts": `const config = { cacheComponents: ${isOn}, partialPrefetching: ${isOn} };\nexport default config;\n`,
    });
  }

  /** Gives the build's output, and throws it if the build fails. */
  build() {
    return succeed(this.run("npm", "run", "build"));
  }

  /** Runs `next start` or `next dev`, until `stop` or `dispose`. */
  async serve(env: Env = {}, mode = "start") {
    const port = await freePort();
    const args = [
      "node_modules/next/dist/bin/next",
      mode,
      "-H",
      "localhost",
      "-p",
      `${port}`,
    ];
    const running = start(process.execPath, args, this.dir, {
      ...this.env,
      ...env,
    });
    // next dev has a child of its own, which it ends only on a signal that it can hear.
    const stop = () => running.stop(mode === "dev" ? "SIGTERM" : "SIGKILL");
    this.servers.push({ ...running, stop });
    await vi.waitUntil(() => running.output().includes("Ready"), {
      timeout: 120_000,
    });
    return { ...running, stop, url: `http://localhost:${port}` };
  }

  async dispose() {
    await Promise.all(this.servers.map((server) => server.stop()));
    this.registry?.remove();
    this.remove();
  }
}

export function createNextApp(
  parent: Folder,
  name: string,
  ...options: string[]
) {
  const always = [
    "--yes",
    "--ts",
    "--app",
    "--eslint",
    "--no-tailwind",
    "--disable-git",
  ];
  return succeed(parent.run("create-next-app", name, ...always, ...options));
}

/** A copy of the npm app that `generate` makes in the folder "app". It runs once on a machine. */
export async function fromTemplate(
  name: string,
  generate: (parent: Folder) => Promise<unknown>,
): Promise<App> {
  const template = join(HOME, `template-${name}`);
  if (!existsSync(template)) {
    const parent = scratchFolder();
    await generate(parent);
    // Another run may have made it in the meantime.
    if (!existsSync(template)) renameSync(join(parent.dir, "app"), template);
    parent.remove();
  }
  return copyOfApp(template);
}

export async function copyOfApp(source: string): Promise<App> {
  const app = new App(scratchFolder().dir);
  const packages = join(source, "node_modules");
  cpSync(source, app.dir, {
    recursive: true,
    filter: (path) => path !== packages,
  });
  // Hard links make this copy quick, where cp has them.
  await succeed(
    app.run(
      "cp",
      process.platform === "linux" ? "-al" : "-R",
      packages,
      "node_modules",
    ),
  );
  app.remove("node_modules/.package-lock.json");
  return app;
}

/** A new create-next-app project with src/, npm and cacheComponents, and no Bunting yet. */
export async function newApp(): Promise<App> {
  const app = await fromTemplate(NEXT_VERSION, (parent) =>
    createNextApp(parent, "app", "--src-dir", "--use-npm"),
  );
  // The template's layout loads web fonts, which need the network.
  app.write({
    "components.json": componentsJson(),
    "src/app/layout.tsx": LAYOUT,
  });
  return app;
}
