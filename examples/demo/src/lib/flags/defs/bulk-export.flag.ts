import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "bulk-export" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  schema,
  description: "Export every invoice at once, on premium",
  owner: "billing",
  defaultValue: false,
  client: { public: true },
  async decide(ctx) {
    const user = await ctx.getUser?.();
    return user?.plan === "premium";
  },
});
