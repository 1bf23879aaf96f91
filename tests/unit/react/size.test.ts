import { expect, test } from "vitest";
import { BUNDLES, measureBundle } from "../../../scripts/bench/bundle-size";

test.each([
  ["FlagsProvider, useFlag and Flag", 700],
  ["FlagsTestProvider", 1000],
])(
  "%s: at most %i bytes, and nothing from outside components/",
  (name, limit) => {
    const { bytes, files } = measureBundle(BUNDLES[name]);
    expect(
      files.filter((file) => !file.startsWith("components/flags/")),
    ).toEqual([]);
    expect(bytes).toBeLessThanOrEqual(limit);
  },
);
