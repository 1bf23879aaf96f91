import { type Catalog, type CatalogEntry, shapeOfFlag } from "../catalog";
import { type Group, groupTree, ROOT } from "../groups";
import { Printer } from "../json-schema/code";
import type { NamedShape, Property, Shape } from "../json-schema/shape";
import { Names } from "../names";
import { writer } from "../writers/zod";

/** The catalog as shapes, which each format arranges. */
export interface Outline {
  printer: Printer;
  /** Each flag's shape, without its default. */
  flags: { flag: CatalogEntry; shape: Shape }[];
  /** Each group comes after those inside it. */
  groups: { path: string; type: NamedShape; schema: NamedShape }[];
}

export const PLAIN = `/** Keeps a type from being made an interface, which fits no Record<string, unknown>. */
type Plain<Members> = Members;`;

export function outlineOf(catalog: Catalog): Outline {
  const printer = new Printer(writer, new Names(), {
    isFilled: true,
    declareObject: (name, body) => `export type ${name} = Plain<${body}>;`,
  });
  const outline: Outline = { printer, flags: [], groups: [] };

  function addGroup({ path, flags, groups }: Group): Outline["groups"][number] {
    const typed: Property[] = [];
    const parsed: Property[] = [];
    for (const [name, flag] of flags) {
      const { defaultValue: value, isOptional } = flag;
      const shape = shapeOfFlag(flag);
      const description = noteOn(flag);
      const fill = value === undefined ? undefined : { value, isFinal: true };
      outline.flags.push({ flag, shape });
      typed.push({ name, description, shape, isRequired: !isOptional });
      parsed.push({ name, description, shape, isRequired: false, fill });
    }
    for (const [name, inner] of groups) {
      const { type, schema } = addGroup(inner);
      typed.push({ name, shape: type, isRequired: true });
      parsed.push({
        name,
        shape: schema,
        isRequired: false,
        fill: { value: {} },
      });
    }
    const group = {
      path,
      type: named(path === ROOT ? "flags" : `${path} flags`, typed),
      schema: named(path, parsed),
    };
    outline.groups.push(group);
    return group;
  }

  addGroup(groupTree(catalog));
  return outline;
}

function named(words: string, properties: Property[]): NamedShape {
  return { kind: "named", words, shape: { kind: "object", properties } };
}

function noteOn({ description, whyUntyped }: CatalogEntry): string {
  return [description, whyUntyped].filter(Boolean).join("\n\n");
}
