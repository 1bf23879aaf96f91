import { expect, test } from "vitest";
import { flagFile } from "../../support/folder";
import { succeed } from "../../support/processes";
import { BANNER, checkout, CONFIG, refusal, STATE } from "./checkout";

function app() {
  const project = checkout();
  project.write({
    [CONFIG]: `import { appendFileSync } from "node:fs";
import { z } from "zod";
export default {
  attributes: { "user.plan": z.enum(["free", "pro", "team"]), "workspace.seats": z.number() },
  async onChange(entry) {
    await new Promise((go) => setTimeout(go, 50));
    appendFileSync("audit.log", JSON.stringify(entry) + "\\n");
  },
};`,
  });
  return project;
}

test("a target is typed by its attributes, and takes its segment to the store", async () => {
  const project = app();
  await project.act("apply --yes");
  project.write({
    "beta.csv": Buffer.from("\uFEFFuser_id\tname\r\n007\tZoë\r\n", "utf16le"),
  });
  expect(await project.act("segment beta --users-from beta.csv")).toContain(
    'Read 1 id from beta.csv, and dropped the header "user_id".',
  );
  await project.act(
    `target ${BANNER} --rollout 50 --apply`,
    ...["--when", "user.plan in pro,team", "--when", "workspace.seats >= 50"],
    ...["--when", "not segment beta"],
  );
  const when = {
    "user.plan": ["pro", "team"],
    "workspace.seats": { gte: 50 },
    not: { segment: "beta" },
  };
  expect(JSON.parse(project.read("store.json"))).toMatchObject({
    environments: {
      production: { [BANNER]: { targets: [{ when, rollout: 50 }] } },
    },
    segments: { production: { beta: { "user.id": ["007"] } } },
  });

  expect(
    await project.attempt(`target ${BANNER} --when`, "user.plan = gold"),
  ).toMatchObject(refusal('"user.plan" is never "gold"', 2));
  expect(await project.attempt("segment beta --remove")).toMatchObject(
    refusal(`used by ${BANNER}`, 2),
  );
  await succeed(
    project.flags("promote", BANNER, "--from", "production", "--to", "preview"),
  );
  await project.act(`target ${BANNER} --remove 1 --apply`);
  const { environments, segments } = JSON.parse(project.read(STATE));
  expect([
    environments.preview[BANNER].targets,
    segments.preview,
    project.stored(),
  ]).toEqual([[{ when, rollout: 50 }], { beta: { "user.id": ["007"] } }, {}]);
});

test("explain and list name a rule or a segment that is not published", async () => {
  const project = app();
  await project.act("segment pro --apply --when", "user.plan = pro");
  await project.act(`target ${BANNER} --when`, "segment pro");
  expect(await project.act("list")).toContain(
    `differs from the store in ${BANNER}, and`,
  );
  await project.act("apply --yes");
  expect(await project.act(`explain ${BANNER}`)).not.toContain("differs");
  await project.act("segment pro --when", "user.plan = team");
  expect(await project.act(`explain ${BANNER}`)).toContain(
    "differs from the store in segment:pro, and",
  );
});

test("a ramp sets out from the code's share, and says whom a rule lets in and moves", async () => {
  const project = app();
  project.write({
    "src/lib/flags/defs/fresh.flag.ts": flagFile(
      "fresh",
      "z.boolean()",
      "defaultValue: false, decide: rollout(10)",
    ),
    "src/lib/flags/defs/paid.flag.ts": flagFile(
      "paid",
      'z.enum(["a", "b"])',
      'defaultValue: "a", decide: split({ a: 50, b: 50 }, { when: () => false })',
    ),
  });
  await project.act(
    "ramp fresh --to 100 --over 2d12h --start 2099-01-10T09:00:00Z",
  );
  const ramp = {
    to: 100,
    start: "2099-01-10T09:00:00Z",
    end: "2099-01-12T21:00:00Z",
  };
  expect(project.rules()).toEqual({ fresh: { rollout: 10, ramp } });

  const output = await project.act("set paid --split a=80,b=20");
  expect(output).toMatch(/outranks the `when`.*lets in everyone.*`requires`/);
  expect(output).toContain("move about 30% of users");
  expect(project.rules().paid).toEqual({ split: { a: 80, b: 20 } });
});

test("each publication is on record, heard by onChange, and can be undone", async () => {
  const project = app();
  project.env.FLAGS_ACTOR = "on-call";
  await project.act(`set ${BANNER} --rollout 10 --apply`);
  await project.act(`kill ${BANNER} --apply --reason`, "errors at checkout");
  expect(await project.attempt(`undo ${BANNER}`)).toMatchObject(
    refusal("lifts the kill", 2),
  );
  await project.act(`undo ${BANNER} --yes`);
  expect([project.rules(), project.stored()]).toEqual(
    Array(2).fill({ [BANNER]: { rollout: 10 } }),
  );

  const history = JSON.parse(
    (await project.attempt(`history ${BANNER} --json`)).stdout,
  );
  const entry = {
    at: expect.any(String),
    by: "on-call",
    via: "cli",
    environment: "production",
    key: BANNER,
  };
  const killed = { rollout: 10, enabled: false };
  expect(history).toEqual([
    { ...entry, before: killed, after: { rollout: 10 } },
    {
      ...entry,
      reason: "errors at checkout",
      before: { rollout: 10 },
      after: killed,
    },
    { ...entry, before: null, after: { rollout: 10 } },
  ]);
  const heard = project.read("audit.log").trim().split("\n");
  expect(heard.map((line) => JSON.parse(line)).reverse()).toEqual(history);
  expect(project.read(STATE)).not.toContain("on-call");
});

test("without flags-control, its commands name it", async () => {
  const project = checkout();
  project.remove("src/lib/flags/cli/commands/ramp.ts");
  expect(await project.attempt(`ramp ${BANNER}`)).toMatchObject(
    refusal("the item flags-control"),
  );
});
