// Linters refuse a type such as `string | "a"`. This finds what can be left out.

import { type Shape, sidesOf } from "./shape";
import { affordable, isScalar } from "./width";

/** The options of a union, without any that the others cover. */
export function neededOptions(shape: Shape): Shape[] {
  const options = optionsOf(shape, () => false);
  // An enum may have thousands of values, none of which covers another.
  if (options.every(({ kind }) => kind === "literal")) return options;
  const kept = without(options, covers);
  // A name for "a" | 1 cannot stand beside `string`, so it is spelled out.
  const spelled = kept.flatMap((option) => optionsOf(option, isScalar));
  const needed = kept.length > 1 ? without(spelled, covers) : spelled;
  return needed.length < spelled.length ? needed : kept;
}

/** The parts of an intersection, without any that the others imply. */
export function neededParts(parts: Shape[]): Shape[] {
  const flat = affordable(parts).flatMap((part) => {
    const inner = part.kind === "where" ? part.shape : part;
    return inner.kind === "intersection" ? neededParts(inner.parts) : [part];
  });
  return without(flat, (kept, other) => covers(other, kept));
}

export function isUnknown(shape: Shape): boolean {
  return atomsOf(shape).some(({ kind }) => kind === "unknown");
}

function optionsOf(
  shape: Shape,
  isSpelled: (named: Shape) => boolean,
): Shape[] {
  if (shape.kind === "never") return [];
  if (shape.kind === "enum") {
    return shape.values.map((value) => ({ kind: "literal", value }));
  }
  if (shape.kind === "named" && !isSpelled(shape)) return [shape];
  const isJoined = shape.kind === "intersection";
  const sides = isJoined ? neededParts(shape.parts) : sidesOf(shape);
  return sides.length === 0 || (isJoined && sides.length > 1)
    ? [shape]
    : sides.flatMap((side) => optionsOf(side, isSpelled));
}

const atoms = new WeakMap<Shape, Shape[]>();

/** The options of a union, with every name spelled out. */
function atomsOf(shape: Shape): Shape[] {
  const found = atoms.get(shape) ?? optionsOf(shape, () => true);
  atoms.set(shape, found);
  return found;
}

function without(
  shapes: Shape[],
  replaces: (kept: Shape, other: Shape) => boolean,
): Shape[] {
  return shapes.reduce<Shape[]>(
    (kept, shape) =>
      kept.some((other) => replaces(other, shape))
        ? kept
        : kept.filter((other) => !replaces(shape, other)).concat(shape),
    [],
  );
}

function covers(wide: Shape, narrow: Shape): boolean {
  return atomsOf(narrow).every((atom) =>
    atomsOf(wide).some((other) => {
      if (other === atom || other.kind === "unknown") return true;
      if (atom.kind !== "literal") {
        return (
          other.kind === atom.kind &&
          /^(string|number|boolean|null)$/.test(atom.kind)
        );
      }
      return other.kind === "literal"
        ? other.value === atom.value
        : other.kind === typeof atom.value;
    }),
  );
}
