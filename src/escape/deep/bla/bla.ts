/** Builds the table of bilinear approximations for a reference orbit. */
import { evaluate, type Algebra } from '../../../formula/algebra.js';
import { dualAlgebra } from '../../../formula/derivatives.js';
import { degreeOf } from '../../../formula/polynomial.js';
import type { StepShape } from '../../../formula/step.js';
import type { Formula } from '../../../formula/tree.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import { kernel, type Builder } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/bundles.js';
import { selectParts } from '../../../kernel/language/structures.js';
import { Vec } from '../../../kernel/language/values.js';
import {
  byPhase,
  directionsOf,
  phaseAfter,
  readInputs,
  vectorAlgebra,
} from '../../../kernel/orbit.js';
import { zeroLike } from './lane.js';
import {
  blaAt,
  blaLength,
  blaParts,
  BLOCK,
  BLOCK_STEPS,
  KIND,
  pointIn,
  type Bla,
  type PivotShape,
} from './layout.js';
import { Pivots } from './pivots.js';
import { roomAtRim } from './rim.js';
import {
  log2,
  logSize,
  mapped,
  normalized,
  scaled,
  sum,
  ZERO_EXPONENT,
  type Scaled,
} from './scaled.js';
import { narrowed, wideAlgebra, widened, widenedAll, type WidePoint } from './wide.js';

/** log₂ of the largest share of a step that its neglected terms may make. */
const TOLERANCE = -24;

/** The BLA `x`, with its radii reduced so that A·δ and B·c both stay within 2^validity. */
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

/** log₂ of a linear map's least stretch, which is its determinant over its greatest stretch. */
function logLeastStretch(map: Scaled): Vec {
  const [a, b] = map.points;
  if (!b) return logSize(map);
  const determinant = a!.re.mul(b.im).sub(a!.im.mul(b.re)).abs();
  return log2(determinant).add(map.exponent).sub(logSize(map).sub(map.exponent).max(0));
}

/** A step's slopes by z and by c, and log₂ of the distance to the nearest fold, at most 1. */
interface Slopes {
  readonly byZ: Scaled;
  readonly byC: Scaled;
  readonly toFold: Vec;
}

function slopesOf(
  k: Builder,
  step: StepShape,
  formula: Formula,
  constants: [string, WidePoint][],
  z: WidePoint,
): Slopes {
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
  const { derivatives } = evaluate(formula, dualAlgebra(watching, 2 * columns), names);
  return {
    byZ: narrowed(k, derivatives.slice(0, columns)),
    byC: narrowed(k, derivatives.slice(columns)),
    toFold,
  };
}

/**
 * One step as a BLA. It is valid while the higher-order terms stay small beside the linear ones, and δ cannot
 * change the sign of any `abs` argument. The higher-order coefficients are at most 2^curvature.
 */
function linearized(
  { step, bendsWithC }: BlaShape,
  { byZ, byC, toFold }: Slopes,
  curvature: Vec,
): Bla {
  const tolerance = curvature.neg().add(TOLERANCE - Math.log2(Math.max(1, degreeOf(step.formula))));
  const againstZ = logLeastStretch(byZ).min(0).add(tolerance);
  let radiusC = bendsWithC ? againstZ : tolerance;
  if (bendsWithC && degreeOf(step.formula, ['c']) > 1)
    radiusC = radiusC.min(logLeastStretch(byC).add(tolerance));
  return {
    radiusZ: againstZ.min(toFold.sub(4)),
    radiusC,
    steps: Vec.of(toFold.recorder, 1),
    byZ,
    byC,
  };
}

export interface BlaShape {
  readonly step: StepShape;
  readonly pivots: PivotShape | undefined;
  /** Whether c varies, and enters the map other than as an added term. */
  readonly bendsWithC: boolean;
}

function put(blas: KernelArray, step: StepShape, node: Vec, bla: Bla): void {
  blaParts(bla).forEach((part, n) => blas.scatter(node.mul(blaLength(step)), part, n));
}

/** Fills the nodes of the first `count` blocks. Spare lanes write node 0, which is no part of the heap. */
export const blaLeavesKernel = kernel({
  name: 'blaLeaves',
  signature: {
    blocks: 'f64',
    count: 'int',
    leaves: 'int',
    cRe: 'real',
    cIm: 'real',
    radius: 'real',
    curvature: 'real',
    inputs: 'f64',
    pivots: 'f64',
    /** For a hybrid, the phase of each block's first step. */
    phases: 'f64',
    blas: 'f64',
  },
  build(k, values, shape: BlaShape) {
    const { blocks, count, leaves, cRe, cIm, radius, curvature, inputs, phases, blas } = values;
    const { step } = shape;
    const pivots = shape.pivots && new Pivots(k, values.pivots, shape.pivots);
    const constants = [...readInputs(k, step, inputs), ['c', { re: cRe, im: cIm }] as const].map(
      ([name, value]): [string, WidePoint] => [name, widened(value)],
    );
    k.groups(count, ({ index, exists }) => {
      const start = exists.keep(index).mul(BLOCK.length);
      const steps = blocks.gather(start, BLOCK.steps);
      const slopesAt = (z: WidePoint, taken: Vec | number): Slopes =>
        byPhase(
          step.formula,
          () => phaseAfter(step, phases.gather(exists.keep(index)).add(taken)),
          (formula) => slopesOf(k, step, formula, constants, z),
        );
      function firstSlopes(): Slopes {
        const [point, exponent] = [pointIn(blocks, start), blocks.gather(start, BLOCK.exponent)];
        if (!pivots) return slopesAt(widened(point, exponent), 0);
        const row = pivots.rowIn(blocks, start);
        const w = normalized({ points: [point], exponent });
        const written = slopesAt(widenedAll(sum(scaled(pivots.pointAt(row)), w))[0]!, 0);
        const { byZ, byC } = pivots.step(row, w, zeroLike(k, w), zeroLike(k, w));
        const identity = [vectorAlgebra(k).constant(1, 0), vectorAlgebra(k).constant(0, 1)];
        const axes = { points: identity.slice(0, directionsOf(step)), exponent: k.vec(0) };
        const expanded = { ...written, byZ: mapped(byZ, axes), byC: mapped(byC, axes) };
        return selectParts(pivots.reachAt(row).above(ZERO_EXPONENT), expanded, written);
      }
      const stepFrom = (z: WidePoint, taken: Vec): Bla =>
        linearized(shape, slopesAt(z, taken), curvature);
      const bla = new Bundle(k, linearized(shape, firstSlopes(), curvature));
      k.repeat(BLOCK_STEPS - 1, 1, (before) => {
        const taken = before.add(1).spread();
        const z = widened(pointIn(blocks, start.add(taken.twice())));
        bla.set(merged(bla.get(), stepFrom(z, taken)), taken.less(steps));
      });
      const kind = blocks.gather(start, BLOCK.kind);
      bla.set(endingWithin(bla.get(), roomAtRim(blocks, start, radius)), kind.atLeast(KIND.rim));
      const whole = bla.get();
      const radiusZ = kind.below(KIND.end, whole.radiusZ, ZERO_EXPONENT);
      put(blas, step, exists.keep(index.add(leaves.spread())), { ...whole, radiusZ });
    });
  },
});

/** Fills the `count` nodes from `count` on, from the level below. */
export const blaMergeKernel = kernel({
  name: 'blaMerge',
  signature: { count: 'int', blas: 'f64' },
  build(k, { count, blas }, step: StepShape) {
    k.groups(count, ({ index, exists }) => {
      const node = exists.keep(index.add(count.spread()));
      put(
        blas,
        step,
        node,
        merged(blaAt(blas, step, node.twice()), blaAt(blas, step, node.twice().add(1))),
      );
    });
  },
});
