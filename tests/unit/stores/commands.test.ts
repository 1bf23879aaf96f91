import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import { HAS_DATABASES } from "../../../scripts/databases/all";
import { startPostgres } from "../../../scripts/databases/postgres";
import { startRedis } from "../../../scripts/databases/redis";
import { unpackFirstRelease } from "../../support/bunting";
import { succeed } from "../../support/processes";
import { testProject } from "../../support/project";
import { stateText } from "../../support/runtime";
import { closing, replace } from "../../support/stores";

const KEY = "bunting:state";

function checkout(env) {
  const project = testProject();
  project.env = env;
  return (line) => project.flags(...line.split(" "), "--env", "production");
}

describe.skipIf(!HAS_DATABASES)(
  "the CLI on a Redis that FLAGS_STORE_URL names",
  () => {
    let redis;
    beforeAll(async () => void (redis = await startRedis()));
    beforeEach(() => redis.empty());
    afterAll(() => redis?.dispose());
    const stored = async () =>
      JSON.parse(await redis.node.cli("get", KEY)).environments.production;

    test("a user with no channel rights kills, and is told that changes arrive by polling", async () => {
      await redis.node.cli("acl", "setuser", "ops", "on", ">pw", "~*", "+@all");
      const flags = checkout({
        FLAGS_STORE_URL: `redis://ops:pw@127.0.0.1:${redis.node.port}`,
      });
      expect(await flags("kill welcome-banner --apply")).toMatchObject({
        code: 0,
        output: expect.stringContaining("changes arrive by polling"),
      });
      expect(await stored()).toEqual({ "welcome-banner": { enabled: false } });
    });

    test("the first release's CLI and processes share it with this one's", async () => {
      const env = { FLAGS_STORE_URL: redis.node.url, FLAGS_ENV: "production" };
      const [old, now] = [testProject(), testProject()];
      old.remove("src");
      old.remove("scripts");
      await unpackFirstRelease(old, "registry/lib", "src/lib/");
      await unpackFirstRelease(old, "registry/scripts", "scripts/");
      old.write({
        "src/lib/flags/flags.config.ts": `import { redisStore } from "./stores/redis";
export default { store: redisStore(process.env.FLAGS_STORE_URL) };`,
      });
      for (const project of [old, now]) {
        project.env = env;
        project.write({
          "read.ts": `import { resolveAllFlags } from "@/lib/flags/runtime";
resolveAllFlags({}).then((flags) => console.log(JSON.stringify(flags)));`,
        });
      }
      const act = (project, line) =>
        succeed(project.flags(...line.split(" "), "--env", "production"));
      const served = (project) =>
        succeed(project.run("tsx", "read.ts")).then(JSON.parse);

      await act(now, "segment beta --when user.id=7 --apply");
      await act(now, "kill welcome-banner --apply");
      await act(old, "set upload-limit-mb --value 5 --apply");
      await act(now, "set button-style --value outline --apply");
      const values = {
        "welcome-banner": false,
        "upload-limit-mb": 5,
        "button-style": "outline",
      };
      expect([await served(old), await served(now)]).toEqual([values, values]);
      const { segments, history } = JSON.parse(
        await redis.node.cli("get", KEY),
      );
      expect(segments).toEqual({ production: { beta: { "user.id": "7" } } });
      expect(history.map(({ key }) => key)).toEqual([
        "button-style",
        "welcome-banner",
        "segment:beta",
      ]);

      // This one's build bundles the kill, and takes the other's revival all the same.
      await act(old, "pull");
      await act(old, "revive welcome-banner --apply");
      expect(await served(now)).toEqual({ ...values, "welcome-banner": true });
    });

    test("a wrong password fails a kill in one sentence, which does not repeat it", async () => {
      const flags = checkout({
        FLAGS_STORE_URL: `redis://ops:s3same@127.0.0.1:${redis.node.port}`,
      });
      const { output } = await flags("kill welcome-banner --apply");
      expect(output).toMatch(/NOT live.*WRONGPASS[^.]*\.$/m);
      expect(output).not.toContain("s3same");
    });

    test.each([
      ["over 5 MB", () => redis.put(stateText({}).padEnd(6_000_000))],
      ["another type", () => redis.node.cli("hset", KEY, "a", "b")],
    ])(
      "a key that is %s fails a kill, until apply --force",
      async (words, spoil) => {
        await spoil();
        const flags = checkout(redis.env);
        const { code, output } = await flags("kill welcome-banner --apply");
        expect(code).toBe(1);
        for (const part of [words, "apply --force", "NOT live"])
          expect(output).toContain(part);
        expect(output).not.toContain("s3same");
        expect(await flags("apply --force --yes")).toMatchObject({ code: 0 });
        expect(await stored()).toEqual({
          "welcome-banner": { enabled: false },
        });
      },
    );
  },
);

test.skipIf(!HAS_DATABASES)(
  "a script exits by itself, whether PostgreSQL is up or silent",
  async () => {
    const postgres = await startPostgres();
    onTestFinished(postgres.dispose);
    await replace(
      closing(postgres.open()),
      stateText({ "upload-limit-mb": { value: 11 } }),
    );
    const project = testProject({
      "read.ts":
        'import { getFlag } from "@/lib/flags/runtime";\ngetFlag("upload-limit-mb").then(console.log);',
      "src/lib/flags/flags.config.ts": "export default { timeoutMs: 30_000 };",
    });
    project.env = { ...postgres.env, FLAGS_ENV: "production" };
    expect(await project.run("tsx", "read.ts")).toMatchObject({
      code: 0,
      output: "11\n",
    });
    const resume = await postgres.silence();
    expect(await project.run("tsx", "read.ts").finally(resume)).toMatchObject({
      code: 0,
      stdout: "10\n",
    });
  },
);
