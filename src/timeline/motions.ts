import { onceEach } from '../cache/once-each.js';
import type { ExactComplex } from '../numeric/complex.js';
import { between, difference } from '../numeric/exact.js';
import { pow } from '../numeric/pow.js';
import { byEdge, type Rectangle } from '../numeric/rectangle.js';
import type { Weighted } from '../numeric/weighted.js';
import { mixColors } from '../palette/oklab.js';
import type { Color } from '../palette/palette.js';
import type { Segment } from './easing.js';

export const clampedShare = (share: number): number => Math.min(1, Math.max(0, share));

function linear({ from, to, progress }: Segment<number>): number {
  return from.value + (to.value - from.value) * progress((a, b) => b.value - a.value);
}

/**
 * Never overshoots either end: these values set the render's cost, which an overshoot could multiply without
 * bound.
 */
function geometric(segment: Segment<number>): number {
  const { from, to, progress } = segment;
  if (from.value === 0 || to.value === 0) return linear(segment);
  const share = clampedShare(progress((a, b) => Math.log(b.value / a.value)));
  return from.value * pow(to.value / from.value, share);
}

/** Each axis is eased separately, so that `smooth` rounds the corners of a path. */
export function axisProgress(segment: Segment<ExactComplex | null>, axis: 're' | 'im'): number {
  return segment.progress(({ value: a }, { value: b }) =>
    a && b ? Number(difference(a[axis], b[axis])) : 0,
  );
}

function complex(segment: Segment<ExactComplex>): ExactComplex {
  const along = (axis: 're' | 'im'): string =>
    between(segment.from.value[axis], segment.to.value[axis], axisProgress(segment, axis));
  return { re: along('re'), im: along('im') };
}

/** Never overshoots either end, since that could turn a window inside out. */
function rectangle({ from, to, progress }: Segment<Rectangle>): Rectangle {
  const share = clampedShare(progress());
  return byEdge((edge) => edge(from.value) + (edge(to.value) - edge(from.value)) * share);
}

function color({ from, to, progress }: Segment<Color>): Color {
  const share = clampedShare(progress());
  return share === 0 ? from.value : mixColors(from.value, to.value, share);
}

/** Memoized, because a palette may have thousands of colors and is compared in every frame. */
const jsonOf = onceEach((value: object) => JSON.stringify(value));

export const isSame = (a: unknown, b: unknown): boolean =>
  a === b || (a instanceof Object && b instanceof Object && jsonOf(a) === jsonOf(b));

/** The values at both ends of a segment, weighted by its progress. */
export function blend<T>({ from, to, progress }: Segment<T>): Weighted<T>[] {
  const share = isSame(from.value, to.value) ? 0 : clampedShare(progress());
  return [
    { weight: 1 - share, value: from.value },
    { weight: share, value: to.value },
  ].filter(({ weight }) => weight > 0);
}

/** The value jumps at the next keyframe, whatever the ease. */
const step = <T>({ from }: Segment<T>): T => from.value;

/** The motions that give a value within one picture, by the names that keys/key.ts lists. */
export const MOTIONS = { linear, geometric, complex, rectangle, color, blend, step };
