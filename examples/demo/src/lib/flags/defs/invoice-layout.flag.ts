import { z } from "zod";
import { defineFlag, split } from "../kit";

export const key = "invoice-layout" as const;
export const schema = z.enum(["table", "cards", "board"]);

export default defineFlag({
  key,
  schema,
  description: "An experiment with three layouts",
  defaultValue: "table",
  client: { public: true },
  decide: split({ table: 34, cards: 33, board: 33 }),
});
