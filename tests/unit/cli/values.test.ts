import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { printJson } from "@/lib/flags/control/json";
import {
  readBoolean,
  readIds,
  readInteger,
  readJson,
  readWeights,
  readList,
  readNumber,
  readPercentage,
  readValueOf,
} from "@/lib/flags/cli/values";
import { flag } from "../../support/flags";

test.each([
  [readBoolean, "false", false],
  [readBoolean, "False ", false],
  [readBoolean, "TRUE", true],
  [readNumber, " -1.5", -1.5],
  [readNumber, "1e3", 1000],
  [readPercentage, "12.5%", 12.5],
  [readList, "a, b,", ["a", "b"]],
  [readList, '["a,b"]', ["a,b"]],
  [readList, "new york\r\nparis\n", ["new york", "paris"]],
  [readIds, "u_1\r\n007\r\n\r\n", ["u_1", "007"]],
  [readIds, "u_1 u_2;u_3\tu_4", ["u_1", "u_2", "u_3", "u_4"]],
  [readIds, `"u_1", 'u_2', Ann Lee`, ["u_1", "u_2", "Ann Lee"]],
  [readIds, '[1, "a,b"]', ["1", "a,b"]],
  [readNumber, "1e21", 1e21],
  [readNumber, "9007199254740992", 2 ** 53],
  [readJson, '{"id":"12345678901234567890"}', { id: "12345678901234567890" }],
])("%o reads %j as %j", (read, text, value) => {
  expect(read(text)).toEqual(value);
});

test.each([
  [readBoolean, ["flase", "", "0", "yes"]],
  [readNumber, ["", " ", "1,5", "0x10", "Infinity", "1e999", "5 MB"]],
  [readInteger, ["", "1.5", "1,000", "9007199254740993"]],
  [readPercentage, ["101", "-1", "0.001", "%"]],
  [readList, ["[1]", "[a"]],
  [readNumber, ["12345678901234567890", "-9007199254740993"]],
  [readJson, ['{"a":[12345678901234567890]}', "1e999"]],
  [readIds, ["[12345678901234567890]", "[null]"]],
])("%o refuses %j", (read, texts) => {
  for (const text of texts) expect(() => read(text), text).toThrow(" is not ");
});

test.each([
  [z.string(), "", "25", "25"],
  [z.string().nullable(), null, "null", null],
  [z.enum(["true", "x"]), "x", "true", "true"],
  [z.number(), 1, "25", 25],
  [z.array(z.string()), [], "a,b", ["a", "b"]],
  [z.object({ a: z.number() }), { a: 1 }, '{"a":2}', { a: 2 }],
])(
  "a typed value is read as its flag's schema wants it (%#)",
  (schema, defaultValue, text, value) => {
    expect(readValueOf(flag("a", { schema, defaultValue }), text)).toEqual(
      value,
    );
  },
);

test("any JSON that is printed reads back the same", () => {
  fc.assert(
    fc.property(
      fc.dictionary(fc.string(), fc.jsonValue()),
      fc.nat(4),
      (document, depth) => {
        expect(JSON.stringify(JSON.parse(printJson(document, depth)))).toBe(
          JSON.stringify(document),
        );
      },
    ),
    { seed: 1 },
  );
});

test("weights keep their order, add up over repeats, and name each variant once", () => {
  expect(JSON.stringify(readWeights(["b=80%, a = 15", "c:5"]))).toBe(
    '{"b":80,"a":15,"c":5}',
  );
  expect(() => readWeights(["a=1", "a=2"])).toThrow("twice");
  expect(() => readWeights(["a=0.5"])).toThrow("whole weight");
});
