import type { Overrides } from "../engine/resolution";

/** `withFlags` fills this in, so that production loads no test code. */
export const testHook: { overrides?(): Overrides | undefined } = {};
