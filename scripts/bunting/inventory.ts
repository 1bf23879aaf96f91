// What an app has of Bunting: which items, and which files are current, older or edited.

import { existsSync, readFileSync, statSync } from "node:fs";
import { needsOf } from "../registry/items";
import { type App, pathOf } from "./app";
import {
  type BuiltFile,
  type BuiltItem,
  filesIn,
  isOptional,
  isTheirs,
  RELEASED,
  type Released,
} from "./catalog";
import { fingerprint, hashOf } from "./fingerprint";
import { readJson } from "./json";
import { type Lock, readLock } from "./lock";

/** A file is "unknown" if nothing shows that Bunting put it there. */
export type Status = "absent" | "current" | "older" | "edited" | "unknown";

export class Inventory {
  readonly lock: Lock = readLock();
  private readonly released = readJson<Released>(RELEASED);
  private readonly statuses = new Map<string, Status>();

  constructor(
    private readonly app: App,
    private readonly catalog: BuiltItem[],
  ) {}

  item(name: string): BuiltItem {
    const item = this.catalog.find((one) => one.name === name);
    if (item) return item;
    throw new Error(
      `There is no item "${name}". Use one of: ${this.catalog.map((one) => one.name).join(", ")}.`,
    );
  }

  /** These items and those that they import from. The core is left out, as it holds the user's files. */
  withNeeds(some: BuiltItem[]): BuiltItem[] {
    const items = new Set(some);
    // A Set's loop also visits what is added on the way.
    for (const item of items) {
      for (const name of needsOf(item))
        if (name !== "flags-core") items.add(this.item(name));
    }
    return [...items];
  }

  statusOf({ target, content }: BuiltFile): Status {
    const status =
      this.statuses.get(target) ??
      this.compare(pathOf(this.app, target), target, content);
    this.statuses.set(target, status);
    return status;
  }

  /** Whether an edited file was made from the text that this release still ships. */
  isEditOfCurrent({ target, content }: BuiltFile): boolean {
    const print = fingerprint(target, content);
    // A hash of the first release's depends on the app's aliases, so that release's own list answers.
    const isUnchanged =
      this.released[target]?.every((one) => one === print) ?? false;
    return isUnchanged || this.lock[pathOf(this.app, target)] === print;
  }

  /** The items that hold none of the user's files, and that the app has. */
  installedItems(): BuiltItem[] {
    const parts = this.catalog.filter((item) => !item.built.some(isTheirs));
    const holds = (item: BuiltItem, { target }: BuiltFile): boolean =>
      item.built.some((file) => file.target === target);
    return parts.filter((item) => {
      // A file shows this item, unless an item that lacks some of the rest brings it too.
      const rivals = parts.filter(
        (other) => !item.built.every((file) => holds(other, file)),
      );
      return item.built.some(
        (file) =>
          !rivals.some((other) => holds(other, file)) && this.isBuntings(file),
      );
    });
  }

  /** Files of an earlier release that none of these items holds now. */
  droppedFrom(installed: BuiltItem[]): Map<string, Status> {
    const pathsOf = (some: BuiltItem[]): Set<string> =>
      new Set(filesIn(some).map(({ target }) => pathOf(this.app, target)));
    const [kept, shipped] = [pathsOf(installed), pathsOf(this.catalog)];
    const targets = new Map(
      Object.keys(this.released).map((target) => [
        pathOf(this.app, target),
        target,
      ]),
    );
    const dropped = [
      ...Object.keys(this.lock).filter((path) => !kept.has(path)),
      ...[...targets.keys()].filter((path) => !shipped.has(path)),
    ];
    return new Map(
      dropped
        .filter((path) => existsSync(path))
        .map((path) => [path, this.compare(path, targets.get(path) ?? "")]),
    );
  }

  private isBuntings(file: BuiltFile): boolean {
    const status = this.statusOf(file);
    if (status !== "unknown") return status !== "absent";
    // Fargo Flags has files of the same names, and no engine.
    return (
      file.target in this.released &&
      !isOptional(file.target) &&
      !existsSync(pathOf(this.app, "@lib/flags/engine"))
    );
  }

  private compare(path: string, target: string, content?: string): Status {
    if (!existsSync(path)) return "absent";
    if (!statSync(path).isFile()) return "unknown";
    const text = readFileSync(path, "utf8");
    if (text === content) return "current";
    const print = fingerprint(path, text);
    if (content !== undefined && print === fingerprint(path, content))
      return "current";
    const noted = this.lock[path];
    if (
      noted === print ||
      noted === hashOf(text) ||
      this.released[target]?.includes(print)
    )
      return "older";
    return noted ? "edited" : "unknown";
  }
}
