import { z } from "zod";
import { defineFlag, split } from "../kit";

export const key = "button-style" as const;
export const schema = z.enum(["solid", "outline"]);

export default defineFlag({
  key,
  schema,
  description: "An experiment: each user keeps one of two styles",
  // A sample, which `flags check` should not call stale. Most flags leave this out.
  permanent: true,
  defaultValue: "solid",
  client: { public: true },
  decide: split({ solid: 50, outline: 50 }),
});
