/** How a value moves between two keyframes: its ease, and its interpolation. */
import bezier from 'bezier-easing';
import { onceEach } from '../cache/once-each.js';
import { byEdge, type ExactComplex, type Rectangle } from '../numeric/complex.js';
import { between, difference } from '../numeric/exact.js';
import { pow } from '../numeric/pow.js';
import { clampedShare, type Weighted } from '../numeric/weighted.js';
import { mixColors } from '../palette/color-spaces.js';
import type { Color } from '../palette/palette.js';
import type { Ease } from '../scene/keys/clip-keys.js';
import { indexHeldAt, type Keyframe, type Track } from '../scene/scene.js';

/** The signed change from one keyframe to the next, on the scale along which the value moves. */
type Change<T> = (from: Keyframe<T>, to: Keyframe<T>) => number;

/** The part of a track between the two keyframes around a time. After the last keyframe, `from` is `to`. */
export interface Segment<T> {
  readonly from: Keyframe<T>;
  readonly to: Keyframe<T>;
  /**
   * The eased progress, which Bézier points may take outside [0, 1]. The `smooth` ease needs `change` to keep
   * its speed through a keyframe, and otherwise comes to rest there.
   */
  readonly progress: (change?: Change<T>) => number;
}

export function segmentAt<T>(track: Track<T>, seconds: number): Segment<T> {
  const next = indexHeldAt(track, seconds) + 1;
  if (next === track.length) return { from: track.at(-1)!, to: track.at(-1)!, progress: () => 0 };
  const [from, to] = [track[next - 1]!, track[next]!];
  const t = Math.max(0, (seconds - from.seconds) / (to.seconds - from.seconds));
  return {
    from,
    to,
    progress(change = () => 0) {
      if (to.ease !== 'smooth' && !(to.ease === 'linear' && from.ease === 'smooth')) {
        return eased(to.ease, t);
      }
      const speed = meanSpeed(track, next, change);
      const slope = (index: number): number => speedThrough(track, index, change) / speed || 0;
      return hermite(slope(next - 1), to.ease === 'smooth' ? slope(next) : 1, t);
    },
  };
}

function eased(ease: Exclude<Ease, 'smooth'>, t: number): number {
  if (ease === 'linear') return t;
  return ease === 'hold' ? 0 : bezier(...ease)(t);
}

/** The cubic from (0, 0) to (1, 1) with these end slopes. It is monotone for slopes in [0, 3]. */
function hermite(start: number, end: number, t: number): number {
  return t + t * (1 - t) * ((start - 1) * (1 - t) - (end - 1) * t);
}

/** In a loop, the last segment leads into the first keyframe, and the first segment leads out of the last. */
function wrapped(track: Track<unknown>, index: number): number {
  if (!track.at(-1)!.isSeam) return index;
  return index === 0 ? track.length - 1 : index === track.length ? 1 : index;
}

/** The mean speed over the segment that leads into keyframe `index`, or 0 beyond either end of the track. */
function meanSpeed<T>(track: Track<T>, index: number, change: Change<T>): number {
  const into = wrapped(track, index);
  const [from, to] = [track[into - 1], track[into]];
  return from && to ? change(from, to) / (to.seconds - from.seconds) : 0;
}

/**
 * The speed at a keyframe beside a smooth segment. It matches the speed on the keyframe's other side, but is
 * limited to avoid overshoot.
 */
function speedThrough<T>(track: Track<T>, index: number, change: Change<T>): number {
  const before = meanSpeed(track, index, change);
  const after = meanSpeed(track, index + 1, change);
  if (!(Math.sign(before) * Math.sign(after) > 0)) return 0;
  const [into, onward] = [track[index]!.ease, track[wrapped(track, index + 1)]!.ease];
  const step = 1e-4;
  const limited = (speed: number, own: number): number =>
    own * Math.min(3, Math.max(0, speed / own));
  if (into === 'hold') return 0;
  if (into !== 'smooth') return limited((before * (1 - eased(into, 1 - step))) / step, after);
  if (onward !== 'smooth') return limited((after * eased(onward, step)) / step, before);
  // The harmonic mean is at most twice the lesser speed (Fritsch and Butland, 1984).
  return 2 / (1 / before + 1 / after);
}

/** The segment with `resolve` applied to each keyframe that it looks at. */
export function resolved<T, R>(
  { from, to, progress }: Segment<T>,
  resolve: (keyframe: Keyframe<T>) => R,
): Segment<R> {
  const convert = (keyframe: Keyframe<T>): Keyframe<R> => ({
    ...keyframe,
    value: resolve(keyframe),
  });
  const start = convert(from);
  return {
    from: start,
    to: to === from ? start : convert(to),
    progress: (change) => progress(change && ((a, b) => change(convert(a), convert(b)))),
  };
}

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

/** A list moves item by item. From or to a word, it jumps. */
function list(segment: Segment<readonly number[] | string>): readonly number[] | string {
  const [from, to] = [segment.from.value, segment.to.value];
  if (typeof from === 'string' || typeof to === 'string') return from;
  return from.map((_, n) =>
    linear(resolved(segment, ({ value }) => (typeof value === 'string' ? from[n]! : value[n]!))),
  );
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
export const MOTIONS = { linear, list, geometric, complex, rectangle, color, blend, step };
