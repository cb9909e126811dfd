/** Vectors in arrays and objects, nested to any depth. Their shape is all the layout that they need. */
import { Vec, type Mask } from './values.js';

type Change = (part: Vec, other: Vec) => Vec;

function visit(value: unknown, other: unknown, change: Change): unknown {
  if (value instanceof Vec) return change(value, other as Vec);
  if (value === undefined) return undefined;
  const inner = (part: unknown, key: string | number): unknown =>
    visit(part, (other as Record<string | number, unknown>)[key], change);
  if (Array.isArray(value)) return value.map(inner);
  const entries = Object.entries(value as object);
  return Object.fromEntries(entries.map(([key, part]) => [key, inner(part, key)]));
}

/** The structure with each vector changed. `change` also gets the one in the same place of `other`. */
export const mapParts = <T>(value: T, change: Change, other = value): T =>
  visit(value, other, change) as T;

/** A structure's vectors, in the order that they have in `like`. */
export function partsOf<T>(value: T, like = value): Vec[] {
  const parts: Vec[] = [];
  mapParts(like, (_, part) => (parts.push(part), part), value);
  return parts;
}

/** A structure of the shape of `like`, whose nth vector is `part(n)`. */
export function shapedLike<T>(like: T, part: (n: number) => Vec): T {
  let count = 0;
  return mapParts(like, () => part(count++));
}

export const selectParts = <T>(mask: Mask, then: T, otherwise: T): T =>
  mapParts(then, (a, b) => mask.select(a, b), otherwise);
