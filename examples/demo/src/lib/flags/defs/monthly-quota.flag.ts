import "server-only";
import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "monthly-quota" as const;
export const schema = z.number().int().min(1);

export default defineFlag({
  key,
  schema,
  description: "How many invoices a month may be sent",
  owner: "billing",
  defaultValue: 20,
  async decide(ctx) {
    const user = await ctx.getUser?.();
    return user?.plan === "premium" ? 200 : undefined;
  },
});
