// The camera's path between two views. Zooms and distances are handled as logarithms, and a center as a small
// step from the nearer end, so the path is as precise at 1e5000 as at 1.
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { between, difference, toward } from '../numeric/exact.js';
import { pow } from '../numeric/pow.js';
import { clampedShare } from '../numeric/weighted.js';

export interface Pose {
  readonly center: ExactComplex;
  /** log10 of the zoom. */
  readonly depth: number;
}

/** A zoom brings its target to the middle of the frame within this many factors of ten. */
const CENTERING_DECADES = 3;
/** Two places are far apart if their distance is over this many times the wider view's shorter side. */
const FAR_SPANS = 2;
/** At its widest, a flight's view spans this many times the distance flown, so that it shows both ends. */
const FLIGHT_SPAN = 1.5;

/** log10 of the length of a vector, from the log10 of its parts. */
function logHypot(a: number, b: number): number {
  const larger = Math.max(a, b);
  if (larger === -Infinity) return larger;
  return larger + Math.log10(Math.hypot(pow(10, a - larger), pow(10, b - larger)));
}

/** The depth at which the frame's shorter side just spans from one center to the other. */
function spanningDepth({ center: a }: Pose, { center: b }: Pose): number {
  const distance = logHypot(log10Of(difference(a.re, b.re)), log10Of(difference(a.im, b.im)));
  return Math.log10(4) - distance;
}

export function areFar(from: Pose, to: Pose): boolean {
  return Math.min(from.depth, to.depth) - spanningDepth(from, to) > Math.log10(FAR_SPANS);
}

/**
 * One coordinate of the center during a pan or a zoom, at the moment when it has reached `depth`. The deeper
 * end's distance from the middle of the frame is eased in frame widths, so it only ever shrinks on the way
 * in.
 */
export function approach(
  from: Pose,
  to: Pose,
  axis: 're' | 'im',
  share: number,
  depth: number,
): string {
  const inward = to.depth >= from.depth;
  const [shallow, deep] = inward ? [from, to] : [to, from];
  const decades = deep.depth - shallow.depth;
  if (share === 0 || (decades === 0 && depth <= deep.depth)) {
    return between(from.center[axis], to.center[axis], share);
  }
  const gone = (inward ? share : 1 - share) * Math.max(1, decades / CENTERING_DECADES);
  // The exponent goes from 1 for a pan, which is steady, to 2 for a long zoom, whose center eases to rest
  // partway through.
  const left = pow(1 - clampedShare(gone), 1 + clampedShare(decades / CENTERING_DECADES));
  if (left === 0) return deep.center[axis];
  const remaining = powerOfTen(Math.log10(left) - Math.max(0, depth - shallow.depth));
  return toward(deep.center[axis], shallow.center[axis], remaining);
}

/**
 * Zooms out and in again, along the path that looks steadiest (van Wijk and Nuij, 2003): as x advances
 * evenly, the zoom follows cosh x and the center tanh x.
 */
export function flight(from: Pose, to: Pose, share: number): Pose {
  const top = spanningDepth(from, to) - Math.log10(FLIGHT_SPAN);
  const reach = ({ depth }: Pose): number =>
    (depth - top) * Math.LN10 + Math.log1p(Math.sqrt(1 - pow(100, top - depth)));
  const [start, end] = [-reach(from), reach(to)];
  const x = start + (end - start) * clampedShare(share);

  // (tanh x − tanh a) / (tanh b − tanh a) = sinh(x − a) cosh b / (sinh(b − a) cosh x)
  const [near, far, a, b] = x < 0 ? [from, to, start, end] : [to, from, end, start];
  const logShare = logSinh(x - a) + logCosh(b) - logSinh(b - a) - logCosh(x);
  const step = logShare === -Infinity ? 0 : powerOfTen(logShare / Math.LN10);
  const along = (axis: 're' | 'im'): string => toward(near.center[axis], far.center[axis], step);
  return { center: { re: along('re'), im: along('im') }, depth: top + logCosh(x) / Math.LN10 };
}

function logCosh(x: number): number {
  return Math.abs(x) + Math.log1p(Math.exp(-2 * Math.abs(x))) - Math.LN2;
}

/** ln |sinh x|. */
function logSinh(x: number): number {
  return Math.abs(x) + Math.log(-Math.expm1(-2 * Math.abs(x))) - Math.LN2;
}
