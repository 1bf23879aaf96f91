import { z } from "zod";
import { formats } from "@/lib/flags/codegen/formats";
import { catalog, flag } from "./flags";
import { run } from "./generated";

export interface Reading {
  values: Record<string, unknown>;
  source: string;
  error?: { reason: string; message: string };
  fallbacks: Record<string, unknown>;
}

export interface Client {
  initialValues: Record<string, unknown>;
  read(caller?: object): Promise<Reading>;
}

const FLAGS = catalog(
  flag("beta", z.boolean(), false),
  flag("billing/seats", z.int().min(1), 5),
);

/** The generated client for two flags, `beta` and `billing/seats`. */
export const { createFlagsClient } = run<{
  createFlagsClient(options: object): Client;
}>(await formats.client.generate(FLAGS));
