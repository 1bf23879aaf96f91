import { afterEach, expect, test, vi } from "vitest";
import { memoryStore } from "../../support/runtime";
import { FLAGS, loadApi } from "./api";
import { ofrepValidator, SPECS } from "./openapi";

const REFETCH = 'event: message\ndata: {"type":"refetchEvaluation"}\n\n';

afterEach(() => void vi.useRealTimers());

function listen({ body }: Response) {
  const reader = (body as ReadableStream).getReader();
  return {
    next: async () => new TextDecoder().decode((await reader.read()).value),
    close: () => reader.cancel(),
  };
}

test("a stream has an event when it opens, and another when the rules change", async () => {
  const store = memoryStore({});
  const { get, json } = await loadApi(FLAGS, { config: { store } });
  const { next, close } = listen(await get("/events"));
  expect(await next()).toBe(REFETCH);

  await store.publish({ "billing/seats": { value: 9 } });
  expect([await next(), await json("/flag/billing/seats")]).toEqual([
    REFETCH,
    9,
  ]);
  await close();
});

test("a quiet stream has a heartbeat, an event when a time window opens, and no timer once closed", async () => {
  const { get } = await loadApi(FLAGS, {
    rules: { export: { from: "2030-01-01T00:00:30Z" } },
  });
  vi.useFakeTimers({ now: new Date("2030-01-01T00:00:00Z") });
  const { next, close } = listen(await get("/events"));
  vi.advanceTimersByTime(30_000);
  expect([await next(), await next(), await next()]).toEqual([
    REFETCH,
    ":\n\n",
    REFETCH,
  ]);
  await close();
  expect(vi.getTimerCount()).toBe(0);
});

test("streams beyond the cap get a 429, until one ends in any way", async () => {
  const { get, send } = await loadApi(FLAGS, { options: { maxStreams: 1 } });
  const [first, second] = await Promise.all([get("/events"), get("/events")]);
  expect([
    first.status,
    second.status,
    second.headers.get("retry-after"),
  ]).toEqual([200, 429, "30"]);
  await first.body?.cancel();

  const leaving = new AbortController();
  const statuses = [(await send("/events", { signal: leaving.signal })).status];
  leaving.abort();
  statuses.push((await send("/events", { signal: leaving.signal })).status);
  statuses.push((await send("/events", { method: "HEAD" })).status);
  const last = await get("/events");
  expect([...statuses, last.status]).toEqual([200, 200, 200, 200]);
  await last.body?.cancel();
});

test("with maxStreams 0, providers are told of no stream", async () => {
  const { ofrep } = await loadApi(FLAGS, { options: { maxStreams: 0 } });
  expect((await (await ofrep("")).json()).eventStreams).toEqual([]);
});

test.skipIf(!SPECS)("an event's data fits the OpenAPI file", async () => {
  const { next, close } = listen(await (await loadApi()).get("/events"));
  const [, data] = (await next()).split("data: ");
  expect(ofrepValidator().event(JSON.parse(`${data}`))).toEqual([]);
  await close();
});
