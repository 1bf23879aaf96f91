import { expect, test } from "vitest";
import { stateInForce } from "@/lib/flags/engine/merge";

const bundled = {
  version: 1,
  environments: { production: { search: { enabled: false } } },
};
const stored = {
  version: 1,
  environments: { production: { search: { rollout: 5 } } },
  published: { production: { search: "100-a" } },
};
const ruleWith = (seen) =>
  stateInForce({ ...bundled, seen }, stored).environments.production.search;

test("a bundled kill holds only while it is later than the store's last revival", () => {
  const marked = (mark) => ruleWith({ production: { search: mark } });
  expect(marked("101 - killed")).toEqual({ enabled: false });
  expect(marked("99 - killed")).toEqual({ rollout: 5 });
});

test.each([
  [null],
  [{ production: null }],
  [{ production: { search: null } }],
  [{ production: { search: 101 } }],
])("a spoilt note of what was seen counts as none: %j", (seen) => {
  expect(ruleWith(seen)).toEqual({ rollout: 5 });
});
