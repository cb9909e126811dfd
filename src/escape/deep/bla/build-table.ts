/** Builds the table of bilinear approximations for a reference orbit. */
import { evaluate, type Algebra } from '../../../formula/algebra.js';
import { dualAlgebra, type Dual } from '../../../formula/derivatives.js';
import { degreeOf, largestCoefficient } from '../../../formula/polynomial.js';
import type { StepShape } from '../../../formula/step.js';
import type { Formula } from '../../../formula/tree.js';
import { copyOut } from '../../../kernel/backends/arena.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import { kernel, type Builder } from '../../../kernel/language/builder.js';
import { Bundle, selectParts } from '../../../kernel/language/structures.js';
import { Vec } from '../../../kernel/language/values.js';
import {
  byPhase,
  directionsOf,
  flatten,
  identityOf,
  phaseAfter,
  readInputs,
} from '../../../kernel/orbit.js';
import { approximate, modulus } from '../../../numeric/complex.js';
import { polynomialIn } from '../../../picture/depth.js';
import { stepOf } from '../../../picture/dynamics.js';
import { stepKindsOf } from '../../../picture/pivots.js';
import type { ExactOrbit } from '../exact-orbit.js';
import type { ReferenceRequest } from '../request.js';
import {
  log2,
  logSize,
  mapped,
  normalized,
  scaled,
  sum,
  ZERO_EXPONENT,
  zeroLike,
  type Scaled,
} from '../scaled.js';
import {
  BLA_PART,
  blaAt,
  blaLength,
  blaParts,
  BLOCK,
  BLOCK_STEPS,
  KIND,
  leavesFor,
  pointIn,
  type Bla,
  type BlaReference,
  type PivotShape,
} from './layout.js';
import { Pivots, pivotShapeOf } from './pivot-table.js';
import { narrowed, wideAlgebra, widened, widenedAll, type WidePoint } from './wide-vectors.js';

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
  const names = new Map<string, Dual<WidePoint>>();
  for (const [name, value] of [...constants, ['z', z] as const]) {
    const derivatives = ['z', 'c'].flatMap((by) => (name === by ? moving : still));
    names.set(name, { value, derivatives });
  }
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
const blaLeavesKernel = kernel({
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
        const axes = { points: identityOf(k, step), exponent: k.vec(0) };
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
const blaMergeKernel = kernel({
  name: 'blaMerge',
  signature: { count: 'int', blas: 'f64' },
  build(k, { count, blas }, step: StepShape) {
    k.groups(count, ({ index, exists }) => {
      const node = exists.keep(index.add(count.spread()));
      const left = blaAt(blas, step, node.twice());
      const right = blaAt(blas, step, node.twice().add(1));
      put(blas, step, node, merged(left, right));
    });
  },
});

/** log₂ of an offset that surely stays within the radius after a rim block's step: (R² − |Z|²) / 8R. */
function roomAtRim(blocks: KernelArray, start: Vec, radius: Vec): Vec {
  const margin = blocks.gather(start, BLOCK.margin);
  const room = log2(margin.neg().div(radius.mul(8)));
  return margin.below(0, room.add(blocks.gather(start, BLOCK.marginExponent)), ZERO_EXPONENT);
}

/** The phase of each block's first step, not reduced modulo the period. Only a hybrid needs the phases. */
function phasesOfBlocks(
  blocks: Float64Array,
  restarts: readonly number[],
  period: number,
): Float64Array {
  const phases = new Float64Array(period > 1 ? blocks.length / BLOCK.length : 0);
  for (let block = 1; block < phases.length; block++) {
    const pivot = restarts.indexOf(block);
    const steps = blocks[(block - 1) * BLOCK.length + BLOCK.steps]!;
    phases[block] =
      pivot < 0 ? phases[block - 1]! + steps : Math.floor((pivot * period) / restarts.length);
  }
  return phases;
}

/** Builds the table of BLAs for a finished orbit. */
export function withBlas(
  processor: Processor,
  { dynamics, center }: ReferenceRequest,
  { blocks, pivots, restarts, escapes }: ExactOrbit,
): BlaReference {
  const { arena } = processor;
  const { shape, values } = stepOf(dynamics);
  const c = approximate(dynamics.julia ?? center);
  const kinds = stepKindsOf(dynamics);
  const bendsWithC = !dynamics.julia && kinds.some((kind) => kind !== 'homogeneous');
  const sizeOfC = Math.max(0, Math.log2(modulus(c) / 2));

  const count = blocks.length / BLOCK.length;
  const leaves = leavesFor(count);
  const blas = arena.doubles(2 * leaves * blaLength(shape)).fill(0);
  const forbid = (block: number): number =>
    (blas[(leaves + block) * blaLength(shape) + BLA_PART.radiusZ] = ZERO_EXPONENT);
  const inputs = arena.copyOf(flatten(values));
  const table = pivotShapeOf(dynamics, restarts.length);
  const fillLeaves = processor.load(blaLeavesKernel, { step: shape, pivots: table, bendsWithC });
  fillLeaves({
    blocks: arena.copyOf(blocks),
    count,
    leaves,
    cRe: c.re,
    cIm: c.im,
    radius: dynamics.bailout,
    curvature: Math.max(0, Math.floor(largestCoefficient(polynomialIn(dynamics)!, sizeOfC))),
    inputs,
    pivots: arena.copyOf(pivots),
    phases: arena.copyOf(phasesOfBlocks(blocks, restarts, kinds.length)),
    blas,
  });
  // A step that escapes must be taken singly, to be measured.
  escapes.forEach(forbid);
  for (let block = count; block < leaves; block++) forbid(block);
  for (let level = leaves / 2; level >= 1; level /= 2)
    processor.load(blaMergeKernel, shape)({ count: level, blas });
  return {
    center,
    blocks: copyOut(blocks, 'shared'),
    pivots,
    restarts,
    blas: copyOut(blas, 'shared'),
    leaves,
  };
}
