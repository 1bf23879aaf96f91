import { format } from "prettier";
import { expect, test } from "vitest";
import { z } from "zod";
import { formats } from "@/lib/flags/codegen/formats";
import { isCurrent } from "@/lib/flags/codegen/generated-file";
import { catalog, flag } from "./flags";
import { compileErrors, run } from "./generated";

type ZodModule = { schemas: Record<string, z.ZodType> };

const AWKWARD = "He said \"hi\", 'bye', `${x}` \\ */ \n\u2028 </script>";
const layout = z.object({
  columns: z.int().min(1).default(2),
  theme: z.object({ name: z.string().default("dusk") }).prefault({}),
});
const FLAGS = [
  flag("banner", z.string(), AWKWARD, { description: AWKWARD }),
  flag("2fa/constructor", z.enum([AWKWARD, "off"]), "off"),
  flag("billing/layout", layout, {}),
  flag("billing/eu/vat", z.number().max(30), 21),
  flag("billing-eu/launch", z.date(), new Date(0)),
];

async function everyFile(
  flags = catalog(...FLAGS),
): Promise<Record<string, string>> {
  const files = Object.values(formats).map(async ({ fileName, generate }) => [
    fileName,
    await generate(flags),
  ]);
  return Object.fromEntries(await Promise.all(files));
}

test("the types are what a person would write", async () => {
  const flags = catalog(
    flag("beta", z.boolean(), false, { description: "Shows the beta" }),
    flag("billing/plan", z.enum(["free", "pro"]), "free"),
  );
  expect(await formats.typescript.generate(flags)).toMatchInlineSnapshot(`
    "// Written by \`flags types\`. Run that again instead of editing this file.
    // Fingerprint: 5f2e0b4cb2f04ce17cb3fcf3afd9597e96ecf741

    /** Keeps a type from being made an interface, which fits no Record<string, unknown>. */
    type Plain<Members> = Members;

    export type BillingFlags = Plain<{
      plan: "free" | "pro";
    }>;

    export type Flags = Plain<{
      /** Shows the beta */
      beta: boolean;
      billing: BillingFlags;
    }>;

    /** The type of each group's values. */
    export type FlagGroups = Plain<{
      billing: BillingFlags;
      "#root": Flags;
    }>;

    export type FlagGroup = keyof FlagGroups;

    export const ROOT_HASH = "8e9445e677e31ad4c31150221c28f16f73da753e";
    export const BILLING_HASH = "c42ad0694ffbfff8ab663a00c41e990bcc7fa184";

    /** Each group's address below the API's base path, and the hash to send. */
    export const descriptors = {
      "#root": { uri: "/flags", hash: ROOT_HASH },
      billing: { uri: "/flags/billing", hash: BILLING_HASH },
    } as const;
    "
  `);
});

test("parsing an empty object gives every default, however nested or quoted", async () => {
  const { schemas } = run<ZodModule>(
    await formats.zod.generate(catalog(...FLAGS)),
  );
  expect(schemas["#root"]?.parse({})).toEqual({
    banner: AWKWARD,
    "2fa": { constructor: "off" },
    billing: {
      layout: { columns: 2, theme: { name: "dusk" } },
      eu: { vat: 21 },
    },
    "billing-eu": { launch: "1970-01-01T00:00:00.000Z" },
  });
  expect(schemas["billing/eu"]?.parse({})).toEqual({ vat: 21 });
  expect(schemas["billing/eu"]?.safeParse({ vat: 31 }).success).toBe(false);
});

test("a flag that has a group's name gives way to the group", async () => {
  const flags = catalog(
    flag("billing", z.boolean(), true),
    flag("billing/vat", z.int(), 21),
  );
  const { schemas } = run<ZodModule>(await formats.zod.generate(flags));
  expect(schemas["#root"]?.parse({})).toEqual({ billing: { vat: 21 } });
});

test("every file compiles, with flags or with none, and a wrong use does not", async () => {
  const files = await everyFile();
  delete files["flags.schema.json"];
  const use = `
    import type { Request, RequestHandler } from "express";
    import { createFlagsClient } from "./flags.client";
    import { flagsMiddleware } from "./flags.express";
    import { useRemoteFlags } from "./flags.react";
    import { descriptors, type FlagGroups } from "./flags.types";
    import { schemas } from "./flags.zod";

    const client = createFlagsClient({ url: "", group: "billing" });
    export const vat: number = useRemoteFlags(client).values.eu.vat;
    export const billing: FlagGroups["billing"] = schemas.billing.parse({});
    export const uri: "/flags/billing/eu" = descriptors["billing/eu"].uri;
    export const middleware: RequestHandler = flagsMiddleware(client, {
      context: (request: Request) => ({ targetingKey: request.ip }),
    });
    // @ts-expect-error There is no such group.
    createFlagsClient({ url: "", group: "biling" });
    // @ts-expect-error The value is a number.
    createFlagsClient({ url: "", group: "billing/eu", fallback: { vat: "21" } });`;
  const empty = await formats.client.generate([]);
  const strictest = {
    noUnusedLocals: true,
    noUnusedParameters: true,
    exactOptionalPropertyTypes: true,
  };
  expect(
    compileErrors({ ...files, "use.ts": use, "empty.ts": empty }, strictest),
  ).toEqual([]);
});

test("the same flags give the same bytes, in any order", async () => {
  expect(await everyFile(catalog(...FLAGS.toReversed()))).toEqual(
    await everyFile(),
  );
});

test("a file is still current after Prettier, with other quotes and line ends", async () => {
  for (const [filepath, text] of Object.entries(await everyFile())) {
    const formatted = await format(text, {
      filepath,
      singleQuote: true,
      semi: false,
      useTabs: true,
      endOfLine: "crlf",
    });
    expect(isCurrent(formatted, text), filepath).toBe(true);
  }
});

test.each(["typescript", "zod", "json-schema", "client"] as const)(
  "a %s file is stale after a change of one space, an edit or a deletion",
  async (name) => {
    const generate = (option: string): Promise<string> =>
      formats[name].generate(
        catalog(flag("mode", z.enum(["on", option]), "on")),
      );
    const text = await generate("read only");
    expect(isCurrent(await generate("readonly"), text)).toBe(false);
    expect(isCurrent(text.replace("mode", "mood"), text)).toBe(false);
    expect(isCurrent(undefined, text)).toBe(false);
  },
);
