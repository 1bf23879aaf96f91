import type { Meta, StoryObj } from "@storybook/nextjs-vite";
import { Revenue } from "./revenue";

export default { title: "Revenue", component: Revenue } satisfies Meta;

export const Figures: StoryObj = {};

export const Chart: StoryObj = {
  parameters: { flags: { "revenue-chart": true } },
};
