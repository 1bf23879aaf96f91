import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import fc from "fast-check";
import { renderToStaticMarkup } from "react-dom/server";
import { describe, expect, test } from "vitest";
import { useFlags } from "@/components/flags/flags-provider";
import {
  choicesIn,
  FlagsTestProvider,
  flagsDecorator,
  globalNameOf,
} from "@/components/flags/flags-test-provider";
import { flagsLoader } from "@/components/flags/storybook/loader";
import * as standIn from "@/components/flags/storybook/story-runtime";
import { flagsToolbar } from "@/components/flags/storybook-toolbar";
import * as runtime from "@/lib/flags/runtime";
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

test("the toolbar beats a provider inside the story, which beats its parameters", () => {
  const Values = () => Object.values(useFlags()).join(" ");
  const Story = () => (
    <FlagsTestProvider
      overrides={{ "button-style": "outline", "welcome-banner": false }}
    >
      <Values />
    </FlagsTestProvider>
  );
  const story = flagsDecorator(Story, {
    parameters: { flags: { "button-style": "solid" } },
    globals: { "flag-welcome-banner": true },
  });
  expect(renderToStaticMarkup(story)).toBe("outline true");
});

test.each(["welcome-baner", "upload-limit-mb"])(
  "%s in parameters.flags fails the story",
  (key) => {
    expect(() => shown({ flags: { [key]: 1 } })).toThrow(
      `"${key}" is not a client flag`,
    );
  },
);

test("any string in the toolbar is one that Storybook's URL keeps, and reads back the same", () => {
  const texts = fc.oneof(fc.string(), fc.string({ unit: "grapheme" }));
  const examples = [["gpt-4.1"], ["2"], [""], ["_reset"], ["__"], ["50%_"]];
  fc.assert(
    fc.property(texts, (text) => {
      const menus = flagsToolbar({ "button-style": [text] });
      const { value } = menus["flag-button-style"].toolbar.items[1];
      expect(value).toMatch(/^[a-z_][\w -]*$/i);
      expect(choicesIn({ "flag-button-style": value })).toEqual({
        "button-style": text,
      });
    }),
    { seed: 1, examples },
  );
});

describe("the runtime's stand-in", () => {
  test("has the runtime's exports", () => {
    expect(Object.keys(standIn).sort()).toEqual(Object.keys(runtime).sort());
  });

  test("asks for the loader, then gives the story's values", async () => {
    expect(() => standIn.getFlag("button-style")).toThrow("Add flagsLoader");
    flagsLoader({
      parameters: {
        flags: { "welcome-banner": true, "button-style": undefined },
        serverFlags: { "upload-limit-mb": 5 },
      },
      globals: { "flag-welcome-banner": false },
    });
    const flags = await standIn.resolveAllFlags();
    expect({ ...flags }).toEqual({
      "button-style": "solid",
      "upload-limit-mb": 5,
      "welcome-banner": false,
    });
    expect(standIn.pickClientFlags(flags)).toEqual({
      "button-style": "solid",
      "welcome-banner": false,
    });
    expect({ ...(await standIn.flagsFor().explainFlags()) }).toMatchObject({
      "button-style": { value: "solid", reason: "default" },
      "upload-limit-mb": { value: 5, reason: "override" },
    });
  });

  test("makes up no value for a flag that is not public, or on a docs page", async () => {
    flagsLoader({ parameters: {}, globals: {} });
    const flags = await standIn.resolveAllFlags();
    for (const key of ["upload-limit-mb", "darkMode", "3d-viewer"])
      expect(() => flags[key]).toThrow("parameters.serverFlags");
    expect(JSON.stringify(flags)).toBe(
      '{"button-style":"solid","welcome-banner":true}',
    );
    flagsLoader({ parameters: {}, globals: {}, viewMode: "docs" });
    expect(() => standIn.getFlag("button-style")).toThrow("docs.story.inline");
  });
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
