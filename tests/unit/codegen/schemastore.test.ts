import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { convert, moduleOf, TARGETS } from "./generated";
import { complaints } from "./lint";

interface Published {
  name: string;
  schema: unknown;
  valid: unknown[];
  invalid: unknown[];
}

const FILE = join(process.env.BUNTING_SPECS ?? "", "schemastore/schemas.json");

describe("SchemaStore's schemas", () => {
  if (!existsSync(FILE)) return test.skip("needs the schemas");
  const all: Published[] = JSON.parse(readFileSync(FILE, "utf8"));

  test.each(TARGETS)(
    "nine in ten convert to %s, and no sample gets a wrong answer",
    async (target) => {
      const wrong: string[] = [];
      let converted = 0;
      let samples = 0;
      for (const { name, schema: json, valid, invalid } of all) {
        const { schema } = await convert(json, target);
        if (!schema) continue;
        converted++;
        for (const sample of [...valid, ...invalid]) {
          samples++;
          if (schema.safeParse(sample).success !== valid.includes(sample))
            wrong.push(name);
        }
      }
      console.info(
        `SchemaStore, ${target}: ${converted} of ${all.length} schemas; ${samples - wrong.length} right, ${wrong.length} wrong`,
      );
      expect(wrong).toEqual([]);
      expect(converted / all.length).toBeGreaterThanOrEqual(0.9);
    },
  );

  test("all of the output compiles together, and passes the linters", async () => {
    const schemas = all.map(({ schema }) => schema);
    const files: Record<string, string> = {};
    for (const target of [...TARGETS, "types" as const]) {
      files[`${target}.ts`] = await moduleOf(schemas, target);
    }
    expect(await complaints(files)).toEqual([]);
  }, 900_000);
});
