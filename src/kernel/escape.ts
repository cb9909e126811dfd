import { norm } from '../formula/complex-algebra.js';
import type { StepShape } from '../formula/step.js';
import { contains } from '../formula/tree.js';
import type { Builder, Inputs, Kernel } from './language/builder.js';
import type { Target } from './language/program.js';
import type { Mask, Vec } from './language/values.js';
import { ratesOf, stepFunction, type Point, type State } from './orbit.js';
import { sieve } from './sieve.js';
import { slopeOf, smoothCount, type Escape } from './trace.js';

/** What to find out about each orbit. */
export interface Measures {
  /** The value is the smooth count, and not the whole one. */
  readonly smooth: boolean;
  /** The slope too, for shading and distances. */
  readonly slope: boolean;
}

export interface EscapeShape extends Measures {
  readonly step: StepShape;
  /** The plane is z0, and not c. */
  readonly julia: boolean;
  readonly escapeIsFinal: boolean;
  /** The orbits are those of the Mandelbrot set, whose two largest parts are known. */
  readonly cardioid: boolean;
}

/** The screen point (u, v) is origin + u·across + v·up in the plane. */
export const PLANE = {
  originRe: 'real',
  originIm: 'real',
  acrossRe: 'real',
  acrossIm: 'real',
  upRe: 'real',
  upIm: 'real',
  /** −1 in a flipped view, and otherwise 1. */
  handedness: 'real',
  /** Whichever of z0 and c the plane is not. */
  fixedRe: 'real',
  fixedIm: 'real',
  radiusSquared: 'real',
  limit: 'int',
  /** The step's values, flattened. */
  inputs: 'f64',
} as const;

/** The screen points to sample, and where their results go. */
export const SAMPLES = {
  count: 'int',
  u: 'f64',
  v: 'f64',
  /** Added to every point. */
  shiftU: 'real',
  shiftV: 'real',
  value: 'f64',
  slopeU: 'f64',
  slopeV: 'f64',
} as const;

/** The orbits of screen points: all that the loops of the CPU and the GPU have in common. */
interface PlaneOrbits {
  start(u: Vec, v: Vec): { z: State; c: Point; bounded?: Mask };
  step(z: State, c: Point): State;
  measure(escape: Escape): Vec[];
}

export function measure(
  k: Builder,
  escape: Escape,
  { smooth, slope }: Measures,
  { radiusSquared, handedness }: { radiusSquared: Vec; handedness: Vec },
): Vec[] {
  const value = smooth ? smoothCount(k, escape, radiusSquared) : escape.count;
  return slope ? [value, ...slopeOf(k, escape, handedness)] : [value];
}

export function planePoint(plane: Inputs<typeof PLANE>, u: Vec, v: Vec): Point {
  return {
    re: plane.originRe.add(plane.acrossRe.mul(u).add(plane.upRe.mul(v))),
    im: plane.originIm.add(plane.acrossIm.mul(u).add(plane.upIm.mul(v))),
  };
}

/** The screen's axes in the plane, one for each rate that an orbit carries: none without a slope. */
export function axesFor(
  plane: Inputs<typeof PLANE>,
  { step, slope }: { step: StepShape; slope: boolean },
): Point[] {
  const across = { re: plane.acrossRe, im: plane.acrossIm };
  const up = { re: plane.upRe, im: plane.upIm };
  return [across, up].slice(0, slope ? ratesOf(step) : 0);
}

export function planeOrbits(
  k: Builder,
  plane: Inputs<typeof PLANE>,
  shape: EscapeShape,
): PlaneOrbits {
  const moving = axesFor(plane, shape);
  const still = moving.map(() => ({ re: k.vec(0), im: k.vec(0) }));
  const fixed = { re: plane.fixedRe, im: plane.fixedIm };
  const step = stepFunction(k, shape.step, plane.inputs, moving.length);
  return {
    start(u, v) {
      const point = planePoint(plane, u, v);
      if (shape.julia) return { z: { value: point, rates: moving }, c: fixed };
      const z = { value: fixed, rates: still };
      return shape.cardioid ? { z, c: point, bounded: inCardioidOrBulb(point) } : { z, c: point };
    },
    step: (z, c) =>
      step(z, shape.julia ? { value: fixed, rates: still } : { value: c, rates: moving }),
    measure: (escape) => measure(k, escape, shape, plane),
  };
}

/** Where z² + c has an attracting fixed point, or an attracting cycle of two. */
export function inCardioidOrBulb({ re, im }: Point): Mask {
  const x = re.sub(0.25);
  const q = norm({ re: x, im });
  const inCardioid = q.mul(q.add(x)).less(im.mul(im).mul(0.25));
  return inCardioid.or(norm({ re: re.add(1), im }).less(1 / 16));
}

/** How many vectors to interleave. More hide a short step's latency, but a long one runs out of registers. */
export function interleaveFor({ formula }: StepShape, slope: boolean, { width }: Target): number {
  const long = contains(formula, (node) => node.kind === '^' && node.right.kind !== 'number');
  return width === 8 ? (slope ? 4 : 6) : long || slope ? 3 : 7;
}

const SIGNATURE = { ...PLANE, ...SAMPLES, scratch: 'f64' } as const;

/** Escape values of up to `LIST_ITEMS` screen points, in double precision. */
export const escapeKernel: Kernel<typeof SIGNATURE, EscapeShape> = {
  signature: SIGNATURE,
  interleave: ({ step, slope }, target) => interleaveFor(step, slope, target),
  build(k, inputs, shape) {
    const { u, v, shiftU, shiftV, value, slopeU, slopeV } = inputs;
    const orbits = planeOrbits(k, inputs, shape);
    sieve(k, {
      ...inputs,
      ...orbits,
      escapeIsFinal: shape.escapeIsFinal,
      start: ({ at }) => orbits.start(u.load(at).add(shiftU), v.load(at).add(shiftV)),
      outputs: shape.slope ? [value, slopeU, slopeV] : [value],
    });
    return undefined;
  },
};
