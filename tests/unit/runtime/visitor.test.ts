import { NextRequest, NextResponse } from "next/server";
import { expect, test } from "vitest";
import { rollout } from "@/lib/flags/kit";
import { readVisitorId, withVisitorId } from "@/lib/flags/visitor";
import { flag } from "../../support/flags";
import { loadRuntime } from "../../support/runtime";

const visit = (cookie = "") =>
  new NextRequest("https://localhost/", { headers: { cookie } });
const forwarded = (response) =>
  response.headers.get("x-middleware-request-cookie");

test("about 30% of 10,000 visitors are on, and each first response equals the second", async () => {
  const { flagsFor } = await loadRuntime([flag("a", { decide: rollout(30) })], {
    config: {
      context: (request) => ({ getVisitorId: () => readVisitorId(request) }),
    },
  });
  const page = (cookie) => flagsFor({ headers: { cookie } }).getFlag("a");
  const proxy = withVisitorId();
  let on = 0;
  for (let visitor = 0; visitor < 10_000; visitor++) {
    const response = await proxy(visit());
    const [stored] = response.headers.get("set-cookie").split(";");
    const first = await page(forwarded(response));
    expect(await proxy(visit(stored))).toBeUndefined();
    expect(await page(stored)).toBe(first);
    on += Number(first);
  }
  // The ids are random, so the margin is over six standard deviations.
  expect(Math.abs(on - 3_000)).toBeLessThan(300);
});

test("the app's own proxy sees the id, and its rewrite, cookies and headers stay", async () => {
  const response = await withVisitorId((request) => {
    const own = NextResponse.rewrite(
      new URL(`/${request.cookies.get("flags-visitor").value}`, request.url),
    );
    own.cookies.set("own", "1");
    return own;
  })(visit("session=s"));
  const { value: id } = response.cookies.get("flags-visitor");
  expect(response.headers.get("x-middleware-rewrite")).toBe(
    `https://localhost/${id}`,
  );
  expect(response.headers.has("x-middleware-next")).toBe(false);
  expect(forwarded(response)).toBe(`session=s; flags-visitor=${id}`);
  expect(response.headers.getSetCookie()).toEqual([
    "own=1; Path=/",
    expect.stringMatching(/^flags-visitor=.*Secure; HttpOnly; SameSite=lax$/),
  ]);
});

test("a plain redirect gets the cookie, and none of the request's headers", async () => {
  const response = await withVisitorId(() =>
    Response.redirect("https://localhost/in"),
  )(visit("session=s"));
  expect([
    response.status,
    response.cookies.has("flags-visitor"),
    forwarded(response),
  ]).toEqual([302, true, null]);
});

test("without consent there is no id, and one that was given is taken back", async () => {
  const proxy = withVisitorId(undefined, {
    consent: ({ cookies }) => cookies.has("consent"),
  });
  expect(await proxy(visit())).toBeUndefined();
  expect(
    (await proxy(visit("consent=1"))).cookies.get("flags-visitor").value,
  ).toHaveLength(36);
  const withdrawn = await proxy(visit("a=1; flags-visitor=v"));
  expect(withdrawn.cookies.get("flags-visitor")).toMatchObject({
    value: "",
    maxAge: 0,
  });
  expect(forwarded(withdrawn)).toBe("a=1");
});

test.each([
  ["nothing", () => undefined, undefined],
  ["next()", () => NextResponse.next(), null],
  [
    "a rewrite",
    () => NextResponse.rewrite("https://localhost/b"),
    "private, no-cache",
  ],
  [
    "a redirect",
    () => Response.redirect("https://localhost/b"),
    "private, no-cache",
  ],
  ["a body", () => new Response("b"), "private, no-cache"],
  [
    "a public body",
    () => new Response("b", { headers: { "cache-control": "s-maxage=9" } }),
    "s-maxage=9",
  ],
])(
  "when the proxy gives %s, no shared cache may keep an id, nor by default a variant",
  async (_, proxy, forReturning) => {
    const cachingOf = async (cookie) =>
      (await withVisitorId(proxy)(visit(cookie)))?.headers.get("cache-control");
    expect(await cachingOf("")).toBe("private, no-cache");
    expect(await cachingOf("flags-visitor=v")).toBe(forReturning);
  },
);
