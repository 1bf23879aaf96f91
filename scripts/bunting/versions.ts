// Which version of a package an app has.

import { rangesOf, readJson, readPackage } from "./json";
import { findUp } from "./workspace";

/** The installed version of a package that the folder lists, or else its range. */
export function versionOf(name: string, folder: string): string | undefined {
  const range = rangesOf(readPackage(folder))[name];
  const installed =
    range && findUp([`node_modules/${name}/package.json`], folder);
  return installed ? readJson<{ version?: string }>(installed).version : range;
}

/** Whether a version, or all that a plain range allows, is before `least`, such as "15.1". */
export function isBefore(version: string, least: string): boolean {
  const [, sign, major, minor] =
    /^([\^~]?)(\d+)(?:\.(\d+))?[^|\s]*$/.exec(version) ?? [];
  const [leastMajor = 0, leastMinor = 0] = least.split(".").map(Number);
  // React's experimental builds are all 0.0.0.
  if (!major || version.startsWith("0.0.0-")) return false;
  if (Number(major) !== leastMajor) return Number(major) < leastMajor;
  return sign !== "^" && Number(minor) < leastMinor;
}
