/** Builds the table of bilinear approximations for a reference orbit. */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { dualAlgebra } from '../../formula/derivatives.js';
import { degreeOf } from '../../formula/polynomial.js';
import type { StepShape } from '../../formula/step.js';
import type { KernelArray } from '../language/arrays.js';
import type { Builder, Kernel } from '../language/builder.js';
import { Bundle } from '../language/bundles.js';
import type { Vec } from '../language/values.js';
import { ratesOf, readInputs } from '../orbit.js';
import {
  BLOCK,
  BLOCK_STEPS,
  KIND,
  pointIn,
  SKIP,
  skipAt,
  skipLength,
  type Skip,
} from './layout.js';
import { roomAtRim } from './rim.js';
import { log2, logSize, mapped, normalized, sum, ZERO_EXPONENT, type Scaled } from './scaled.js';
import { narrowed, wideAlgebra, widened, type WidePoint } from './wide.js';

/** log₂ of the largest share of a step that its neglected terms may make. */
const TOLERANCE = -24;

/** The skip `x`, held to where its A·δ and B·c are both within 2^reach. */
function endingWithin(x: Skip, reach: Vec): Skip {
  const reachZ = x.reachZ.min(reach.sub(logSize(x.byZ)));
  return {
    ...x,
    // A skip that is forbidden, as past the orbit's end, stays so however much x shrinks δ.
    reachZ: reach.above(ZERO_EXPONENT).select(reachZ, ZERO_EXPONENT),
    reachC: x.reachC.min(reach.sub(logSize(x.byC))),
  };
}

/** The skip that is `x` and then `y`. */
function merged(x: Skip, y: Skip): Skip {
  const { reachZ, reachC } = endingWithin(x, y.reachZ);
  return {
    reachZ,
    reachC: reachC.min(y.reachC),
    steps: x.steps.add(y.steps),
    byZ: normalized(mapped(y.byZ, x.byZ)),
    byC: sum(mapped(y.byZ, x.byC), y.byC),
  };
}

/** log₂ of the least that a linear map stretches: its determinant over the most. */
function logLeastStretch(map: Scaled): Vec {
  const [a, b] = map.points;
  if (!b) return logSize(map);
  const determinant = a!.re.mul(b.im).sub(a!.im.mul(b.re)).abs();
  return log2(determinant).add(map.exponent).sub(logSize(map).sub(map.exponent).max(0));
}

/**
 * One step from z, as a skip. It reaches as far as the higher terms stay small against the linear
 * one, and δ cannot change the sign of what an `abs` is given.
 */
function linearized(
  k: Builder,
  step: StepShape,
  constants: [string, WidePoint][],
  z: WidePoint,
): Skip {
  const base = wideAlgebra(k);
  let toFold = k.vec(0);
  const watching: Algebra<WidePoint> = {
    ...base,
    call(name, a) {
      if (name === 'abs') toFold = toFold.min(logSize(narrowed(k, [a])));
      return base.call(name, a);
    },
  };
  const columns = ratesOf(step);
  const moving = [base.constant(1, 0), base.constant(0, 1)].slice(0, columns);
  const still = moving.map(() => base.constant(0, 0));
  const names = new Map(
    [...constants, ['z', z] as const].map(([name, value]) => [
      name,
      { value, rates: [...(name === 'z' ? moving : still), ...(name === 'c' ? moving : still)] },
    ]),
  );
  const { rates } = evaluate(step.formula, dualAlgebra(watching, 2 * columns), names);
  const [byZ, byC] = [narrowed(k, rates.slice(0, columns)), narrowed(k, rates.slice(columns))];
  const tolerance = TOLERANCE - Math.log2(Math.max(1, degreeOf(step.formula)));
  const reachZ = logLeastStretch(byZ).min(0).add(tolerance).min(toFold.sub(4));
  return { reachZ, reachC: k.vec(tolerance), steps: k.vec(1), byZ, byC };
}

function put(skips: KernelArray, step: StepShape, node: Vec, skip: Skip): void {
  SKIP.split(skip).forEach((part, n) => skips.scatter(node.mul(skipLength(step)), part, n));
}

const SIGNATURE = {
  blocks: 'f64',
  count: 'int',
  leaves: 'int',
  cRe: 'real',
  cIm: 'real',
  radius: 'real',
  inputs: 'f64',
  skips: 'f64',
} as const;

/** Fills the nodes of the first `count` blocks. Spare lanes write node 0, which is no part of the heap. */
export const leafSkipsKernel: Kernel<typeof SIGNATURE, StepShape> = {
  name: 'leafSkips',
  signature: SIGNATURE,
  build(k, { blocks, count, leaves, cRe, cIm, radius, inputs, skips }, step) {
    const constants = [...readInputs(k, step, inputs), ['c', { re: cRe, im: cIm }] as const].map(
      ([name, value]): [string, WidePoint] => [name, widened(value)],
    );
    k.groups(count, ({ index, exists }) => {
      const start = exists.keep(index).mul(BLOCK.length);
      const steps = blocks.gather(start, BLOCK.steps);
      const first = widened(pointIn(blocks, start), blocks.gather(start, BLOCK.exponent));
      const skip = new Bundle(k, SKIP, linearized(k, step, constants, first));
      k.repeat(BLOCK_STEPS - 1, 1, (before) => {
        const taken = before.add(1).spread();
        const z = widened(pointIn(blocks, start.add(taken.twice())));
        skip.set(merged(skip.get(), linearized(k, step, constants, z)), taken.less(steps));
      });
      const kind = blocks.gather(start, BLOCK.kind);
      skip.set(endingWithin(skip.get(), roomAtRim(blocks, start, radius)), kind.atLeast(KIND.rim));
      const whole = skip.get();
      const reachZ = kind.below(KIND.end, whole.reachZ, ZERO_EXPONENT);
      put(skips, step, exists.keep(index.add(leaves.spread())), { ...whole, reachZ });
    });
    return undefined;
  },
};

/** Fills the `count` nodes from `count` on, from the level below. */
export const mergeSkipsKernel: Kernel<{ count: 'int'; skips: 'f64' }, StepShape> = {
  name: 'mergeSkips',
  signature: { count: 'int', skips: 'f64' },
  build(k, { count, skips }, step) {
    k.groups(count, ({ index, exists }) => {
      const node = exists.keep(index.add(count.spread()));
      put(
        skips,
        step,
        node,
        merged(skipAt(skips, step, node.twice()), skipAt(skips, step, node.twice().add(1))),
      );
    });
    return undefined;
  },
};
