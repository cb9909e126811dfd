/** Builds the table of bilinear approximations for a reference orbit. */
import { evaluate, type Algebra } from '../../../formula/algebra.js';
import { dualAlgebra } from '../../../formula/derivatives.js';
import { degreeOf } from '../../../formula/polynomial.js';
import type { StepShape } from '../../../formula/step.js';
import type { KernelArray } from '../../language/arrays.js';
import type { Builder, Kernel } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import type { Vec } from '../../language/values.js';
import { directionsOf, readInputs } from '../../orbit.js';
import {
  blaAt,
  blaLength,
  blaParts,
  BLOCK,
  BLOCK_STEPS,
  KIND,
  pointIn,
  type Bla,
} from './layout.js';
import { roomAtRim } from './rim.js';
import { log2, logSize, mapped, normalized, sum, ZERO_EXPONENT, type Scaled } from './scaled.js';
import { narrowed, wideAlgebra, widened, type WidePoint } from './wide.js';

/** log₂ of the largest share of a step that its neglected terms may make. */
const TOLERANCE = -24;

/** The BLA `x`, held to where its A·δ and B·c are both within 2^validity. */
function endingWithin(x: Bla, validity: Vec): Bla {
  const radiusZ = x.radiusZ.min(validity.sub(logSize(x.byZ)));
  return {
    ...x,
    // An invalid BLA, as past the reference's end, stays invalid however much x contracts δ.
    radiusZ: validity.above(ZERO_EXPONENT).select(radiusZ, ZERO_EXPONENT),
    radiusC: x.radiusC.min(validity.sub(logSize(x.byC))),
  };
}

/** The BLA that is `x` and then `y`. */
function merged(x: Bla, y: Bla): Bla {
  const { radiusZ, radiusC } = endingWithin(x, y.radiusZ);
  return {
    radiusZ,
    radiusC: radiusC.min(y.radiusC),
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
 * One step from z, as a BLA. It reaches as far as the higher terms stay small against the linear
 * one, and δ cannot change the sign of what an `abs` is given.
 */
function linearized(
  k: Builder,
  step: StepShape,
  constants: [string, WidePoint][],
  z: WidePoint,
): Bla {
  const base = wideAlgebra(k);
  let toFold = k.vec(0);
  const watching: Algebra<WidePoint> = {
    ...base,
    call(name, a) {
      if (name === 'abs') toFold = toFold.min(logSize(narrowed(k, [a])));
      return base.call(name, a);
    },
  };
  const columns = directionsOf(step);
  const moving = [base.constant(1, 0), base.constant(0, 1)].slice(0, columns);
  const still = moving.map(() => base.constant(0, 0));
  const names = new Map(
    [...constants, ['z', z] as const].map(([name, value]) => [
      name,
      {
        value,
        derivatives: [...(name === 'z' ? moving : still), ...(name === 'c' ? moving : still)],
      },
    ]),
  );
  const { derivatives } = evaluate(step.formula, dualAlgebra(watching, 2 * columns), names);
  const [byZ, byC] = [
    narrowed(k, derivatives.slice(0, columns)),
    narrowed(k, derivatives.slice(columns)),
  ];
  const tolerance = TOLERANCE - Math.log2(Math.max(1, degreeOf(step.formula)));
  const radiusZ = logLeastStretch(byZ).min(0).add(tolerance).min(toFold.sub(4));
  return { radiusZ, radiusC: k.vec(tolerance), steps: k.vec(1), byZ, byC };
}

function put(blas: KernelArray, step: StepShape, node: Vec, bla: Bla): void {
  blaParts(bla).forEach((part, n) => blas.scatter(node.mul(blaLength(step)), part, n));
}

const SIGNATURE = {
  blocks: 'f64',
  count: 'int',
  leaves: 'int',
  cRe: 'real',
  cIm: 'real',
  radius: 'real',
  inputs: 'f64',
  blas: 'f64',
} as const;

/** Fills the nodes of the first `count` blocks. Spare lanes write node 0, which is no part of the heap. */
export const blaLeavesKernel: Kernel<typeof SIGNATURE, StepShape> = {
  name: 'blaLeaves',
  signature: SIGNATURE,
  build(k, { blocks, count, leaves, cRe, cIm, radius, inputs, blas }, step) {
    const constants = [...readInputs(k, step, inputs), ['c', { re: cRe, im: cIm }] as const].map(
      ([name, value]): [string, WidePoint] => [name, widened(value)],
    );
    k.groups(count, ({ index, exists }) => {
      const start = exists.keep(index).mul(BLOCK.length);
      const steps = blocks.gather(start, BLOCK.steps);
      const first = widened(pointIn(blocks, start), blocks.gather(start, BLOCK.exponent));
      const bla = new Bundle(k, linearized(k, step, constants, first));
      k.repeat(BLOCK_STEPS - 1, 1, (before) => {
        const taken = before.add(1).spread();
        const z = widened(pointIn(blocks, start.add(taken.twice())));
        bla.set(merged(bla.get(), linearized(k, step, constants, z)), taken.less(steps));
      });
      const kind = blocks.gather(start, BLOCK.kind);
      bla.set(endingWithin(bla.get(), roomAtRim(blocks, start, radius)), kind.atLeast(KIND.rim));
      const whole = bla.get();
      const radiusZ = kind.below(KIND.end, whole.radiusZ, ZERO_EXPONENT);
      put(blas, step, exists.keep(index.add(leaves.spread())), { ...whole, radiusZ });
    });
    return undefined;
  },
};

/** Fills the `count` nodes from `count` on, from the level below. */
export const blaMergeKernel: Kernel<{ count: 'int'; blas: 'f64' }, StepShape> = {
  name: 'blaMerge',
  signature: { count: 'int', blas: 'f64' },
  build(k, { count, blas }, step) {
    k.groups(count, ({ index, exists }) => {
      const node = exists.keep(index.add(count.spread()));
      put(
        blas,
        step,
        node,
        merged(blaAt(blas, step, node.twice()), blaAt(blas, step, node.twice().add(1))),
      );
    });
    return undefined;
  },
};
