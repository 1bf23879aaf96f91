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
import { type Finding, inFile, placeOf } from "./finding";

const HEADINGS = {
  broken: "Flag files that do not load",
  twice: "Duplicate keys",
  key: "Invalid keys",
  invalid: "Invalid definitions",
  unsendable: "Public values that cannot be sent to a browser",
};

export async function checkDefinitions({
  flags,
  broken,
}: Project): Promise<Finding[]> {
  const findings = broken.map(({ path, problem, line }) =>
    inFile(path, HEADINGS.broken, problem, line),
  );
  const byKey = new Map(flags.map((flag) => [flag.key, flag]));

  function find(
    kind: keyof typeof HEADINGS,
    { key, path }: FlagFile,
    detail: string,
    near = key,
  ): void {
    const heading = HEADINGS[kind];
    findings.push({ heading, subject: key, detail, ...placeOf(path, near) });
  }

  for (const flag of flags) {
    const { key, definition } = flag;
    const { expires, client } = definition;
    const twin = byKey.get(key);
    if (twin && twin !== flag)
      find("twice", flag, `${shown(twin.path)} has this key too.`);
    if (!isUsableKey(key)) find("key", flag, KEY_RULE);
    const group = groupsOf(key).find((name) => byKey.has(name));
    if (group)
      find("key", flag, `"${group}" is a flag, so it cannot be a group.`);
    if (expires !== undefined && !isDay(expires)) {
      const detail = "expires must be a day, such as 2027-03-31.";
      find("invalid", flag, detail, "expires");
    }
    const problem = client?.public && (await sendingProblem(definition));
    if (problem) find("unsendable", flag, `${problem}.`, "client");
  }

  // The resolver's own planning finds bad defaults, percentages, variants and cycles.
  const definitions = [...byKey.values()].map((flag) => flag.definition);
  for (const [key, detail] of await planningProblems(definitions)) {
    const near = FIELDS.find(([words]) => words.test(detail))?.[1] ?? "decide";
    const flag = byKey.get(key);
    if (flag) find("invalid", flag, detail, near);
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
