import { vi } from "vitest";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import type { FlagError, FlagsConfig } from "@/lib/flags/kit";

export interface Setup {
  /** The bundled rules of the environment in force. */
  rules?: Record<string, unknown>;
  config?: FlagsConfig;
  /** Unless set: every flag that says it is public. */
  clientFlagKeys?: string[];
}

/**
 * A fresh runtime over these flags. Whatever is imported after this, such as
 * testing.ts or the API, is bound to them too.
 */
export async function loadRuntime(flags: AnyFlag[], setup: Setup = {}) {
  const errors: FlagError[] = [];
  vi.resetModules();
  vi.doMock("@/lib/flags/registry.config", () => ({
    registry: Object.fromEntries(flags.map((flag) => [flag.key, flag])),
    clientFlagKeys:
      setup.clientFlagKeys ??
      flags.filter((flag) => flag.client?.public).map(({ key }) => key),
  }));
  vi.doMock("@/lib/flags/flags.config", () => ({
    default: {
      environment: "production",
      onError: (error: FlagError) => errors.push(error),
      ...setup.config,
    },
  }));
  vi.doMock("@/lib/flags/flags.state.json", () => ({
    default: { version: 1, environments: { production: setup.rules ?? {} } },
  }));
  return { ...(await import("@/lib/flags/runtime")), errors };
}

export function stateText(production: Record<string, unknown>) {
  return JSON.stringify({ version: 1, environments: { production } });
}

/** A store in memory, with a name of its own. */
export function memoryStore(rules?: Record<string, unknown>) {
  let text = rules && stateText(rules);
  let onChange: (() => void) | undefined;
  return {
    name: `memory ${crypto.randomUUID()}`,
    read: async () => text,
    watch: (listener: () => void) => void (onChange = listener),
    async publish(next: Record<string, unknown>) {
      text = stateText(next);
      onChange?.();
      await new Promise(setImmediate);
    },
  };
}

export function user(id: unknown, more = {}) {
  return { getUser: async () => ({ id, ...more }) };
}
