import type { Preview } from "@storybook/nextjs-vite";
import "../src/app/globals.css";
import { flagsDecorator } from "../src/components/flags/flags-test-provider";
import { flagsToolbar } from "../src/components/flags/storybook-toolbar";

const preview: Preview = {
  decorators: [flagsDecorator],
  globalTypes: flagsToolbar({
    "bulk-export": [true, false],
    "revenue-chart": [true, false],
    "invoice-layout": ["table", "cards", "board"],
  }),
};

export default preview;
