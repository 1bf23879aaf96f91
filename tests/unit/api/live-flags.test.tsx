// @vitest-environment happy-dom
import { act, cleanup, render, waitFor } from "@testing-library/react";
import { PathnameContext } from "next/dist/shared/lib/hooks-client-context.shared-runtime";
import { Suspense } from "react";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { FlagsProvider, useFlags } from "@/components/flags/flags-provider";
import { LiveFlags } from "@/components/flags/live-flags";

let streams: FakeEventSource[];
let requests: { signal: AbortSignal; answer(response: Response): void }[];

class FakeEventSource {
  isOpen = true;
  onmessage?: () => void;
  onerror?: () => void;
  constructor() {
    streams.push(this);
  }
  close() {
    this.isOpen = false;
  }
}

beforeEach(() => {
  streams = [];
  requests = [];
  vi.stubGlobal("EventSource", FakeEventSource);
  vi.stubGlobal(
    "fetch",
    (_url: string, { signal }: { signal: AbortSignal }) =>
      new Promise((answer, fail) => {
        requests.push({ signal, answer });
        signal.addEventListener("abort", fail);
      }),
  );
});

afterEach(() => {
  cleanup();
  vi.useRealTimers().unstubAllGlobals().restoreAllMocks();
});

function Shown() {
  return JSON.stringify(useFlags());
}

function page(flags: object) {
  return (
    <FlagsProvider flags={flags as never}>
      <LiveFlags>
        <Suspense fallback="waiting">
          <Shown />
        </Suspense>
      </LiveFlags>
    </FlagsProvider>
  );
}

/** An event, and the reply to the request that it causes. */
function push(flags: object[], hasContext = true) {
  streams.at(-1)?.onmessage?.();
  return answer(flags, hasContext);
}

async function answer(flags: object[], hasContext = true) {
  await act(async () => {
    requests.at(-1)?.answer(Response.json({ flags, metadata: { hasContext } }));
  });
}

const beta = (value: boolean, reason = "STATIC") => ({
  key: "beta",
  value,
  reason,
});
const openStreams = () => streams.filter(({ isOpen }) => isOpen).length;

test.each([
  ["values", { beta: true }],
  ["a promise", Promise.resolve({ beta: true })],
])("given %s, a page follows a kill and its revival", async (_name, flags) => {
  const complaints = vi.spyOn(console, "error");
  const { container } = await act(async () => render(page(flags)));
  await push([beta(false)]);
  await waitFor(() => expect(container.textContent).toBe('{"beta":false}'));
  await push([beta(true)]);
  await waitFor(() => expect(container.textContent).toBe('{"beta":true}'));
  expect(complaints).not.toHaveBeenCalled();
});

test("new props win at once, and the request for the old ones is dropped", async () => {
  const { container, rerender } = render(page({ beta: true, name: "guest" }));
  await push([beta(false)]);
  streams[0]?.onmessage?.();
  rerender(page({ beta: true, name: "member" }));
  expect(container.textContent).toBe('{"beta":true,"name":"member"}');
  expect([requests[1]?.signal.aborted, openStreams()]).toEqual([true, 1]);
});

test("a navigation that brings new props does not wake the old connection", async () => {
  vi.useFakeTimers();
  const at = (path: string) => (
    <PathnameContext value={path}>{page({ beta: true })}</PathnameContext>
  );
  const { container, rerender, unmount } = render(at("/sign-in"));
  rerender(at("/home"));
  const early = [...requests];
  await push([beta(false)]);
  await act(async () => {
    for (const { answer } of early)
      answer(Response.json({ flags: [beta(false)], metadata: {} }));
  });
  expect(container.textContent).toBe('{"beta":false}');
  unmount();
  expect(requests.map(({ signal }) => signal.aborted)).toEqual([true]);
});

test("a newer event drops the older request, so an older state never lands last", () => {
  render(page({ beta: true }));
  streams[0]?.onmessage?.();
  streams[0]?.onmessage?.();
  expect(requests.map(({ signal }) => signal.aborted)).toEqual([true, false]);
});

test("where the API cannot tell who is asking, only values that are the same for everyone change", async () => {
  const { container } = render(page({ beta: true, pro: true }));
  await push(
    [beta(false), { key: "pro", value: false, reason: "TARGETING_MATCH" }],
    false,
  );
  await waitFor(() =>
    expect(container.textContent).toBe('{"beta":false,"pro":true}'),
  );
});

test("a fallback never replaces a good value, and the page asks again until it has an answer", async () => {
  vi.useFakeTimers();
  const { container } = render(page({ beta: false, pro: true }));
  const pro = (value, reason) => ({ key: "pro", value, reason });
  await push([beta(true, "TARGETING_MATCH"), pro(true, "TARGETING_MATCH")]);
  await push([beta(false, "UNKNOWN"), pro(false, "UNKNOWN")]);
  expect(container.textContent).toBe('{"beta":true,"pro":true}');

  await vi.advanceTimersByTimeAsync(2_000);
  expect(requests).toHaveLength(3);
  await answer([beta(true, "TARGETING_MATCH"), pro(false, "TARGETING_MATCH")]);
  await vi.advanceTimersByTimeAsync(600_000);
  expect([container.textContent, requests.length]).toEqual([
    '{"beta":true,"pro":false}',
    3,
  ]);
});

test("a value that JSON cannot carry stays as the server gave it", async () => {
  const { container } = render(page({ beta: true, since: "kept" }));
  await push([
    beta(false),
    { key: "since", reason: "STATIC", metadata: { isExact: false } },
  ]);
  await waitFor(() =>
    expect(container.textContent).toBe('{"beta":false,"since":"kept"}'),
  );
});

test.each([
  ["a broken stream", () => streams[0]?.onerror?.()],
  [
    "an error status",
    () => requests[0]?.answer(new Response(null, { status: 502 })),
  ],
  ["a page of HTML", () => requests[0]?.answer(new Response("<html>"))],
])("after %s, the values stay and it connects again", async (_name, fail) => {
  vi.useFakeTimers();
  const { container } = render(page({ beta: true }));
  streams[0]?.onmessage?.();
  fail();
  await vi.advanceTimersByTimeAsync(10_000);
  expect([container.textContent, streams.length, openStreams()]).toEqual([
    '{"beta":true}',
    2,
    1,
  ]);
});

test("a hidden or closed page holds no connection", () => {
  const { unmount } = render(page({ beta: true }));
  const counts = [true, false].map((isHidden) => {
    vi.spyOn(document, "hidden", "get").mockReturnValue(isHidden);
    document.dispatchEvent(new Event("visibilitychange"));
    return openStreams();
  });
  unmount();
  expect([...counts, openStreams()]).toEqual([0, 1, 0]);
});
