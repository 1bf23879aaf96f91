import { type Catalog, type CatalogEntry, convertFlag } from "../catalog";
import { type Group, groupTree, ROOT } from "../groups";
import { type Code, chain, object, type Property } from "../json-schema/code";
import { Converter } from "../json-schema/converter";
import { Names } from "../names";
import { literal } from "../source";

/** The catalog as named pieces of source, which each format arranges. */
export interface Outline {
  converter: Converter;
  /** Each flag's schema, without its default. */
  flags: { flag: CatalogEntry; code: Code }[];
  /** Each group comes after those inside it. */
  groups: { path: string; type: string; variable: string; code: Code }[];
}

export function outlineOf(catalog: Catalog): Outline {
  const names = new Names();
  const outline: Outline = {
    converter: new Converter(names),
    flags: [],
    groups: [],
  };

  function addFlag(name: string, flag: CatalogEntry): Property {
    const { description, defaultValue, isOptional } = flag;
    const bare = convertFlag(flag, outline.converter);
    outline.flags.push({ flag, code: bare });
    const code =
      defaultValue === undefined
        ? chain(bare, "optional")
        : chain(bare, "default", literal(defaultValue));
    return { name, description, code, isOptional };
  }

  function addGroup({ path, flags, groups }: Group): Code {
    const type = names.type(path === ROOT ? "flags" : `${path} flags`);
    const variable = names.variable(`${path} schema`);
    const code = object([
      ...[...flags].map(([name, flag]) => addFlag(name, flag)),
      ...[...groups].map(([name, group]) => ({ name, code: addGroup(group) })),
    ]);
    outline.groups.push({ path, type, variable, code });
    return { zod: `${variable}.prefault({})`, type };
  }

  addGroup(groupTree(catalog));
  return outline;
}
