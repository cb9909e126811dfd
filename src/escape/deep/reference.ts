/** The reference orbit: the only orbit computed in big numbers. All other orbits are offsets from it. */
import { largestCoefficient } from '../../formula/polynomial.js';
import { copyOut, discard } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate, modulus, type ExactComplex } from '../../numeric/complex.js';
import { pow } from '../../numeric/pow.js';
import { polynomialIn } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import { stepKindsOf } from '../../picture/pivots.js';
import { blaLeavesKernel, blaMergeKernel } from './bla/bla.js';
import { BLA_PART, blaLength, BLOCK, KIND, leavesFor } from './bla/layout.js';
import { pivotShapeOf } from './bla/pivot-table.js';
import { ZERO_EXPONENT } from './bla/scaled.js';
import type { ExactOrbit } from './exact-orbit.js';
import { replayOf, type ReferenceRequest } from './request.js';
import { stepsIn } from './staged/gain.js';
import { leapsOf } from './staged/leaps.js';

/** See escape/deep/staged/kernels/layout.ts. */
export interface StagedReference {
  readonly center: ExactComplex;
  readonly blocks: Float64Array;
  readonly leaps: Float64Array;
}

export type Reference = StagedReference | BlaReference;

export const isStaged = (reference: Reference): reference is StagedReference =>
  'leaps' in reference;

/** Whether a staged orbit escaped or became periodic before `iterations`, and so is valid for any limit. */
export const endsWithin = (reference: Reference, iterations: number): boolean =>
  isStaged(reference) && stepsIn(reference) < iterations;

export const tableOf = (reference: Reference): Float64Array =>
  isStaged(reference) ? reference.leaps : reference.blas;

/** See escape/deep/bla/layout.ts. */
export interface BlaReference {
  readonly center: ExactComplex;
  /** The center's orbit, then the orbit of each pivot in each phase. An orbit that recurs is stored once. */
  readonly blocks: Float64Array;
  /** The table of pivots, and the block at which each pivot's orbit starts. */
  readonly pivots: Float64Array;
  readonly restarts: readonly number[];
  readonly blas: Float64Array;
  readonly leaves: number;
}

/** The points of the orbit that begins at block `first`, flattened, for up to `limit` steps. */
export function pointsFrom(blocks: Float64Array, first: number, limit: number): number[] {
  const parts: number[] = [];
  for (let start = first * BLOCK.length; parts.length <= 2 * limit; start += BLOCK.length) {
    const isEnd = blocks[start + BLOCK.kind] === KIND.end;
    const scale = pow(2, blocks[start + BLOCK.exponent]!);
    const count = isEnd ? 1 : blocks[start + BLOCK.steps]!;
    for (let n = 0; n < 2 * count; n++) {
      const part = blocks[start + BLOCK.points + n]!;
      parts.push(part && part * scale);
    }
    if (isEnd) break;
  }
  return parts;
}

/** Whether some point lies so near the escape radius that only its exact margin tells if it has escaped. */
export function touchesRim(blocks: Float64Array): boolean {
  for (let start = 0; start < blocks.length; start += BLOCK.length)
    if (blocks[start + BLOCK.kind] === KIND.rim) return true;
  return false;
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

function withBlas(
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
  processor.load(blaLeavesKernel, {
    step: shape,
    pivots: pivotShapeOf(dynamics, restarts.length),
    bendsWithC,
  })({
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

/** Builds the table of BLAs or leaps for a finished orbit. */
export function referenceFrom(
  processor: Processor,
  request: ReferenceRequest,
  orbit: ExactOrbit,
): Reference {
  if (!request.staged) return withBlas(processor, request, orbit);
  const blocks = copyOut(orbit.blocks, 'shared');
  discard(orbit.blocks);
  const leaps = leapsOf(blocks, replayOf(request), orbit.escapes.length > 0);
  return { center: request.center, blocks, leaps };
}
