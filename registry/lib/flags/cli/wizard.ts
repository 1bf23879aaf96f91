// Gathers what a new flag needs: from the arguments, and else by asking.

import { codegen, refuseWithout } from "./add-ons";
import { refuseMixed, UsageError } from "./command";
import {
  enumType,
  type FlagType,
  PLAIN_TYPES,
  readTypeName,
  TYPE_NAMES,
  tagsType,
} from "./flag-types";
import {
  askChoice,
  askText,
  askYesNo,
  hasTerminal,
  missing,
} from "./questions";
import { readPercentage } from "./values";

export interface Arguments {
  type?: string;
  values?: string;
  default?: string;
  public?: boolean;
  "no-public"?: boolean;
  description?: string;
  rollout?: string;
  schema?: string;
  yes?: boolean;
}

export interface Answers {
  key: string;
  type: FlagType;
  isPublic: boolean;
  defaultValue: unknown;
  description: string;
  rollout: number | undefined;
}

export async function gatherAnswers(
  givenKey: string | undefined,
  given: Arguments,
  readKey: (text: string) => string,
): Promise<Answers> {
  // Whatever was given is checked first, so that no answer is typed in vain.
  refuseMixed(given, "public", ["no-public"]);
  const exposure = given.public ?? (given["no-public"] ? false : undefined);
  const rollout =
    given.rollout === undefined ? undefined : readPercentage(given.rollout);
  const mayAsk = hasTerminal() && !given.yes;
  if (givenKey !== undefined) readKey(givenKey);
  let type = await givenType(given, mayAsk);

  if (!mayAsk) {
    const needsDefault = !given.yes || (type && type.suggested === undefined);
    const absent = [
      givenKey === undefined && "<key>",
      !type && (given.type ? "--values" : "--type"),
      exposure === undefined && !given.yes && "--public or --no-public",
      given.default === undefined && needsDefault && "--default",
    ].filter((name) => typeof name === "string");
    if (absent.length > 0) throw missing(absent);
  }

  const key =
    givenKey ?? (await askText("Key", (text) => readKey(text.trim())));
  type ??= await askType(given);
  const isPublic =
    exposure ?? (mayAsk && (await askYesNo("Expose to client?")));
  const typed = given.default ?? (mayAsk ? undefined : type.suggested);
  const defaultValue =
    typed === undefined ? await askDefault(type) : type.readDefault(typed);
  const description =
    given.description ?? (mayAsk ? await askText("Description", String) : "");
  return { key, type, isPublic, defaultValue, description, rollout };
}

async function givenType(
  given: Arguments,
  mayAsk: boolean,
): Promise<FlagType | undefined> {
  const { type, values, schema, rollout, yes } = given;
  const implied = [
    schema && "json",
    values !== undefined && "enum",
    (rollout ?? yes) && "boolean",
  ].find(Boolean);
  const text = type ?? implied;
  if (typeof text !== "string") return undefined;

  const name = readTypeName(text);
  const options = [
    [schema, "--schema", "json"],
    [name === "tags" ? undefined : values, "--values", "enum"],
    [rollout, "--rollout", "boolean"],
  ];
  for (const [value, option, fitting] of options) {
    if (value === undefined || name === fitting) continue;
    throw new UsageError(
      `${option} is for a flag of type ${fitting}, not ${name}.`,
    );
  }
  if (schema) {
    const addOn = codegen() ?? refuseWithout("flags-codegen", "--schema");
    return addOn.flagTypeOf(schema);
  }
  if (name === "tags" && values !== undefined) return tagsType(values);
  if (name === "tags" && mayAsk && given.default === undefined)
    return undefined;
  if (name !== "enum") return PLAIN_TYPES[name];
  return values === undefined ? undefined : enumType(values);
}

async function askType({ type }: Arguments): Promise<FlagType> {
  const name = type ? readTypeName(type) : await askChoice("Type", TYPE_NAMES);
  if (name === "tags")
    return askText(
      "Values, with commas between, or none for any text",
      tagsType,
    );
  return name === "enum"
    ? askText("Values, with commas between", enumType)
    : PLAIN_TYPES[name];
}

async function askDefault({
  choices,
  readDefault,
  suggested,
}: FlagType): Promise<unknown> {
  if (choices) return readDefault(await askChoice("Default", choices));
  return askText("Default", readDefault, suggested);
}
