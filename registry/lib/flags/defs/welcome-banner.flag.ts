import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "welcome-banner" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  schema,
  description: "Greet people at the top of the page",
  // A sample, which `flags check` should not call stale. Most flags leave this out.
  permanent: true,
  defaultValue: true,
  client: { public: true },
});
