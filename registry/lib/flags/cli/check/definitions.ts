// Checks each flag file by itself.

import { within } from "../../engine/deadline";
import type { AnyFlag } from "../../engine/definition";
import type { Report } from "../../engine/errors";
import { createPlan } from "../../engine/plan";
import { isDay } from "../../engine/time";
import type { FlagFile, Project } from "../project/flags";
import { isUsableKey, KEY_RULE } from "../project/keys";
import { shown } from "../project/paths";
import { SCHEMA_PATIENCE_MS, sentToBrowser } from "../project/public-values";
import { nonJsonTypeIn } from "../state/json-schema";
import { type Finding, placeOf } from "./finding";

export async function checkDefinitions({
  flags,
  broken,
}: Project): Promise<Finding[]> {
  const findings: Finding[] = broken.map(({ path, problem, line = 1 }) => ({
    heading: "Flag files that do not load",
    subject: shown(path),
    detail: problem,
    path,
    line,
  }));
  const byKey = new Map(flags.map((flag) => [flag.key, flag]));

  function find(
    heading: string,
    { key, path }: FlagFile,
    near: string,
    detail: string,
  ): void {
    findings.push({ heading, subject: key, detail, ...placeOf(path, near) });
  }

  for (const flag of flags) {
    const { key, definition } = flag;
    const twin = byKey.get(key);
    if (twin && twin !== flag) {
      find(
        "Duplicate keys",
        flag,
        key,
        `${shown(twin.path)} has this key too.`,
      );
    }
    if (!isUsableKey(key)) {
      find("Invalid keys", flag, key, KEY_RULE);
    }
    const group = groupsOf(key).find((name) => byKey.has(name));
    if (group)
      find(
        "Invalid keys",
        flag,
        key,
        `"${group}" is a flag, so it cannot be a group.`,
      );
    if (definition.expires !== undefined && !isDay(definition.expires)) {
      find(
        "Invalid definitions",
        flag,
        "expires",
        "expires must be a day, such as 2027-03-31.",
      );
    }
    const problem =
      definition.client?.public && (await sendingProblem(definition));
    if (problem) {
      find(
        "Public values that cannot be sent to a browser",
        flag,
        "client",
        `${problem}.`,
      );
    }
  }

  // The resolver's own planning finds bad defaults, percentages, variants and cycles.
  for (const [key, detail] of await planningProblems(
    [...byKey.values()].map((flag) => flag.definition),
  )) {
    const near = FIELDS.find(([words]) => words.test(detail))?.[1] ?? "decide";
    const flag = byKey.get(key);
    if (flag) find("Invalid definitions", flag, near, detail);
  }
  return findings;
}

/** With ?format=env, the HTTP API gives each flag a variable, whose name has only capitals and "_". */
export function checkVariables(flags: FlagFile[]): Finding[] {
  const owners = new Map<string, string>();
  return flags.flatMap(({ key, path }) => {
    const name = `FLAG_${key.replaceAll("/", "__").replace(/\W/g, "_").toUpperCase()}`;
    const owner = owners.get(name) ?? key;
    owners.set(name, owner);
    if (owner === key) return [];
    const heading = "Keys that are one environment variable";
    const detail = `with ?format=env, it and "${owner}" are both ${name}. Run flags rename on one of them.`;
    return { heading, subject: key, detail, ...placeOf(path, key) };
  });
}

async function planningProblems(
  definitions: AnyFlag[],
): Promise<[string, string][]> {
  let problems: [string, string][] = [];
  const report: Report = ({ key = "", message }) => {
    problems.push([key, message.slice(`"${key}": `.length)]);
  };
  const { flags, checking } = createPlan(definitions, {}, report);
  if (!checking) return problems;

  // An async schema's verdicts show in the plan after the one that waited for them.
  problems = [];
  const waits = flags.map(({ key, checks }) =>
    within<unknown>(SCHEMA_PATIENCE_MS, Promise.all(checks), () =>
      problems.push([
        key,
        `its async schema gave no answer in ${SCHEMA_PATIENCE_MS} ms.`,
      ]),
    ),
  );
  await Promise.all(waits);
  createPlan(definitions, {}, report);
  return problems;
}

const FIELDS: [RegExp, string][] = [
  [/^the default/, "defaultValue"],
  [/^the off value/, "offValue"],
  [/^its async schema/, "schema"],
  [/^it is off/, "requires"],
];

function groupsOf(key: string): string[] {
  return [...key.matchAll(/\//g)].map(({ index }) => key.slice(0, index));
}

async function sendingProblem(flag: AnyFlag): Promise<string | undefined> {
  for (const input of [flag.defaultValue, flag.offValue ?? flag.defaultValue]) {
    const sent = await sentToBrowser(flag, input);
    if (sent && "problem" in sent) return sent.problem;
  }
  // A default of null says nothing of what `decide` may give.
  const type = !flag.client?.serialize && nonJsonTypeIn(flag);
  return type
    ? `its schema has a ${type}. Give it a client.serialize that returns plain JSON`
    : undefined;
}
