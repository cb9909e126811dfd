import { norm } from '../../../formula/complex-algebra.js';
import type { StepShape } from '../../../formula/step.js';
import { contains } from '../../../formula/tree.js';
import { MAX_LANES, vectorBits } from '../../language/builder.js';
import type { Builder, Inputs, Kernel } from '../../language/builder.js';
import type { Precision } from '../../language/precision.js';
import type { Target } from '../../language/program.js';
import type { Mask, Vec } from '../../language/values.js';
import { directionsOf, stepFunction, type Point, type State } from '../orbit.js';
import { leadingExponent } from './overflow.js';
import { fitSeries, PATCH, seriesOf, STEPS_BETWEEN_CHECKS } from './series.js';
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
  /** The step that escapes may pass the largest double, by way of an exponential. */
  readonly overflows: boolean;
}

/** The steps in the plane that one pixel across the screen makes, and one up it. */
export const AXES = { acrossRe: 'real', acrossIm: 'real', upRe: 'real', upIm: 'real' } as const;

/** The screen point (u, v) is origin + u·across + v·up in the plane. */
export const PLANE = {
  originRe: 'real',
  originIm: 'real',
  ...AXES,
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
  u: 'f32',
  v: 'f32',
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
  measure(escape: Escape, c: Point): Vec[];
  readonly looksBack: boolean;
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

/** The screen's axes in the plane, one for each derivative that an orbit carries: none without a slope. */
export function axesFor(
  plane: Inputs<typeof PLANE>,
  { step, slope }: { step: StepShape; slope: boolean },
): Point[] {
  const across = { re: plane.acrossRe, im: plane.acrossIm };
  const up = { re: plane.upRe, im: plane.upIm };
  return [across, up].slice(0, slope ? directionsOf(step) : 0);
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
  const withDerivatives = (c: Point): State =>
    shape.julia ? { value: fixed, derivatives: still } : { value: c, derivatives: moving };
  return {
    start(u, v) {
      const point = planePoint(plane, u, v);
      if (shape.julia) return { z: { value: point, derivatives: moving }, c: fixed };
      const z = { value: fixed, derivatives: still };
      return shape.cardioid ? { z, c: point, bounded: inCardioidOrBulb(point) } : { z, c: point };
    },
    step: (z, c) => step(z, withDerivatives(c)),
    measure(escape, c) {
      if (!escape.previous) return measure(k, escape, shape, plane);
      const logarithm = leadingExponent(
        k,
        shape.step,
        plane.inputs,
        escape.previous,
        withDerivatives(c),
      );
      return measure(k, { ...escape, logarithm }, shape, plane);
    },
    looksBack: shape.overflows,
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
export function interleaveFor(
  { step, slope, series }: { step: StepShape; slope: boolean; series?: boolean },
  target: Target,
): number {
  const long = contains(step.formula, (node) => node.kind === '^' && node.right.kind !== 'number');
  const [inFloats, bits] = [target.precision === 'single', vectorBits(target)];
  // Short orbits spend much of their time in tracing, which needs more registers than a pass does.
  const lean = bits === 256 && inFloats ? 4 : series ? 5 : 7;
  const best = bits === 512 ? (slope ? (inFloats ? 3 : 4) : 6) : long || slope ? 3 : lean;
  return Math.min(best, MAX_LANES / target.width);
}

const PROBE = { ...PLANE, ...PATCH } as const;

/** Fits the series of a patch, and gives the number of steps that it stands for. */
export const probeKernel: Kernel<typeof PROBE, EscapeShape> = {
  name: 'probe',
  signature: PROBE,
  build(k, inputs, shape) {
    const orbits = planeOrbits(k, inputs, { ...shape, slope: false });
    const zero = { re: k.vec(0), im: k.vec(0) };
    const startOf = (u: Vec, v: Vec): { z: State; c: Point } =>
      orbits.start(inputs.patchU.add(u), inputs.patchV.add(v));
    function advance(value: Point, u: Vec, v: Vec): Point {
      const { c } = startOf(u, v);
      let z: State = { value, derivatives: [] };
      for (let n = 0; n < STEPS_BETWEEN_CHECKS; n++) z = orbits.step(z, c);
      return z.value;
    }
    const steps = fitSeries(k, inputs, {
      ...inputs,
      findsCycles: true,
      start: (u, v) => startOf(u, v).z.value,
      nextRound: () => ({ origins: [zero, zero], advance }),
    });
    return [steps];
  },
};

const SIGNATURE = { ...PLANE, ...SAMPLES, ...PATCH, scratch: 'f64' } as const;

interface CpuShape extends EscapeShape {
  readonly precision: Precision;
  /** Orbits begin from a patch's series, and are counted from there. */
  readonly series: boolean;
}

/** Escape values of up to `LIST_ITEMS` screen points. Gives the number that reached the limit. */
export const escapeKernel: Kernel<typeof SIGNATURE, CpuShape> = {
  name: 'escape',
  signature: SIGNATURE,
  precision: ({ precision }) => precision,
  interleave: interleaveFor,
  build(k, inputs, shape) {
    const { shiftU, shiftV, value, slopeU, slopeV } = inputs;
    const orbits = planeOrbits(k, inputs, shape);
    const series = shape.series && seriesOf(k, inputs);
    const undecided = sieve(k, {
      ...inputs,
      ...orbits,
      escapeIsFinal: shape.escapeIsFinal,
      start({ at }) {
        const [u, v] = [inputs.u.load(at).add(shiftU), inputs.v.load(at).add(shiftV)];
        const start = orbits.start(u, v);
        return series ? { ...start, z: series(u, v, start.z.derivatives.length) } : start;
      },
      outputs: shape.slope ? [value, slopeU, slopeV] : [value],
    });
    return [undecided];
  },
};
