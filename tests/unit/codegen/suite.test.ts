import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { compileErrors, convert } from "./generated";

interface Group {
  description: string;
  schema: unknown;
  tests: { description: string; data: unknown; valid: boolean }[];
}

const { BUNTING_SPECS = "", BUNTING_DRAFT7_SUITE = "" } = process.env;

describe.each([
  ["draft2020-12", join(BUNTING_SPECS, "json-schema-suite/draft2020-12")],
  ["draft7", BUNTING_DRAFT7_SUITE],
])("the JSON Schema Test Suite, %s", (draft, folder) => {
  if (!existsSync(folder)) return test.skip("needs the suite's files");

  const right: string[] = [];
  const wrong: string[] = [];
  const refused: string[] = [];
  const sources: Record<string, string> = {};

  beforeAll(async () => {
    for (const file of readdirSync(folder).filter((name) =>
      name.endsWith(".json"),
    )) {
      const groups: Group[] = JSON.parse(
        readFileSync(join(folder, file), "utf8"),
      );
      for (const [index, group] of groups.entries()) {
        const { source, schema, refusal } = await convert(group.schema);
        sources[`${file}-${index}.ts`] = source;
        for (const { description, data, valid } of group.tests) {
          const name = `${file}: ${group.description}: ${description}`;
          if (!schema) refused.push(`${name}: ${refusal}`);
          else
            (schema.safeParse(data).success === valid ? right : wrong).push(
              name,
            );
        }
      }
    }
    console.info(
      `${draft}: ${right.length} right, ${wrong.length} wrong, ${refused.length} refused`,
    );
  });

  test("no case is wrong", () => {
    expect(wrong).toEqual([]);
  });

  test("at least 85% of the cases are right", () => {
    const all = right.length + wrong.length + refused.length;
    expect(right.length / all).toBeGreaterThanOrEqual(0.85);
  });

  test("every refusal gives a keyword's path", () => {
    expect(
      refused.filter((text) => !text.includes("Thing.schema.json#/")),
    ).toEqual([]);
  });

  test("all that is generated compiles", () => {
    expect(compileErrors(sources)).toEqual([]);
  });
});
