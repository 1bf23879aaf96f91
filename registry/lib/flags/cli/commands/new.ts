import { existsSync } from "node:fs";
import { join } from "node:path";
import type { AnyFlag } from "../../engine/definition";
import { applyChanges } from "../changes";
import { defineCommand, WRITES } from "../command";
import { PLAIN_TYPES, TYPE_NAMES, zodOfJson } from "../flag-types";
import { loadProject } from "../project/flags";
import { generatedChanges, styled } from "../project/generated";
import { checkNewKey, pathOfKey } from "../project/keys";
import { evaluate } from "../project/loader";
import { paths, shown, specifier } from "../project/paths";
import {
  clientDefaultsOf,
  writtenClientDefaults,
} from "../project/public-values";
import { keysIn, readRegistryFile, withEntry } from "../project/registry-file";
import { type Answers, gatherAnswers } from "../wizard";

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    type: { takes: "<type>", help: TYPE_NAMES.join(", ") },
    values: {
      takes: "<a,b>",
      help: "The values of an enum, or those that tags may have",
    },
    default: { takes: "<value>", help: "The value when nothing else answers" },
    public: { help: "Let the value reach browsers" },
    "no-public": { help: "Keep the value on the server" },
    description: { takes: "<text>", help: "What the flag is for" },
    rollout: {
      takes: "<percent>",
      help: "Turn a boolean on for this share of users",
    },
    schema: { takes: "<file.json>", help: "Take the type from a JSON Schema" },
    ...WRITES,
  },
  async run(given, [givenKey]) {
    const registry = readRegistryFile();
    const registered = keysIn(registry, "registry");
    const project = await loadProject();

    const answers = await gatherAnswers(givenKey, given, (key) => {
      checkNewKey(key, project.flags);
      if (registered.includes(key) || existsSync(pathOfKey(key))) {
        const holder = registered.includes(key)
          ? paths.registry
          : pathOfKey(key);
        throw new Error(`The key "${key}" is taken: see ${shown(holder)}.`);
      }
      return key;
    });

    const { key, isPublic } = answers;
    const path = pathOfKey(key);
    const source = flagSource(answers);
    const definition = (await evaluate(path, source)).default as AnyFlag;
    const definitions = [
      ...project.flags.map((flag) => flag.definition),
      definition,
    ];
    // Only this flag is added. What is stale about any other is for `flags sync`.
    const defaults = {
      ...writtenClientDefaults(project),
      ...(await clientDefaultsOf([definition])),
    };
    applyChanges(
      [
        ...(await generatedChanges(project, definitions, defaults)),
        await styled(path, source),
        {
          path: paths.registry,
          text: await withEntry(registry, { key, path, isPublic }),
        },
      ],
      given,
    );
  },
});

function flagSource(answers: Answers): string {
  const { key, type, isPublic, defaultValue, description, rollout } = answers;
  const kit = specifier(pathOfKey(key), join(paths.flags, "kit.ts"));
  const zod = type === PLAIN_TYPES.json ? zodOfJson(defaultValue) : type.zod;
  const fields = [
    "key",
    "schema",
    description && `description: ${JSON.stringify(description)}`,
    `defaultValue: ${JSON.stringify(defaultValue)}`,
    `client: { public: ${isPublic} }`,
    rollout !== undefined && `decide: rollout(${rollout})`,
  ].filter(Boolean);

  return `import { z } from "zod";
import { defineFlag${rollout === undefined ? "" : ", rollout"} } from "${kit}";
${type.preamble ? `\n${type.preamble}\n` : ""}
export const key = "${key}" as const;
export const schema = ${zod};

export default defineFlag({
${fields.map((field) => `  ${field},\n`).join("")}});
`;
}
