import { once } from "node:events";
import { renameSync, utimesSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { fileStore } from "@/lib/flags/stores/file";
import { urlStore } from "@/lib/flags/stores/url";
import { scratchFolder } from "../../support/app";
import { flag } from "../../support/flags";
import { testProject } from "../../support/project";
import { loadRuntime, stateText } from "../../support/runtime";

const FLAGS = [flag("a", { defaultValue: true })];
const KILLED = stateText({ a: { enabled: false } });
const { signal } = new AbortController();
const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

afterEach(() => vi.unstubAllEnvs());

function folderWith(content) {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  folder.write({ "my state.json": content });
  return { folder, path: join(folder.dir, "my state.json") };
}

async function serve(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}/state.json`;
}

describe("the file store", () => {
  test("holds the kill while its file is truncated and deleted, and sees a renamed one", async () => {
    const { folder, path } = folderWith(KILLED);
    vi.stubEnv("FLAGS_STORE_URL", pathToFileURL(path).href);
    const { getFlag, errors } = await loadRuntime(FLAGS);
    expect(await getFlag("a")).toBe(false);

    folder.write({ "my state.json": "" });
    await eventually(() =>
      expect(errors.at(-1).message).toContain("not valid JSON"),
    );
    folder.remove("my state.json");
    await eventually(() =>
      expect(errors.at(-1).message).toContain("it is empty"),
    );
    expect(await getFlag("a")).toBe(false);

    folder.write({ next: stateText({}) });
    renameSync(join(folder.dir, "next"), path);
    await eventually(async () => expect(await getFlag("a")).toBe(true));
  });

  test.each([
    ["a byte-order mark", Buffer.from(`\uFEFF${KILLED}`)],
    ["UTF-16", Buffer.from(`\uFEFF${KILLED}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\uFEFF${KILLED}`, "utf16le").swap16()],
  ])("reads a file with %s", async (_, bytes) => {
    expect(await fileStore(folderWith(bytes).path).read(signal)).toBe(KILLED);
  });

  test.each([
    [Buffer.from('{"é":1}', "latin1"), "it is not UTF-8 text"],
    [Buffer.alloc(6_000_000, " "), "it is over 5 MB"],
  ])(
    "refuses a file that it cannot read exactly (%#)",
    async (bytes, words) => {
      await expect(
        fileStore(folderWith(bytes).path).read(signal),
      ).rejects.toThrow(words);
    },
  );

  test("lets one of many writers win, even past the lock of a dead process", async () => {
    const { folder, path } = folderWith("old");
    const store = fileStore(path);
    const wins = await Promise.all(
      ["a", "b", "c", "d"].map((next) => store.write(next, "old")),
    );
    expect(wins.filter(Boolean)).toEqual([true]);
    const winner = "abcd"[wins.indexOf(true)];

    folder.write({ "my state.json.lock": "" });
    utimesSync(`${path}.lock`, 0, 0);
    expect(await store.write("last", winner)).toBe(true);
    expect(folder.snapshot(".")).toEqual({ "my state.json": "last" });
  });
});

describe("the URL store", () => {
  test("sends its token, and asks again with the ETag", async () => {
    const seen = [];
    const url = await serve(({ headers }, response) => {
      seen.push([headers.authorization, headers["if-none-match"]]);
      response
        .writeHead(headers["if-none-match"] ? 304 : 200, { etag: '"1"' })
        .end(KILLED);
    });
    const store = urlStore(`${url}?signature=secret`, { token: "t" });
    expect([await store.read(signal), await store.read(signal)]).toEqual([
      KILLED,
      KILLED,
    ]);
    expect(seen).toEqual([
      ["Bearer t", undefined],
      ["Bearer t", '"1"'],
    ]);
    expect(store.name).toBe(url);
  });

  test.each([
    ["60", 60_000],
    ["Wed, 01 Jan 2031 00:00:30 GMT", 30_000],
    ["soon", Number.NaN],
  ])("passes Retry-After: %s on", async (after, retryAfterMs) => {
    const date = "Wed, 01 Jan 2031 00:00:00 GMT";
    const url = await serve((_, response) =>
      response.writeHead(429, { date, "retry-after": after }).end(),
    );
    await expect(urlStore(url).read(signal)).rejects.toMatchObject({
      message: "it answered 429",
      retryAfterMs,
    });
  });

  test("refuses an error page, and stops reading an endless reply", async () => {
    const missing = await serve((_, response) =>
      response.writeHead(404).end(KILLED),
    );
    await expect(urlStore(missing).read(signal)).rejects.toThrow(
      "it answered 404",
    );
    const endless = await serve((_, response) =>
      response.write(" ".repeat(6_000_000)),
    );
    await expect(urlStore(endless).read(signal)).rejects.toThrow(
      "it is over 5 MB",
    );
  });
});

test("FLAGS_STORE_URL with another scheme says what to do", async () => {
  vi.stubEnv("FLAGS_STORE_URL", "mysql://localhost");
  await expect(loadRuntime(FLAGS)).rejects.toThrow(
    "must start with file:, http(s):, redis(s):, postgres: or upstash+https:",
  );
});

test("a script that reads one flag and closes nothing exits by itself", async () => {
  const killed = stateText({ "welcome-banner": { enabled: false } });
  const project = testProject({
    "state.json": killed,
    "read.ts":
      'import { getFlag } from "@/lib/flags/runtime";\ngetFlag("welcome-banner").then(console.log);',
  });
  for (const FLAGS_STORE_URL of [
    "file:state.json",
    await serve((_, response) => response.end(killed)),
  ]) {
    project.env = { FLAGS_STORE_URL, FLAGS_ENV: "production" };
    expect(await project.run("tsx", "read.ts")).toMatchObject({
      code: 0,
      output: "false\n",
    });
  }
});
