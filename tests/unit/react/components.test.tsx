// @vitest-environment happy-dom
import { act, cleanup, render } from "@testing-library/react";
import { StrictMode, Suspense } from "react";
import { hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Flag } from "@/components/flags/flag";
import {
  FlagsProvider,
  useFlag,
  useFlags,
} from "@/components/flags/flags-provider";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { fail, flag } from "../../support/flags";
import { loadRuntime } from "../../support/runtime";

afterEach(() => {
  cleanup();
  vi.restoreAllMocks();
});

const All = () => JSON.stringify(useFlags());
const Value = ({ of = "a" }) => JSON.stringify(useFlag(of));
const textOf = (element) => render(element).container.textContent;

test.each([
  [true, {}, "on"],
  [0, {}, "off"],
  ["dark", { is: "dark" }, "on"],
  ["dark", { is: "light" }, "off"],
  [false, { is: false }, "on"],
  [null, { is: null }, "on"],
  ["dark", { not: "dark" }, "off"],
  [0, { not: 1 }, "on"],
  [false, { not: true }, "on"],
])("<Flag> with the value %j and %j shows %s", (a, props, text) => {
  const branch = (
    <Flag when="a" fallback="off" {...props}>
      on
    </Flag>
  );
  expect(textOf(<FlagsProvider flags={{ a }}>{branch}</FlagsProvider>)).toBe(
    text,
  );
});

test("the server's HTML has the on branch, hydration is silent, and new props show at once", async () => {
  vi.stubGlobal("IS_REACT_ACT_ENVIRONMENT", true);
  const app = (a) => (
    <FlagsProvider flags={{ a }}>
      <Flag when="a" fallback="off">
        on
      </Flag>
    </FlagsProvider>
  );
  const container = document.createElement("div");
  container.innerHTML = renderToString(app(true));
  expect(container.textContent).toBe("on");

  const onRecoverableError = vi.fn();
  const root = await act(async () =>
    hydrateRoot(container, app(true), { onRecoverableError }),
  );
  expect(onRecoverableError).not.toHaveBeenCalled();
  act(() => root.render(app(false)));
  expect(container.textContent).toBe("off");
});

test("with a promise, only the components that read a flag wait", async () => {
  let deliver;
  const flags = new Promise((resolve) => (deliver = resolve));
  const { container } = await act(async () =>
    render(
      <FlagsProvider flags={flags}>
        shell{" "}
        <Suspense fallback="…">
          <Value />
        </Suspense>
      </FlagsProvider>,
    ),
  );
  expect(container.textContent).toBe("shell …");
  await act(async () => deliver({ a: 1 }));
  expect(container.textContent).toBe("shell 1");
});

test("a missing provider and a server-only key each say what to do", () => {
  expect(() => renderToString(<Value />)).toThrow(
    "Wrap this in <FlagsProvider>",
  );
  expect(() =>
    renderToString(
      <FlagsProvider flags={{}}>
        <Value />
      </FlagsProvider>,
    ),
  ).toThrow(
    '"a" is not a client flag. Set client: { public: true } in its file, then run flags sync.',
  );
});

describe("onExposure", () => {
  test("fires once for each flag and value that is read", () => {
    const seen = [];
    const app = (a) => (
      <StrictMode>
        <FlagsProvider
          flags={{ a, unread: true }}
          onExposure={(exposure) => seen.push(exposure)}
        >
          <Value />
          <Flag when="a" />
        </FlagsProvider>
      </StrictMode>
    );
    const { rerender } = render(app([1]));
    for (const value of [[1], [2], [1]]) rerender(app(value));
    expect(seen).toEqual([
      { key: "a", value: [1] },
      { key: "a", value: [2] },
    ]);
  });

  test("counts a second user with the same value, if the provider has their id as its key", () => {
    const onExposure = vi.fn();
    const app = (id) => (
      <FlagsProvider key={id} flags={{ a: 1 }} onExposure={onExposure}>
        <Value />
      </FlagsProvider>
    );
    const { rerender } = render(app("u_1"));
    for (const id of ["u_1", "u_2"]) rerender(app(id));
    expect(onExposure).toHaveBeenCalledTimes(2);
  });

  test("harms nothing by throwing", async () => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    const app = (
      <FlagsProvider flags={{ a: 1 }} onExposure={() => fail("boom")}>
        <Value />
      </FlagsProvider>
    );
    expect(textOf(app)).toBe("1");
    await vi.waitFor(() => expect(log).toHaveBeenCalledWith(new Error("boom")));
  });
});

describe("<FlagsTestProvider>", () => {
  test("sets a public flag that the outer provider left out for being undefined", () => {
    const tree = (
      <FlagsProvider flags={{}}>
        <FlagsTestProvider overrides={{ "button-style": "outline" }}>
          <Value of="button-style" />
        </FlagsTestProvider>
      </FlagsProvider>
    );
    expect(textOf(tree)).toBe('"outline"');
  });

  test("gives other flags their defaults, and nests", () => {
    const inner = { "welcome-banner": false, "button-style": undefined };
    expect(
      textOf(
        <FlagsTestProvider overrides={{ "button-style": "outline" }}>
          <All />
          <FlagsTestProvider overrides={inner}>
            <All />
          </FlagsTestProvider>
        </FlagsTestProvider>,
      ),
    ).toBe(
      '{"button-style":"outline","welcome-banner":true}{"button-style":"outline","welcome-banner":false}',
    );
  });

  test.each([false, 0, "", null])("lets %j win over the default", (value) => {
    const app = (
      <FlagsTestProvider overrides={{ "button-style": value }}>
        <Value of="button-style" />
      </FlagsTestProvider>
    );
    expect(textOf(app)).toBe(JSON.stringify(value));
  });
});

test("<ServerFlag> gives one branch of a server-only flag, and counts as an exposure", async () => {
  const onExposure = vi.fn();
  await loadRuntime([flag("a", { decide: (ctx) => ctx.visitorId === 1 })], {
    config: { onExposure },
  });
  const { ServerFlag } = await import("@/components/flags/server-flag");
  const props = { when: "a", children: "on", fallback: "off" };
  expect([
    await ServerFlag(props),
    await ServerFlag({ ...props, context: { visitorId: 1 } }),
  ]).toEqual(["off", "on"]);
  expect(onExposure.mock.calls.map(([{ value }]) => value)).toEqual([
    false,
    true,
  ]);
});
