import { Window } from "happy-dom";
import { expect, test, vi } from "vitest";
import { formats } from "@/lib/flags/codegen/formats";
import { createFlagsClient, type Client, type Reading } from "./client";
import { run } from "./generated";

// Only a document is needed, and esbuild wants the other globals to be Node's.
const window = new Window();
vi.stubGlobal("window", window)
  .stubGlobal("document", window.document)
  .stubGlobal("navigator", window.navigator);
const { act, renderHook, waitFor } = await import("@testing-library/react");

const { useRemoteFlags } = run<{
  useRemoteFlags(
    client: Client,
  ): Reading & { isLoading: boolean; refresh(): void };
}>(await formats.react.generate([]));

function answering(...replies: Response[]): Client {
  return createFlagsClient({
    url: "",
    group: "billing",
    fetch: async () => replies.shift(),
  });
}

test("the hook gives the defaults while loading, then the values, then the error of a failed refresh", async () => {
  const client = answering(
    Response.json({ seats: 9 }),
    new Response(null, { status: 409 }),
  );
  const { result } = renderHook(() => useRemoteFlags(client));
  expect(result.current).toMatchObject({
    values: { seats: 5 },
    isLoading: true,
  });

  await waitFor(() =>
    expect(result.current).toMatchObject({
      values: { seats: 9 },
      isLoading: false,
    }),
  );
  act(() => result.current.refresh());
  expect(result.current).toMatchObject({
    values: { seats: 9 },
    isLoading: true,
  });

  await waitFor(() => expect(result.current.isLoading).toBe(false));
  expect(result.current).toMatchObject({
    values: { seats: 9 },
    source: "last-good",
    error: { reason: "hash-mismatch" },
  });
});

test("given another client, the hook never shows the first one's values", async () => {
  const { result, rerender } = renderHook(useRemoteFlags, {
    initialProps: answering(Response.json({ seats: 9 })),
  });
  await waitFor(() => expect(result.current.values).toEqual({ seats: 9 }));

  rerender(answering(Response.json({ seats: 2 })));
  expect(result.current).toMatchObject({
    values: { seats: 5 },
    isLoading: true,
  });
  await waitFor(() => expect(result.current.values).toEqual({ seats: 2 }));
});
