import { join } from "node:path";
import { expect } from "vitest";
import { succeed } from "../../support/processes";
import { testProject } from "../../support/project";

export const STATE = "src/lib/flags/flags.state.json";
export const CONFIG = "src/lib/flags/flags.config.ts";
export const BANNER = "welcome-banner";

export const rulesIn = (text, environment = "production") =>
  JSON.parse(text).environments[environment];

/** A checkout whose commands act on production. Given another, it shares that one's store. */
export function checkout(other?) {
  const project = testProject();
  const { stored = () => rulesIn(project.read("store.json")) } = other ?? {};
  project.env = other?.env ?? {
    FLAGS_STORE_URL: `file:${join(project.dir, "store.json")}`,
  };
  /** `more` are arguments with spaces in them. */
  const attempt = (line, ...more) =>
    project.flags(...line.split(" "), ...more, "--env", "production");
  return Object.assign(project, {
    attempt,
    stored,
    act: (line, ...more) => succeed(attempt(line, ...more)),
    rules: () => rulesIn(project.read(STATE)),
  });
}

export const refusal = (words, code = 1) => ({
  code,
  output: expect.stringContaining(words),
});

export function gitIn(project) {
  const who = ["-c", "user.name=ci", "-c", "user.email=ci@example.com"];
  return (...args) => succeed(project.run("git", ...who, ...args));
}
