import type { Meta, StoryObj } from "@storybook/nextjs-vite";
import { Export } from "./export";

export default { title: "Export", component: Export } satisfies Meta;

export const Locked: StoryObj = {};

export const Premium: StoryObj = {
  parameters: { flags: { "bulk-export": true } },
};
