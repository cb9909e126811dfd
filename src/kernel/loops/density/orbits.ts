/** What the density loops of the CPU and the GPU have in common. */
import { evaluate } from '../../../formula/algebra.js';
import { norm } from '../../../formula/complex-algebra.js';
import type { StepShape } from '../../../formula/step.js';
import { movesOn } from '../../endings/converge.js';
import type { Endings } from '../../endings/table.js';
import type { Builder, Inputs } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import { atan2, largest } from '../../language/elementary.js';
import type { Mask, Vec } from '../../language/values.js';
import {
  readInputs,
  startState,
  stepFunction,
  vectorAlgebra,
  type Point,
  type State,
} from '../../orbit.js';

export interface DensityShape {
  readonly step: StepShape;
  readonly escapeIsFinal: boolean;
  readonly cardioid: boolean;
  readonly converges: boolean;
  /** For each channel, whether it counts the bounded orbits and not the escaping ones. */
  readonly bounded: readonly boolean[];
  /** The numbers that the histogram holds for each pixel. */
  readonly planes: number;
  /** A flame's domain value, of c and of z0 as `z`. */
  readonly domain: StepShape | null;
  /** Each orbit's mirror image in the real axis is plotted too. */
  readonly mirrored: boolean;
}

export const ORBITS = {
  radiusSquared: 'real',
  convergeSquared: 'real',
  limit: 'int',
  skip: 'int',
  /** The step's values and the domain's, flattened. */
  inputs: 'f64',
  domainInputs: 'f64',
  /** Each channel's iterations, then its least iterations. */
  channels: 'f64',
} as const;

/** The point z lies at x = width/2 + right·(z − center), y = height/2 + down·(z − center). */
export const SCREEN = {
  width: 'real',
  height: 'real',
  centerRe: 'real',
  centerIm: 'real',
  rightRe: 'real',
  rightIm: 'real',
  downRe: 'real',
  downIm: 'real',
} as const;

/** A flame's colors are whole numbers up to this, so that its sums are too. */
export const COLOR_LEVELS = 1023;

export interface OrbitStep {
  start(z0: Point): State;
  next(z: State, c: Point): State;
}

export function orbitStep(
  k: Builder,
  { inputs }: Inputs<typeof ORBITS>,
  shape: DensityShape,
): OrbitStep {
  const step = stepFunction(k, shape.step, inputs, 0);
  return {
    start: (value) => startState(k, shape.step, { value, derivatives: [] }, shape.converges),
    next: (z, c) => step(z, { value: c, derivatives: [] }),
  };
}

/** How far each channel follows an orbit that escapes at step `count`: 0 if it does not take it. */
export function lengthsOf(
  { channels }: Inputs<typeof ORBITS>,
  shape: DensityShape,
  count: Vec,
): Vec[] {
  return shape.bounded.map((bounded, n) => {
    const [limit, least] = [channels.at(2 * n), channels.at(2 * n + 1)];
    return bounded
      ? count.above(limit).keep(limit)
      : count.atMost(limit).and(count.atLeast(least)).keep(count);
  });
}

/** Visits an orbit's points after the skipped ones, until every lane has taken its `longest` steps. */
export function followOrbit(
  k: Builder,
  inputs: Inputs<typeof ORBITS>,
  step: OrbitStep,
  { c, z0, longest }: { c: Point; z0: Point; longest: Vec },
  visit: (z: Point, before: Vec) => void,
): void {
  const state = new Bundle(k, step.start(z0));
  k.repeat(inputs.limit, 1, (steps, proceedIf) => {
    const before = steps.spread();
    proceedIf(before.less(longest).any());
    const z = step.next(state.get(), c);
    state.set(z);
    k.when(inputs.skip.less(steps.add(1)), () => visit(z.value, before));
  });
}

/** Hue from the argument, red at 0; value |v|⁴ / (1 + |v|⁴). */
function domainColor(k: Builder, v: Point): Vec[] {
  const size = norm(v).clamp(0, Math.sqrt(largest(k)));
  const value = size.mul(size).div(size.mul(size).add(1));
  const sixths = atan2(v.im, v.re)
    .mul(3 / Math.PI)
    .clamp(-3, 3);
  return [0, 2, -2].map((hue) => {
    const apart = sixths.sub(hue).abs();
    const nearness = k.vec(2).sub(apart.min(k.vec(6).sub(apart)));
    return nearness.clamp(0, 1).mul(value).mul(COLOR_LEVELS).round();
  });
}

export interface Sample {
  readonly c: Point;
  readonly z0: Point;
  readonly weight: Vec;
  /** From `lengthsOf`. */
  readonly lengths: readonly Vec[];
}

/** One point to plot. Where `visible`, a pixel's planes gain `amounts`, which are whole. */
interface Hit {
  readonly visible: Mask;
  /** Counted in reading order. */
  pixel(): Vec;
  amounts(): Vec[];
}

/** For one sample: the hits that its orbit's point z makes, `before` steps having gone before it. */
export function hitsOf(
  k: Builder,
  inputs: Inputs<typeof ORBITS & typeof SCREEN>,
  { domain, mirrored }: DensityShape,
  { c, z0, weight, lengths }: Sample,
): (z: Point, before: Vec) => Hit[] {
  const { width, height } = inputs;
  const longest = lengths.reduce((a, b) => a.max(b));
  const names =
    domain && new Map([...readInputs(k, domain, inputs.domainInputs), ['c', c], ['z', z0]]);
  const color =
    names &&
    domainColor(k, evaluate(domain.formula, vectorAlgebra(k), names)).map((part) =>
      part.mul(weight),
    );

  function hit(z: Point, before: Vec, conjugate: boolean): Hit {
    const [re, im] = [
      z.re.sub(inputs.centerRe),
      (conjugate ? z.im.neg() : z.im).sub(inputs.centerIm),
    ];
    const x = re.mul(inputs.rightRe).add(im.mul(inputs.rightIm)).add(width.mul(0.5));
    const y = re.mul(inputs.downRe).add(im.mul(inputs.downIm)).add(height.mul(0.5));
    const onScreen = x
      .atLeast(0)
      .and(x.less(width))
      .and(y.atLeast(0).and(y.less(height)));
    return {
      visible: onScreen.and(before.less(longest)),
      pixel: () => y.floor().mul(width).add(x.floor()),
      amounts() {
        // The conjugate's hue is the opposite angle: green and blue change places.
        if (color) return [weight, ...(conjugate ? [0, 2, 1] : [0, 1, 2]).map((n) => color[n]!)];
        return lengths.length === 1
          ? [weight]
          : lengths.map((length) => before.less(length).keep(weight));
      },
    };
  }
  return (z, before) =>
    (mirrored ? [false, true] : [false]).map((conjugate) => hit(z, before, conjugate));
}

/** An orbit that converges is plotted as one that escapes there. */
export const endTest = (
  bounds: Inputs<typeof ORBITS>,
  { converges }: DensityShape,
): Pick<Endings, 'continues'> => ({
  continues(z, size = norm(z.value)) {
    const within = size.atMost(bounds.radiusSquared);
    return converges ? within.and(movesOn(bounds, z)) : within;
  },
});
