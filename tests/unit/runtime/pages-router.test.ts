import { isSerializableProps } from "next/dist/lib/is-serializable-props";
import { expect, test } from "vitest";
import { z } from "zod";
import { flag } from "../../support/flags";
import { loadRuntime } from "../../support/runtime";

test("public flags with optional values pass the check that next dev gives props", async () => {
  const client = { public: true };
  const { flagsFor, pickClientFlags } = await loadRuntime([
    flag("note", {
      schema: z.string().optional(),
      defaultValue: undefined,
      client,
    }),
    flag("links", {
      schema: z.array(
        z.object({ to: z.string(), label: z.string().optional() }),
      ),
      defaultValue: [{ to: "/", label: undefined }],
      client,
    }),
  ]);
  const flags = pickClientFlags(
    await flagsFor({ headers: {} }).resolveAllFlags(),
  );
  expect(flags).toStrictEqual({ links: [{ to: "/" }] });
  expect(isSerializableProps("/", "getServerSideProps", { flags })).toBe(true);
});
