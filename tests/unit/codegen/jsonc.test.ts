import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJsonc } from "@/lib/flags/codegen/jsonc";

test("comments, trailing commas and a byte order mark are passed over", () => {
  const text =
    '\uFEFF{ // it\'s "one\r\n "a": [1, /* ] */ 2, /* // */ ], "url": "http://x/*y*/,]", }';
  expect(parseJsonc(text)).toEqual({ a: [1, 2], url: "http://x/*y*/,]" });
});

test("any JSON means the same with a comment on every line", () => {
  const text = fc.string({ unit: fc.constantFrom(...'/*\\",]} \n') });
  fc.assert(
    fc.property(fc.dictionary(text, fc.array(text)), (value) => {
      const commented = JSON.stringify(value, null, 1).replaceAll(
        "\n",
        ' /* " */ // ",\n',
      );
      expect(parseJsonc(commented)).toEqual(value);
    }),
    { seed: 1 },
  );
});

test.each(["", "{ a: 1 }", "{} /* open", "[1/**/2]"])(
  "%j is refused",
  (text) => {
    expect(() => parseJsonc(text)).toThrow(SyntaxError);
  },
);
