import type { Meta, StoryObj } from "@storybook/nextjs-vite";
import { Invoices } from "./invoices";

export default { title: "Invoices", component: Invoices } satisfies Meta;

export const Table: StoryObj = {};

export const Cards: StoryObj = {
  parameters: { flags: { "invoice-layout": "cards" } },
};

export const Board: StoryObj = {
  parameters: { flags: { "invoice-layout": "board" } },
};
