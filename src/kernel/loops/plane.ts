/** From screen points to their orbits: all that the escape loops of the CPU and the GPU have in common. */
import { norm } from '../../formula/complex-algebra.js';
import type { StepShape } from '../../formula/step.js';
import { BOUNDS, type End, type LastStep } from '../endings/ending.js';
import { endingsOf, type EndingName, type Endings } from '../endings/table.js';
import type { Builder, Inputs } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import { FIELD } from '../measures/field.js';
import { needsDerivatives, type MeasureShape } from '../measures/measurer.js';
import { directionsOf, startState, stepFunction, type Point, type State } from '../orbit.js';
import { leadingExponent } from './overflow.js';
import { OVERTIME } from './overtime.js';
import { pastStall } from './stall.js';

/** What every escape loop is compiled for. */
export interface PlaneShape {
  readonly step: StepShape;
  /** The plane is z0, and not c. */
  readonly julia: boolean;
  readonly measures: readonly MeasureShape[];
}

export interface EscapeShape extends PlaneShape {
  readonly endings: readonly EndingName[];
  readonly escapeIsFinal: boolean;
  /** The map is z² + c from 0, so the tests for the main cardioid and the period-2 bulb apply. */
  readonly cardioid: boolean;
  /** The step that escapes may pass the lanes' largest number. */
  readonly overflows: boolean;
  /** Orbits may converge into rounding error. See stall.ts. */
  readonly stalls?: boolean;
}

/** The steps in the plane that one pixel across the screen makes, and one up it. */
export const AXES = { acrossRe: 'real', acrossIm: 'real', upRe: 'real', upIm: 'real' } as const;

/** The screen point (u, v) is origin + u·across + v·up in the plane. */
export const PLANE = {
  originRe: 'real',
  originIm: 'real',
  ...AXES,
  ...BOUNDS,
  /** The one of z0 and c that does not vary across the plane. */
  fixedRe: 'real',
  fixedIm: 'real',
  limit: 'int',
  ...OVERTIME,
  /** The step's values, flattened. */
  inputs: 'f64',
} as const;

/** The measures' inputs, and how many of an orbit's last steps they need. */
export const MEASURING = { settings: 'f64', window: 'int' } as const;

/** The screen points to sample, and the field that their results go into. */
export const SAMPLES = {
  ...FIELD,
  u: 'f32',
  v: 'f32',
  /** Added to every point. */
  shiftU: 'real',
  shiftV: 'real',
} as const;

interface PlaneOrbits {
  readonly endings: Endings;
  readonly looksBack: boolean;
  start(u: Vec, v: Vec): { z: State; c: Point; bounded?: Mask };
  step(z: State, c: Point): State;
  end(last: LastStep, c: Point): End;
}

export function planePoint(plane: Inputs<typeof PLANE>, u: Vec, v: Vec): Point {
  return {
    re: plane.originRe.add(plane.acrossRe.mul(u).add(plane.upRe.mul(v))),
    im: plane.originIm.add(plane.acrossIm.mul(u).add(plane.upIm.mul(v))),
  };
}

/** The screen's axes in the plane, one for each derivative that an orbit carries. */
export function axesFor(plane: Inputs<typeof PLANE>, { step, measures }: PlaneShape): Point[] {
  const across = { re: plane.acrossRe, im: plane.acrossIm };
  const up = { re: plane.upRe, im: plane.upIm };
  return [across, up].slice(0, needsDerivatives(measures) ? directionsOf(step) : 0);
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
  const endings = endingsOf(k, plane, shape.endings);
  return {
    endings,
    start(u, v) {
      const point = planePoint(plane, u, v);
      const from = (value: Point, derivatives: Point[]): State => ({
        ...startState(k, shape.step, { value, derivatives }, endings.looksBack),
        ratio: shape.stalls ? { re: k.vec(1), im: k.vec(0) } : undefined,
      });
      if (shape.julia) return { z: from(point, moving), c: fixed };
      const z = from(fixed, still);
      return shape.cardioid ? { z, c: point, bounded: inCardioidOrBulb(point) } : { z, c: point };
    },
    step(z, c) {
      const next = step(z, withDerivatives(c));
      return shape.stalls ? pastStall(k, shape.step, plane.inputs, z, c, next) : next;
    },
    end(last, c) {
      if (!shape.overflows) return endings.end(last);
      const logarithm = leadingExponent(k, shape.step, plane, last.previous!, withDerivatives(c));
      return endings.end({ ...last, logarithm });
    },
    looksBack: shape.overflows || endings.looksBack,
  };
}

/** Where z² + c has an attracting fixed point, or an attracting cycle of period 2. */
export function inCardioidOrBulb({ re, im }: Point): Mask {
  const x = re.sub(0.25);
  const q = norm({ re: x, im });
  const inCardioid = q.mul(q.add(x)).less(im.mul(im).mul(0.25));
  return inCardioid.or(norm({ re: re.add(1), im }).less(1 / 16));
}
