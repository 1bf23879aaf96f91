import { fileURLToPath } from "node:url";

// A Storybook addon that puts story-runtime.ts in the place of lib/flags/runtime,
// so that no flag file, and nothing that one imports, reaches Storybook's build.

const RUNTIME = /[\\/]flags[\\/]runtime(\.[jt]s)?$/;
const STAND_IN = fileURLToPath(new URL("story-runtime.ts", import.meta.url));

interface Config {
  plugins?: unknown[];
}

export function viteFinal(config: Config): Config {
  const plugin = {
    name: "flags",
    enforce: "pre",
    resolveId: (id: string) =>
      RUNTIME.test(id) ? STAND_IN.replaceAll("\\", "/") : null,
  };
  return { ...config, plugins: [plugin, ...(config.plugins ?? [])] };
}

interface Compiler {
  webpack: {
    NormalModuleReplacementPlugin: new (
      from: RegExp,
      to: string,
    ) => { apply(compiler: Compiler): void };
  };
}

export function webpackFinal(config: Config): Config {
  function plugin(compiler: Compiler): void {
    const { NormalModuleReplacementPlugin } = compiler.webpack;
    new NormalModuleReplacementPlugin(RUNTIME, STAND_IN).apply(compiler);
  }
  return { ...config, plugins: [plugin, ...(config.plugins ?? [])] };
}
