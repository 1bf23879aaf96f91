import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "upload-limit-mb" as const;
export const schema = z.number().int().min(1);

export default defineFlag({
  key,
  schema,
  description: "The largest upload. Only the server knows this one",
  // A sample, which `flags check` should not call stale. Most flags leave this out.
  permanent: true,
  defaultValue: 10,
  async decide(ctx) {
    const user = await ctx.getUser?.();
    return user?.plan === "premium" ? 100 : undefined;
  },
});
