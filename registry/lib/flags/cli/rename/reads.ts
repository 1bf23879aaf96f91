// Tells the reads of a flag from other text like its key, and rewrites them.
// A read is a place where an editor offers the key, and stops offering it once
// the registry has the new one. That holds through any alias or wrapper.

import { paths } from "../project/paths";
import { isIdentifier, type Mention } from "../uses/mentions";
import { isScript } from "../uses/sources";
import { openEditor } from "./editor";
import { type Edit, edited, shifted } from "./edits";

export function readEdits(
  mentions: Mention[],
  key: string,
  newKey: string,
  renamedRegistry: string,
): { edits: Edit[]; unsure: Mention[] } {
  const edits = mentions.filter(isInStory).map((one) => editOf(one, newKey));
  const others = mentions.filter((one) => !isInStory(one));
  const typed = others.filter(
    ({ form, source }) => form !== "partial" && isScript(source),
  );
  if (typed.length === 0) return { edits, unsure: others };

  const sources = new Set(typed.map(({ source }) => source));
  const editor = openEditor([...sources].map(({ path }) => path));
  function writeEdits(): void {
    for (const source of sources) {
      editor.write(source.path, askable(edited(source, edits), key));
    }
  }
  const isOffered = (one: Mention): boolean =>
    editor.offers(one.source.path, shifted(one, edits) + key.length, key);

  writeEdits();
  let offered = typed.filter(isOffered);
  const unsure = others.filter((one) => !offered.includes(one));
  editor.write(paths.registry, renamedRegistry);
  // One edit can lead to more, as that of Pick<Flags, "key"> does.
  for (;;) {
    const reads = offered.filter((one) => !isOffered(one));
    if (reads.length === 0) return { edits, unsure };
    offered = offered.filter((one) => !reads.includes(one));
    edits.push(...reads.map((one) => editOf(one, newKey)));
    writeEdits();
  }
}

/** An editor offers nothing in `?.["key"]` or `const { "key": on }`. These stand-ins are as long. */
function askable(text: string, key: string): string {
  const quoted = `["']${key.replaceAll(".", "\\.")}["']`;
  return text
    .replace(new RegExp(`\\?\\.(?=\\[${quoted})`, "g"), "! ")
    .replace(new RegExp(`(?<=(?:[{,]|^)\\s*)${quoted}(?=:)`, "gm"), (name) =>
      "_".repeat(name.length),
    );
}

/** A story's `parameters.flags` and `serverFlags` have no type to go by. */
function isInStory({ source: { path, text }, index, key }: Mention): boolean {
  return (
    /\.stories\.\w+$/.test(path) &&
    /\bparameters:[^;]*\b(flags|serverFlags):\s*\{[^{}]*$/.test(
      text.slice(0, index),
    ) &&
    /^["']?\s*:/.test(text.slice(index + key.length))
  );
}

function editOf({ source, index, key, form }: Mention, newKey: string): Edit {
  const edit = { source, index, length: key.length, text: newKey };
  if (form === "string") return edit;
  const name = isIdentifier(newKey) ? newKey : `"${newKey}"`;
  if (form === "member") {
    // { beta } keeps its variable.
    const isShorthand = !/^\s*:/.test(source.text.slice(index + key.length));
    return { ...edit, text: isShorthand ? `${name}: ${key}` : name };
  }
  if (name === newKey) return edit;
  const dot = source.text[index - 2] === "?" ? "." : "";
  return {
    source,
    index: index - 1,
    length: key.length + 1,
    text: `${dot}[${name}]`,
  };
}
