import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import { useFlags } from "@/components/flags/flags-provider";
import {
  flagsDecorator,
  globalNameOf,
} from "@/components/flags/flags-test-provider";
import { flagsToolbar } from "@/components/flags/storybook-toolbar";
import { SOURCE } from "../../../scripts/paths";

function shown(parameters: Record<string, unknown>, globals = {}) {
  const Story = () => Object.values(useFlags()).join(" ");
  return renderToStaticMarkup(flagsDecorator(Story, { parameters, globals }));
}

test("a story gets the defaults, then its parameters, then the toolbar's choices", () => {
  const flags = { "button-style": "outline", "welcome-banner": true };
  expect(shown({})).toBe("solid true");
  expect(shown({ flags })).toBe("outline true");
  expect(shown({ flags }, { "flag-welcome-banner": false })).toBe(
    "outline false",
  );
  expect(
    shown({ flags }, { "flag-button-style": "_reset", theme: "dark" }),
  ).toBe("outline true");
});

test("the toolbar has a menu for each flag that it is given", () => {
  expect(flagsToolbar({ "welcome-banner": [false] })).toEqual({
    "flag-welcome-banner": {
      description: "Override welcome-banner",
      toolbar: {
        title: "welcome-banner",
        items: [
          { type: "reset", value: "_reset", title: "As in the story" },
          { value: false, title: "welcome-banner: false" },
        ],
      },
    },
  });
});

test("a grouped key has a name of its own that Storybook keeps in a URL", () => {
  expect(["billing/vat", "billing-vat"].map(globalNameOf)).toEqual([
    "flag-billing vat",
    "flag-billing-vat",
  ]);
});

test("with the decorator, the test provider is under 1 KB and imports only React and the defaults", async () => {
  const { outputFiles, metafile } = await build({
    entryPoints: [join(SOURCE, "components/flags/flags-test-provider.tsx")],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    format: "esm",
    external: ["react", "@/lib/flags/client-defaults"],
  });
  expect(Object.keys(metafile.inputs)).toEqual([
    "registry/components/flags/flags-provider.tsx",
    "registry/components/flags/flags-test-provider.tsx",
  ]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(1000);
});
