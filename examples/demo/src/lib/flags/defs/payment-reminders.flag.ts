import { z } from "zod";
import { defineFlag } from "../kit";

export const key = "payment-reminders" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  schema,
  description: "Chase invoices that are sent and unpaid",
  defaultValue: true,
  client: { public: true },
});
