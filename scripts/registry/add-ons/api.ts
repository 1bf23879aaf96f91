import type { Item } from "../item";
import { codegen } from "./codegen";

export const apiItems: Item[] = [
  {
    name: "flags-api",
    title: "HTTP API",
    description:
      "Flags over HTTP and OpenFeature, and pages that follow a kill.",
    files: [
      "lib/flags/api/",
      "lib/flags/tokens.ts",
      "app/api/",
      "components/flags/live-flags.tsx",
      "components/flags/live-connection.ts",
      ...codegen.files,
    ],
    docs: `${codegen.docs} Set FLAGS_API_TOKEN for services that read every flag.`,
  },
];
