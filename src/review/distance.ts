/** How far apart two values of a frame are, whatever their type. It is 0 only for values that draw alike. */
import { onceEach } from '../cache/once-each.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { difference } from '../numeric/exact.js';
import type { Weighted } from '../numeric/weighted.js';

/** The distance between values that cannot be interpolated, such as two palettes' names. */
const UNLIKE = 1;
/** Weights that are summed in another order differ by about this much. */
const WEIGHT_ROUNDING = 1e-12;

type Parts = Record<string, unknown>;
type Blend = readonly Weighted<unknown>[];

const isParts = (value: unknown): value is Parts => typeof value === 'object' && value !== null;
const isBlend = (value: unknown): value is Blend =>
  Array.isArray(value) && isParts(value[0]) && 'weight' in value[0];
const isDecimal = (text: string): boolean => /^-?[\d.]/.test(text) && !Number.isNaN(Number(text));

function betweenDecimals(a: string, b: string): number {
  const rough = Math.abs(Number(a) - Number(b));
  if (rough > 0 || isSameNumber(a, b)) return rough || 0;
  return Math.abs(Number(difference(a, b))) || Number.MIN_VALUE;
}

/**
 * The weight that must move to another value, to turn one blend into the other. If each blend has only one
 * value, it is the distance between those values.
 */
export function betweenBlends(a: Blend, b: Blend, apart = distance): number {
  if (a.length === 1 && b.length === 1) return apart(a[0]!.value, b[0]!.value);
  const weightIn = (blend: Blend, value: unknown): number =>
    blend.reduce((sum, side) => sum + (apart(side.value, value) === 0 ? side.weight : 0), 0);
  const moved = [...a, ...b].reduce(
    (most, { value }) => Math.max(most, Math.abs(weightIn(a, value) - weightIn(b, value))),
    0,
  );
  return moved > WEIGHT_ROUNDING ? moved : 0;
}

function summed(a: Parts, b: Parts): number {
  let sum = 0;
  for (const key in a) sum += distance(a[key], b[key]);
  for (const key in b) if (!(key in a)) sum += distance(undefined, b[key]);
  return sum;
}

/**
 * Memoized, since formulas and gradients may be large, and are the same objects from frame to frame. Formulas
 * are compared by their trees, since their texts may differ in spaces alone.
 */
const remembered = onceEach((a: Parts) =>
  onceEach((b: Parts) => ('formula' in a ? distance(a.formula, b.formula) : summed(a, b))),
);

export function distance(a: unknown, b: unknown): number {
  if (Object.is(a, b)) return 0;
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b);
  if (typeof a === 'string' && typeof b === 'string')
    return isDecimal(a) && isDecimal(b) ? betweenDecimals(a, b) : UNLIKE;
  if (isBlend(a) && isBlend(b)) return betweenBlends(a, b);
  if (isParts(a) && isParts(b))
    return 'formula' in a || 'stops' in a ? remembered(a)(b) : summed(a, b);
  // If only one side has a caption or a layer, the distance is its opacity.
  const only = a ?? b;
  return isParts(only) && typeof only.opacity === 'number' ? only.opacity : UNLIKE;
}
