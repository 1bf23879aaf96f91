import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  test,
} from "vitest";
import { startRedis } from "../../../scripts/databases/redis";
import { REDIS } from "../../support/processes";
import { BANNER, checkout, CONFIG, rulesIn } from "./checkout";

describe.skipIf(!REDIS)("with Redis as the store", () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis()));
  beforeEach(() => redis.empty());
  afterAll(() => redis?.dispose());
  const stored = async () =>
    rulesIn(await redis.node.cli("get", "bunting:state"));

  test.each([
    ["throws", 'throw new Error("DATABASE_URL is not set");'],
    ["exits", "process.exit(1);"],
  ])(
    "a kill goes out though the config imports a module that %s",
    async (_, code) => {
      const app = checkout({ env: { FLAGS_STORE_URL: redis.node.url } });
      app.write({
        "src/db.ts": code,
        [CONFIG]: `import "@/db";
import { redisStore } from "./stores/redis";
export default { store: redisStore(process.env.FLAGS_STORE_URL) };`,
      });
      expect(await app.act(`kill ${BANNER} --apply`)).toMatch(
        /Going by FLAGS_STORE_URL[^]*✔ The kill is live\.\n$/,
      );
      expect(await stored()).toEqual({ [BANNER]: { enabled: false } });
    },
  );

  test("a user with no channel rights revives, and is told that changes arrive by polling", async () => {
    await redis.node.cli("acl", "setuser", "ops", "on", ">pw", "~*", "+@all");
    const FLAGS_STORE_URL = `redis://ops:pw@127.0.0.1:${redis.node.port}`;
    const app = checkout({ env: { FLAGS_STORE_URL } });
    await app.act(`kill ${BANNER} --apply`);
    expect(await app.act(`revive ${BANNER} --apply`)).toContain(
      "changes arrive by polling",
    );
    expect(await stored()).toEqual({});
  });
});
