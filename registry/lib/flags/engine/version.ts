// Versions in the order of SemVer, read leniently: "v2" is 2.0.0.

const VERSION =
  /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?(?:-([\da-z-]+(?:\.[\da-z-]+)*))?(?:\+[\da-z.-]+)?$/i;

/** Major, minor and patch, and then the parts of a pre-release. */
export type Version = string[];

export function versionOf(text: string): Version | undefined {
  const [, major, minor = "0", patch = "0", early] = VERSION.exec(text) ?? [];
  if (major === undefined) return undefined;
  return [major, minor, patch, ...(early?.split(".") ?? [])];
}

/** Below 0 if `a` is the earlier, and 0 if they are equal. */
export function compareVersions(a: Version, b: Version): number {
  for (const [index, part] of a.entries()) {
    const order = compareParts(part, b[index] ?? part);
    if (order !== 0) return order;
  }
  // A release is later than its pre-releases. Of those, the longer is later.
  const hasRelease = a.length === 3 || b.length === 3;
  return hasRelease ? b.length - a.length : a.length - b.length;
}

function compareParts(a: string, b: string): number {
  if (a === b) return 0;
  const [isNumber, isOtherNumber] = [/^\d+$/.test(a), /^\d+$/.test(b)];
  if (isNumber && isOtherNumber) return Number(BigInt(a) - BigInt(b));
  if (isNumber !== isOtherNumber) return isNumber ? -1 : 1;
  return a < b ? -1 : 1;
}
