import { z } from "zod";
import { defineFlag, rollout } from "../kit";

export const key = "revenue-chart" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  schema,
  description: "The new chart, on its way to everyone",
  owner: "insights",
  defaultValue: false,
  client: { public: true },
  decide: rollout(40),
});
