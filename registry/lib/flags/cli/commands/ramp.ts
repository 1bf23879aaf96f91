import {
  codedShare,
  pauseRamp,
  startRamp,
} from "../../control/targeting-edits";
import { A_TIME, isTime } from "../../engine/time";
import { defineCommand, refuseMixed, UsageError } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import { readPercentage } from "../values";

const MINUTES: Record<string, number> = { m: 1, h: 60, d: 1_440, w: 10_080 };

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    to: { takes: "<percent>", help: "The share at the end" },
    over: { takes: "<3d|12h|30m>", help: "How long it takes to get there" },
    start: { takes: "<time>", help: "Unless set: now" },
    pause: { help: "Stay at the present share" },
    ...RULE_OPTIONS,
    ...FORCE,
  },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    refuseMixed(given, "pause", ["to", "over", "start"]);
    const project = await loadProject();
    const { definition } = findFlag(project, key);
    if (given.pause) return editRules([pauseRamp(key)], given, project);

    if (given.to === undefined || given.over === undefined)
      throw missing(["--to and --over, or --pause"]);
    const { start = timeText(Date.now()) } = given;
    if (!isTime(start))
      throw new UsageError(`${JSON.stringify(start)} is not ${A_TIME}.`);
    const end = timeText(Date.parse(start) + readDuration(given.over));
    const ramp = { to: readPercentage(given.to), start, end };
    await editRules(
      [startRamp(key, ramp, codedShare(definition))],
      given,
      project,
    );
  },
});

function readDuration(text: string): number {
  const part =
    /(\d{1,5}(?:\.\d+)?) ?(m(?:in(?:ute)?s?)?|h(?:ours?)?|d(?:ays?)?|w(?:eeks?)?) ?/g;
  let minutes = 0;
  for (const [, count, unit = ""] of text.matchAll(part))
    minutes += Number(count) * (MINUTES[unit.charAt(0)] ?? 0);
  if (minutes >= 1 && text.replace(part, "") === "") return minutes * 60_000;
  throw new UsageError(
    `${JSON.stringify(text)} is not a length of time, such as 3d, 12h or 30m.`,
  );
}

function timeText(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+/, "");
}
