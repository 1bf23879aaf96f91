// TypeScript multiplies an intersection of unions out, and gives up at 100,000 members.

import { bare, type Shape, sidesOf } from "./shape";

const WIDEST = 1000;
/** How far down to look for properties that several parts give a union. */
const LEVELS = 3;

const widths = new WeakMap<Shape, number>();
const typedParts = new WeakMap<Shape[], Shape[]>();

/** The parts of an intersection that its type can afford. The others are only checked. */
export function affordable(parts: Shape[]): Shape[] {
  const known = typedParts.get(parts);
  if (known) return known;
  const typed: Shape[] = [];
  for (const part of parts) {
    if (typed.length === 0 || !isTooWide([...typed, part], LEVELS))
      typed.push(part);
  }
  typedParts.set(parts, typed);
  return typed;
}

function isTooWide(parts: Shape[], levels: number): boolean {
  const sizes = parts.filter((part) => !isScalar(part)).map(widthOf);
  // Unions of scalars are intersected with each other at no cost.
  const scalars = Math.max(1, ...parts.filter(isScalar).map(widthOf));
  if (productOf([...sizes, scalars]) > Math.max(WIDEST, scalars, ...sizes))
    return true;
  if (levels === 0) return false;

  // Of one part's alternatives for a property, the widest counts.
  const byName = new Map<string, Set<Shape>>();
  for (const part of parts) {
    const members = membersOf(part).sort(
      ([, a], [, b]) => widthOf(a) - widthOf(b),
    );
    for (const [name, shape] of new Map(members)) {
      byName.set(name, (byName.get(name) ?? new Set<Shape>()).add(shape));
    }
  }
  return [...byName.values()].some(
    (shapes) => shapes.size > 1 && isTooWide([...shapes], levels - 1),
  );
}

function widthOf(shape: Shape): number {
  const known = widths.get(shape);
  if (known !== undefined) return known;
  const sides = sidesOf(shape).map(widthOf);
  let width = Math.min(productOf(sides), Math.max(WIDEST, ...sides));
  if (shape.kind === "union") width = sides.reduce((a, b) => a + b);
  if (shape.kind === "enum") width = shape.values.length;
  if (shape.kind === "boolean") width = 2;
  widths.set(shape, width);
  return width;
}

export function isScalar(shape: Shape): boolean {
  return (
    !/^(array|object)$/.test(bare(shape).kind) && sidesOf(shape).every(isScalar)
  );
}

function membersOf(shape: Shape): [string, Shape][] {
  if (shape.kind === "array") return [["[]", shape.rest]];
  if (shape.kind !== "object") return sidesOf(shape).flatMap(membersOf);
  return shape.properties.map(({ name, shape: member }) => [name, member]);
}

function productOf(sizes: number[]): number {
  return sizes.reduce((a, b) => a * b, 1);
}
