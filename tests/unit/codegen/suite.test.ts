import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { compileErrors, convert, moduleOf, TARGETS } from "./generated";

interface Group {
  description: string;
  schema: unknown;
  tests: { description: string; data: unknown; valid: boolean }[];
}

const { BUNTING_SPECS = "", BUNTING_DRAFT7_SUITE = "" } = process.env;

describe.each([
  ["draft 2020-12", join(BUNTING_SPECS, "json-schema-suite/draft2020-12"), ""],
  ["draft 7", BUNTING_DRAFT7_SUITE, "draft-07"],
  ["draft 6", join(BUNTING_DRAFT7_SUITE, "../draft6"), "draft-06"],
  ["draft 4", join(BUNTING_DRAFT7_SUITE, "../draft4"), "draft-04"],
])("the JSON Schema Test Suite, %s", (draft, folder, undeclared) => {
  if (!existsSync(folder)) return test.skip("needs the suite's files");

  // The older suites leave it to the reader to know their draft.
  const declared = (schema: unknown) =>
    undeclared && typeof schema === "object"
      ? { $schema: `http://json-schema.org/${undeclared}/schema#`, ...schema }
      : schema;
  const groups = readdirSync(folder)
    .filter((name) => name.endsWith(".json"))
    .flatMap((file) =>
      (JSON.parse(readFileSync(join(folder, file), "utf8")) as Group[]).map(
        (group) => ({
          ...group,
          description: `${file}: ${group.description}`,
          schema: declared(group.schema),
        }),
      ),
    );

  describe.each(TARGETS)("%s", (target) => {
    const right: string[] = [];
    const wrong: string[] = [];
    const refused: string[] = [];
    let converted = 0;

    beforeAll(async () => {
      for (const group of groups) {
        const { schema, refusal } = await convert(group.schema, target);
        if (schema) converted++;
        for (const { description, data, valid } of group.tests) {
          const name = `${group.description}: ${description}`;
          if (!schema) refused.push(`${name}: ${refusal}`);
          else
            (schema.safeParse(data).success === valid ? right : wrong).push(
              name,
            );
        }
      }
      console.info(
        `${draft}, ${target}: ${converted} of ${groups.length} schemas; ${right.length} right, ${wrong.length} wrong, ${refused.length} refused`,
      );
    });

    test("no case is wrong", () => {
      expect(wrong).toEqual([]);
    });

    test("at least 85% of the schemas convert, and of the cases are right", () => {
      const all = right.length + wrong.length + refused.length;
      expect(converted / groups.length).toBeGreaterThanOrEqual(0.85);
      expect(right.length / all).toBeGreaterThanOrEqual(0.85);
    });

    test("every refusal gives a keyword's path", () => {
      expect(
        refused.filter((text) => !text.includes("Thing.schema.json#/")),
      ).toEqual([]);
    });
  });

  // Drafts 4 and 6 make no code that draft 7 does not.
  if (/[46]$/.test(draft)) return;

  test("all that is generated compiles", async () => {
    const schemas = groups.map(({ schema }) => schema);
    const files: Record<string, string> = {};
    for (const target of [...TARGETS, "types" as const]) {
      files[`${target}.ts`] = await moduleOf(schemas, target);
    }
    expect(compileErrors(files)).toEqual([]);
  }, 600_000);
});
