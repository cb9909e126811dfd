/** The one orbit that is computed in big numbers, from which all the others are offsets. */
import { copyOut } from '../../kernel/arena.js';
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { polynomialAlgebra, type Pair } from '../../formula/complex-algebra.js';
import { asPowerMap } from '../../formula/maps.js';
import { degreeOf, polynomialOf } from '../../formula/polynomial.js';
import type { Formula } from '../../formula/tree.js';
import { BLOCK, skipLength } from '../../kernel/deep/layout.js';
import { ZERO_EXPONENT } from '../../kernel/deep/scaled.js';
import { leafSkipsKernel, mergeSkipsKernel } from '../../kernel/deep/skips.js';
import { flatten } from '../../kernel/orbit.js';
import type { Processor } from '../../kernel/processor.js';
import { approximate, type Complex, type ExactComplex } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { toNumber } from '../../numeric/wide.js';
import { bitsFactor, constantsOf } from '../../timeline/depth.js';
import type { Dynamics } from '../../timeline/frame.js';
import { BlockWriter, exponentOf } from './blocks.js';
import { isOrigin, pivotedStepOf, pivotOf } from './system.js';

/** What determines a reference. It serves views near `center` whose pixels are 2^finest or larger. */
export interface ReferenceRequest {
  readonly dynamics: Dynamics;
  readonly center: ExactComplex;
  readonly finest: number;
}

export interface Reference {
  readonly center: ExactComplex;
  /** The center's orbit, then the pivot's from block `restart`, unless that is the same one. */
  readonly blocks: Float64Array;
  readonly restart: number;
  readonly skips: Float64Array;
  readonly leaves: number;
}

const GUARD_BITS = 64;
export const MAX_REFERENCE_STEPS = 2 ** 23;
/** Eight steps from points no nearer the pivot than this, in all, cannot leave a double's range. */
const NEAR_OCTAVES = 100;
/** An orbit may end where a periodic one lies within 2^this pixels: from there it would repeat. */
const CLOSING_OCTAVES = 8;

/** Told of the steps done, now and then. */
export type StepListener = (steps: number) => void;

/** The map of a request's center, in numbers with the bits that the request needs. */
export function exactMapOf({ dynamics, center, finest }: ReferenceRequest): {
  formula: Formula;
  algebra: Algebra<Pair<Fixed>>;
  exact: (value: Complex | ExactComplex) => Pair<Fixed>;
  step: (z: Pair<Fixed>) => Pair<Fixed>;
} {
  const formula = polynomialOf(dynamics.maps, constantsOf(dynamics))!;
  const bits = BigInt(Math.ceil(GUARD_BITS + Math.max(0, -finest) * bitsFactor(dynamics)));
  const algebra = polynomialAlgebra((value) => Fixed.parse(value, bits), 0);
  const exact = ({ re, im }: Complex | ExactComplex): Pair<Fixed> => ({
    re: Fixed.parse(re, bits),
    im: Fixed.parse(im, bits),
  });
  const names = new Map(
    Object.entries(dynamics.params).map(([name, value]) => [name, exact(value)]),
  );
  names.set('k', algebra.constant(dynamics.power, 0)).set('c', exact(dynamics.julia ?? center));
  return { formula, algebra, exact, step: (z) => evaluate(formula, algebra, names.set('z', z)) };
}

/** The center's orbit and the pivot's. `escapes` lists the blocks in which one of them escapes. */
function followOrbits(
  request: ReferenceRequest,
  onSteps: StepListener,
): { blocks: Float64Array; restart: number; escapes: number[] } {
  const { dynamics, center, finest } = request;
  const { formula, algebra, exact, step } = exactMapOf(request);
  const degree = degreeOf(formula);

  const pivot = pivotOf(dynamics);
  const exactPivot = exact(pivot);
  const writer = new BlockWriter(-NEAR_OCTAVES / Math.max(1, degree - 1));
  const escapes: number[] = [];
  const mayClose = !dynamics.julia && asPowerMap(formula) !== undefined;

  function follow(start: Pair<Fixed>): void {
    /** log₂ of how far z moves with c: the product of |k·z^(k−1)|, but at least c's own 1. */
    let spread = 0;
    for (let z = start, steps = 0; ; steps++) {
      const { re, im } = isOrigin(pivot) ? z : algebra.subtract(z, exactPivot);
      const point = { re: re.toWide(), im: im.toWide() };
      const size = (toNumber(point.re) + pivot.re) ** 2 + (toNumber(point.im) + pivot.im) ** 2;
      const escaped = steps > 0 && !(size <= dynamics.bailout ** 2);
      const logModulus = size > 1e-200 ? Math.log2(size) / 2 : exponentOf(point);
      const closed = mayClose && steps > 0 && logModulus < spread + finest + CLOSING_OCTAVES;
      const isLast = escaped || closed || steps === dynamics.iterations;
      writer.add(point, isLast);
      if (escaped) escapes.push(writer.count - 2);
      if (isLast) return;
      if (steps === MAX_REFERENCE_STEPS) {
        throw new Error(
          `the orbit of the view's center outlasts ${steps} steps, the most for a deep zoom. Lower iterations to that.`,
        );
      }
      if (steps % 256 === 0) onSteps(steps);
      spread = Math.max(0, spread + Math.log2(degree) + (degree - 1) * logModulus);
      z = step(z);
    }
  }

  const startsAtPivot =
    !dynamics.julia && dynamics.z0.re === pivot.re && dynamics.z0.im === pivot.im;
  if (!startsAtPivot) follow(exact(dynamics.julia ? center : dynamics.z0));
  const restart = writer.count;
  follow(exactPivot);
  return { blocks: writer.blocks, restart, escapes };
}

export function computeReference(
  processor: Processor,
  request: ReferenceRequest,
  onSteps: StepListener,
): Reference {
  const { arena } = processor;
  const { dynamics, center } = request;
  const { blocks, restart, escapes } = followOrbits(request, onSteps);
  const { shape, values } = pivotedStepOf(dynamics);
  const c = approximate(dynamics.julia ?? center);

  const count = blocks.length / BLOCK.length;
  const leaves = 2 ** (32 - Math.clz32(count - 1));
  const skips = arena.doubles(2 * leaves * skipLength(shape)).fill(0);
  const forbid = (block: number): number =>
    (skips[(leaves + block) * skipLength(shape)] = ZERO_EXPONENT);
  const inputs = arena.copyOf(flatten(values));
  processor.load(
    leafSkipsKernel,
    shape,
  )({ blocks: arena.copyOf(blocks), count, leaves, cRe: c.re, cIm: c.im, inputs, skips });
  // A step that escapes must be taken singly, to be measured.
  escapes.forEach(forbid);
  for (let block = count; block < leaves; block++) forbid(block);
  for (let level = leaves / 2; level >= 1; level /= 2)
    processor.load(mergeSkipsKernel, shape)({ count: level, skips });
  return {
    center,
    blocks: copyOut(blocks, 'shared'),
    restart,
    skips: copyOut(skips, 'shared'),
    leaves,
  };
}
