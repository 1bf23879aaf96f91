// @vitest-environment happy-dom

import { execFileSync } from "node:child_process";
import {
  act,
  cleanup,
  fireEvent,
  render,
  screen,
} from "@testing-library/react";
import { afterEach, describe, expect, test } from "vitest";
import { z } from "zod";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import { defineFlag, rollout, split } from "@/lib/flags/kit";
import { user } from "../../support/runtime";
import { loadPanel } from "./setup";

afterEach(cleanup);

function flag(
  key: string,
  schema: z.ZodType,
  defaultValue: unknown,
  more = {},
) {
  return { key, schema, defaultValue, ...more } as AnyFlag;
}

async function open(...args: Parameters<typeof loadPanel>) {
  const panel = await loadPanel(...args);
  const { rerender } = render(await panel.serve());
  fireEvent.click(screen.getByRole("button", { name: /^Flags/ }));
  /** Lets an action end, then renders again as Next.js would. */
  async function settle() {
    await act(() => new Promise(setImmediate));
    rerender(await panel.serve());
  }
  return { ...panel, settle };
}

const press = (name: string) =>
  fireEvent.click(screen.getByRole("button", { name }));
const type = (label: string, value: string) =>
  fireEvent.change(screen.getByLabelText(label), { target: { value } });
const submit = (key: string) =>
  fireEvent.submit(screen.getByLabelText(key).closest("form")!);
const keys = () =>
  screen.queryAllByRole("heading", { level: 3 }).map((one) => one.textContent);

test("without its line in the config, it says what to add, in development alone", async () => {
  render(await (await loadPanel([], { isConnected: false })).serve());
  expect(screen.getByRole("dialog").textContent).toContain(
    "The panel is not connected. Add overrides: panelOverrides() to flags.config.ts",
  );
  const inProduction = await loadPanel([], {
    isConnected: false,
    nodeEnv: "production",
  });
  expect(await inProduction.serve()).toBe(null);
});

test("a search finds flags by key, description and reason", async () => {
  await open(
    [
      flag("billing/vat", z.boolean(), true),
      flag("hero", z.string(), "", { description: "The <b>big</b> Headline" }),
    ],
    { rules: { "billing/vat": { enabled: false } } },
  );
  expect(screen.getByText("The <b>big</b> Headline").children).toHaveLength(0);
  for (const [query, found] of [
    ["BILL", ["billing/vat"]],
    ["headline big", ["hero"]],
    ["killed", ["billing/vat"]],
    [".*", []],
  ] as const) {
    type("Search flags", query);
    expect(keys()).toEqual(found);
  }
});

describe("controls", () => {
  test("a boolean has a switch, and can be reset", async () => {
    const { jar, settle } = await open([flag("it", z.boolean(), true)]);
    fireEvent.click(screen.getByRole("switch", { checked: true }));
    await settle();
    expect(jar.value).toBe('{"it":false}');
    expect(screen.getByRole("listitem").textContent).toContain("falseoverride");
    press("Reset it");
    await settle();
    expect(jar.value).toBe(undefined);
    expect(screen.getByRole("switch").getAttribute("aria-checked")).toBe(
      "true",
    );
  });

  const options = [{ value: 5, label: "Few" }, { value: 50 }];
  test.each([
    [
      "an enum",
      flag("it", z.enum(["a", "b"]), "a"),
      "select-one",
      '"b"',
      '{"it":"b"}',
    ],
    [
      "options",
      flag("it", z.number(), 7, { options }),
      "select-one",
      "50",
      '{"it":50}',
    ],
    ["a number", flag("it", z.number(), 1), "number", "2.5", '{"it":2.5}'],
    [
      "a string",
      flag("it", z.string(), "a"),
      "text",
      '25 "x"',
      '{"it":"25 \\"x\\""}',
    ],
    [
      "lines",
      flag("it", z.string(), "a\nb"),
      "textarea",
      '"c\\nd"',
      '{"it":"c\\nd"}',
    ],
    [
      "a list",
      flag("it", z.array(z.string()), []),
      "textarea",
      '["x"]',
      '{"it":["x"]}',
    ],
    [
      "a transform",
      flag("it", z.string().transform(BigInt), "1"),
      "text",
      "12",
      '{"it":"12"}',
    ],
  ])(
    "%s gets a control that saves the schema's input",
    async (_, one, kind, typed, saved) => {
      const { jar, settle } = await open([one]);
      expect(screen.getByLabelText<HTMLInputElement>("it").type).toBe(kind);
      type("it", typed);
      if (kind !== "select-one") submit("it");
      await settle();
      expect(jar.value).toBe(saved);
      expect(screen.getByLabelText<HTMLInputElement>("it").value).toBe(typed);
    },
  );

  test("a refused value stays in its field, beside the reason", async () => {
    const { settle } = await open([
      flag("it", z.object({ max: z.number() }), { max: 1 }),
    ]);
    type("it", '{"max":"2"}');
    submit("it");
    await settle();
    expect(screen.getByRole("alert").textContent).toBe(
      "That fails the schema (max: Invalid input: expected number, received string).",
    );
    expect(screen.getByLabelText<HTMLInputElement>("it").value).toBe(
      '{"max":"2"}',
    );
  });

  test("a killed flag shows that its override has no effect", async () => {
    const { getFlag } = await open([flag("it", z.boolean(), true)], {
      rules: { it: { enabled: false } },
      cookie: '{"it":true}',
    });
    expect(await getFlag("it")).toBe(false);
    expect(
      screen.getByRole<HTMLButtonElement>("switch", { checked: false })
        .disabled,
    ).toBe(true);
    expect(screen.getByRole("listitem").textContent).toContain(
      "Your override true has no effect: a kill beats it",
    );
  });

  test("an override that its schema has outgrown says so", async () => {
    await open([flag("it", z.enum(["a", "b"]), "a")], { cookie: '{"it":"c"}' });
    expect(screen.getByRole("listitem").textContent).toContain(
      'Your override "c" has no effect: it no longer fits the schema.',
    );
  });
});

describe("the rollout preview", () => {
  const picked = () =>
    [...document.querySelectorAll<HTMLElement>('[data-in="true"]')].map(
      ({ title }) => title,
    );
  const key = "it";
  const boolean = { key, schema: z.boolean(), defaultValue: false };

  test.each([
    ["its key", defineFlag({ ...boolean, decide: rollout(80) })],
    ["the salt of a rename", defineFlag({ ...boolean, salt: "old-name" })],
    [
      "the salt of its rollout",
      defineFlag({ ...boolean, decide: rollout(5, { salt: "s" }) }),
    ],
    [
      "a split's key",
      defineFlag({
        key,
        schema: z.enum(["off", "a"]),
        defaultValue: "off",
        decide: split({ a: 1 }),
      }),
    ],
  ])("by %s, it picks the users whom that rule then serves", async (_, one) => {
    const { jar } = await open([one]);
    press("Rollout of it");
    type("Percentage for it", "30");
    expect(jar.value).toBe(undefined);

    const { getFlag } = await loadPanel([one], {
      rules: { it: { rollout: 30 } },
    });
    const served: string[] = [];
    for (let n = 1; n <= 100; n++) {
      if ((await getFlag("it", user(`u_${n}`))) !== one.defaultValue)
        served.push(`u_${n}`);
    }
    expect(served.length).toBeGreaterThan(15);
    expect(picked()).toEqual(served);
  });

  test("it starts from the rule's percentage", async () => {
    await open([defineFlag({ ...boolean, decide: rollout(80) })], {
      rules: { it: { rollout: 12.5 } },
    });
    press("Rollout of it");
    expect(screen.getByText(/^npm run/).textContent).toBe(
      "npm run flags -- set it --env production --rollout 12.5",
    );
  });

  test.each([
    "billing/vat",
    "a b",
    "it's",
    "$(echo x)",
    "`echo x`; echo y",
    "*",
    'a"\\b',
  ])(
    "a shell reads %j, as a key and as an environment, as one word",
    async (word) => {
      await open([flag(word, z.boolean(), false)], { environment: word });
      press(`Rollout of ${word}`);
      const script = `npm() { printf '%s\\n' "$@"; }; ${screen.getByText(/^npm run/).textContent}`;
      expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe(
        `run\nflags\n--\nset\n${word}\n--env\n${word}\n--rollout\n0\n`,
      );
    },
  );
});
