import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:tls";
import { createClient } from "@redis/client";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { isUnreadable, readStore, UNREADABLE } from "@/lib/flags/engine/store";
import { redisStore } from "@/lib/flags/stores/redis";
import {
  startCluster,
  startNode,
  startRedis,
  startRedisWithTls,
} from "../../../scripts/databases/redis";
import { newCertificate } from "../../../scripts/databases/certificate";
import { newFolder, SECRET } from "../../../scripts/databases/server";
import { OPENSSL, REDIS } from "../../../scripts/programs";
import { relayTo } from "../../support/relay";
import { closing, eventually, replace } from "../../support/stores";

const KEY = "bunting:state";
const open = (url, options?) => closing(redisStore(url, options));

describe.skipIf(!REDIS)("one Redis", () => {
  let redis, node;
  beforeAll(async () => void ({ node } = redis = await startRedis()));
  beforeEach(() => redis.empty());
  afterAll(() => redis?.dispose());

  async function userWith(name, rights) {
    await node.cli("acl", "setuser", name, "on", ">pw", "~*", ...rights);
    return open(`redis://${name}:pw@127.0.0.1:${node.port}`);
  }

  test.each([
    ["channel rights", ["+@all", "resetchannels"]],
    ["pubsub commands", ["+@all", "&*", "-@pubsub"]],
  ])(
    "a user with no %s writes, and is told that changes arrive by polling",
    async (name, rights) => {
      const store = await userWith(name.split(" ")[0], rights);
      const warn = vi.fn();
      expect(await store.write("one", undefined, warn)).toBe(true);
      expect(warn.mock.calls).toEqual([
        [expect.stringContaining("changes arrive by polling")],
      ]);
      expect(await readStore(store)).toBe("one");
    },
  );

  test("a user with all rights is told nothing", async () => {
    const warn = vi.fn();
    await open(node.url).write("one", undefined, warn);
    expect(warn).not.toHaveBeenCalled();
  });

  test("a user who may only GET reads, and cannot write", async () => {
    await redis.put("one");
    const store = await userWith("reader", ["+get"]);
    expect(await readStore(store)).toBe("one");
    await expect(store.write("two", "one")).rejects.toThrow("NOPERM");
  });

  test.each([
    ["a hash", () => node.cli("hset", KEY, "a", "b"), "another type"],
    ["Latin-1", () => redis.put(Buffer.from("café", "latin1")), "not UTF-8"],
  ])(
    "a key that holds %s is named, and can be replaced",
    async (_, spoil, words) => {
      await spoil();
      const store = open(node.url);
      const error = await readStore(store).catch((error) => error);
      expect([isUnreadable(error), error.message]).toEqual([
        true,
        expect.stringContaining(words),
      ]);
      expect(await store.write("one", undefined)).toBe(false);
      expect(await store.write("one", UNREADABLE)).toBe(true);
      expect(await node.cli("get", KEY)).toBe("one\n");
    },
  );

  test("it shares its key and channel with the first release", async () => {
    const released = await createClient({ url: node.url, RESP: 3 }).connect();
    onTestFinished(() => released.destroy());
    const [theyHear, weHear] = [vi.fn(), vi.fn()];
    await released.subscribe(KEY, theyHear);
    const store = open(node.url);
    await replace(store, "ours");
    await eventually(() => expect(theyHear).toHaveBeenCalled());
    expect(await released.get(KEY)).toBe("ours");

    await readStore(store);
    store.watch(weHear);
    const theirSwap = `if (redis.call("GET", KEYS[1]) or "") ~= ARGV[2] then return 0 end
      redis.call("SET", KEYS[1], ARGV[1]) redis.call("PUBLISH", KEYS[1], "changed") return 1`;
    await released.eval(theirSwap, {
      keys: [KEY],
      arguments: ["theirs", "ours"],
    });
    await eventually(() => expect(weHear).toHaveBeenCalled());
    expect(await store.write("stale", "ours")).toBe(false);
    expect(await readStore(store)).toBe("theirs");
  });

  test("after a freeze, it does not wait on a connection that the network forgot", async () => {
    await redis.put("one");
    const relay = await relayTo(node.url);
    const store = open(relay.url);
    await readStore(store);
    relay.forget();
    const now = performance.now.bind(performance);
    const clock = vi
      .spyOn(performance, "now")
      .mockImplementation(() => now() + 3_600_000);
    onTestFinished(() => clock.mockRestore());
    expect(await readStore(store)).toBe("one");
  });

  test("a wrong password is named, and not repeated", async () => {
    await expect(
      readStore(open(node.url.replace("hush", "wrong"))),
    ).rejects.toThrow(
      /^WRONGPASS invalid username-password pair or user is disabled\.?$/,
    );
  });

  test("a Redis too old for HELLO does not get to repeat the password", async () => {
    const settings = { "rename-command": ["HELLO", "NOHELLO"] };
    const old = await startNode({ password: SECRET, settings });
    onTestFinished(() => old.server.stop());
    await expect(readStore(open(old.url))).rejects.toThrow(
      /^it does not know HELLO\. Use Redis 6 or later$/,
    );
  });
});

describe.skipIf(!REDIS || !OPENSSL)("TLS", () => {
  test("the host's name is sent, for a host that routes by it", async () => {
    const folder = newFolder();
    onTestFinished(folder.remove);
    const files = await newCertificate(folder.dir);
    const [cert, key] = [readFileSync(files.cert), readFileSync(files.key)];
    const names = [];
    const server = createServer({ cert, key }, (socket) => {
      names.push(socket.servername);
      socket.destroy();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const store = open(`rediss://localhost:${server.address().port}`, {
      tls: { ca: cert },
    });
    await expect(readStore(store)).rejects.toThrow();
    expect(names).toEqual(["localhost"]);
  });

  test("a private authority is trusted only if it is given, and only for its name", async () => {
    const redis = await startRedisWithTls();
    onTestFinished(redis.dispose);
    const { url } = redis.node;
    const tls = { ca: readFileSync(redis.env.NODE_EXTRA_CA_CERTS) };
    await redis.put("one");
    expect(await readStore(open(url, { tls }))).toBe("one");
    await expect(readStore(open(url))).rejects.toThrow(
      "self-signed certificate",
    );
    await expect(
      readStore(open(url.replace("localhost", "127.0.0.1"), { tls })),
    ).rejects.toThrow("does not match certificate");
  });

  test("TLS options never go with a connection in the clear", () => {
    expect(() => redisStore("redis://localhost", { tls: {} })).toThrow(
      "needs a rediss:// URL",
    );
  });
});

describe.skipIf(!REDIS || !OPENSSL)("a Cluster", () => {
  let cluster, tls;
  beforeAll(async () => {
    cluster = await startCluster();
    tls = { ca: readFileSync(cluster.env.NODE_EXTRA_CA_CERTS) };
  });
  afterAll(() => cluster?.dispose());

  test("without the option, the error names it", async () => {
    await expect(
      readStore(open(cluster.env.FLAGS_STORE_URL, { tls })),
    ).rejects.toThrow("Pass cluster: true");
  });

  test("when the URL's own node dies, the store goes on with its replica", async () => {
    const replica = await cluster.addReplica();
    const store = open(cluster.node.url, { tls, cluster: true });
    await replace(store, "one");
    await cluster.stop();
    await replica.cli("cluster", "failover", "takeover");
    await eventually(() => replace(store, "two"));
    expect(await replica.cli("get", KEY)).toBe("two\n");
  });
});
