import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "quota-forecast" as const;
export const schema = z.boolean();

// Who gets it is not in the code: see its target and ramp in flags.state.json.
export default defineFlag({
  key,
  schema,
  description: "A forecast of this month's invoices",
  owner: "insights",
  defaultValue: false,
});
