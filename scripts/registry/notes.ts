// What shadcn prints after it has copied an item: all that is left to do.

import { type Item, needsOf, SCRIPTS } from "./items";

/** `lib` and `components` are what the app writes to import from those folders. */
export function layoutNote(lib: string, components: string): string {
  return `  import { FlagsProvider } from "${components}/flags/flags-provider";
  import { pickClientFlags, resolveAllFlags } from "${lib}/flags/runtime";

  <FlagsProvider flags={resolveAllFlags().then(pickClientFlags)}>{children}</FlagsProvider>`;
}

/** The same for an app that has only the Pages Router, and so no layout. */
export function pagesNote(lib: string, components: string): string {
  return `In a page's getServerSideProps({ req }):

  import { flagsFor, pickClientFlags } from "${lib}/flags/runtime";

  return { props: { flags: pickClientFlags(await flagsFor(req).resolveAllFlags()) } };

And around what that page renders:

  import { FlagsProvider } from "${components}/flags/flags-provider";

  <FlagsProvider flags={props.flags}>…</FlagsProvider>`;
}

export const DEPLOY_NOTE =
  "Deploy this upgrade everywhere before you publish targets, segments, a split or a ramp: a process of the first release passes over such a rule, and keeps only its kill.";

export function notesOf(item: Item): string {
  const { name, files, docs } = item;
  const needs = needsOf(item);
  const isFirst = files.includes("lib/flags/registry.config.ts");
  const notes = [
    needs.length > 0 &&
      `This item compiles only beside ${needs.join(" and ")}. Add what you lack; the item flags holds both the core and the CLI.`,
    files.includes("scripts/") &&
      `Add these to the scripts in package.json:${JSON.stringify(SCRIPTS, null, 2).slice(1, -2)}`,
    isFirst &&
      `For useFlag and <Flag>, add this to your root layout:\n\n${layoutNote("@/lib", "@/components")}`,
    docs,
    isFirst
      ? `Never add ${name} with --overwrite: that resets your registry, your config and flags.state.json, with its kills. If you just did, restore them from Git. To upgrade, overwrite flags-runtime and your other items, as lib/flags/README.md says.`
      : "To upgrade this item, add it again with --overwrite, along with flags-runtime and your other items.",
    name === "flags-runtime" && DEPLOY_NOTE,
  ];
  return notes.filter(Boolean).join("\n\n");
}
