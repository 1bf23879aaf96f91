import { type ReactElement, type ReactNode, Suspense } from "react";
import { onTestFinished, vi } from "vitest";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import { type PanelOptions, panelOverrides } from "@/lib/flags/panel";
import { loadRuntime } from "../../support/runtime";

interface Setup extends PanelOptions {
  nodeEnv?: string;
  rules?: Record<string, unknown>;
  environment?: string;
  cookie?: string;
  headers?: Record<string, string>;
  isConnected?: boolean;
}

/** The panel and the runtime over these flags, with one browser's cookie in place of Next.js. */
export async function loadPanel(flags: AnyFlag[], setup: Setup = {}) {
  const {
    nodeEnv = "development",
    environment = "production",
    isConnected = true,
  } = setup;
  vi.stubEnv("NODE_ENV", nodeEnv);
  vi.stubEnv("NEXT_RUNTIME", "nodejs");
  onTestFinished(() => void vi.unstubAllEnvs());

  const jar = { value: setup.cookie, options: {}, reads: 0 };
  const headers = new Headers(setup.headers);
  vi.doMock("next/headers", () => ({
    headers: async () => headers,
    cookies: async () => ({
      get(name: string) {
        jar.reads++;
        return name === "flags-panel" ? { value: jar.value } : undefined;
      },
      set(_: string, value: string, options: { maxAge?: number }) {
        jar.value = options.maxAge === 0 ? undefined : value;
        jar.options = options;
      },
    }),
  }));
  const runtime = await loadRuntime(flags, {
    rules: setup.rules,
    config: {
      environment,
      overrides: isConnected ? panelOverrides(setup) : undefined,
    },
  });
  const { FlagsPanel } = await import("@/components/flags/flags-panel");
  const { Overlay } = await import("@/components/flags/panel/overlay");

  /** Runs the server's half, and gives the overlay that a browser would get. */
  async function serve(): Promise<ReactNode> {
    let element = FlagsPanel({}) as ReactElement<{
      children?: ReactElement;
    }> | null;
    if (element?.type === Suspense) {
      const { type, props } = element.props.children!;
      element = await (type as (props: unknown) => Promise<typeof element>)(
        props,
      );
    }
    return element && <Overlay {...element.props} />;
  }

  return {
    ...runtime,
    ...(await import("@/components/flags/panel/actions")),
    jar,
    serve,
  };
}
