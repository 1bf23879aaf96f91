/** Makes identifiers from any text, and never the same one twice. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: string[] = []) {
    this.taken = new Set(reserved);
  }

  /** "billing/eu flags" gives `BillingEuFlags`. */
  type(text: string): string {
    return this.claim(pascalCase(text));
  }

  /** "billing/eu schema" gives `billingEuSchema`. */
  variable(text: string): string {
    return this.claim(pascalCase(text).replace(/^./, (c) => c.toLowerCase()));
  }

  /** "billing/eu hash" gives `BILLING_EU_HASH`. */
  constant(text: string): string {
    return this.claim(wordsOf(text).join("_").toUpperCase());
  }

  private claim(wanted: string): string {
    const stem = /^[A-Za-z]/.test(wanted) ? wanted : `_${wanted}`;
    let name = stem;
    for (let count = 2; this.taken.has(name); count++) name = stem + count;
    this.taken.add(name);
    return name;
  }
}

function pascalCase(text: string): string {
  return wordsOf(text)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join("");
}

function wordsOf(text: string): string[] {
  return text.match(/[A-Za-z\d]+/g) ?? [];
}
