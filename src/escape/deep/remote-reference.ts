/** Checks a reference, or a request for one, that came over the network. */
import { checkDynamics, dynamics, exact, octaves, type RemoteJob } from '../../engine/remote.js';
import { periodOf } from '../../formula/hybrid.js';
import { LIMITS } from '../../keys/limits.js';
import { assert, either, flag, isWhole, list, record, typed, whole } from '../../keys/shapes.js';
import { polynomialIn } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import type { Dynamics } from '../../picture/picture.js';
import { MOST_PIVOTS } from '../../picture/pivots.js';
import {
  BLA_PART,
  blaLength,
  BLOCK,
  BLOCK_STEPS,
  KIND,
  leavesFor,
  pivotLength,
  type BlaReference,
} from './bla/layout.js';
import { pivotShapeOf } from './bla/pivot-table.js';
import { isStaged, type Reference } from './reference.js';
import { mayBeStaged } from './request.js';
import {
  LEAP,
  lengthOf,
  MOST_BLOCK_STEPS,
  STAGED_BLOCK,
  type StagedReference,
} from './staged/blocks.js';

/** Also disables the BLAs that would step past the orbit's end, as every valid reference already does. */
function checkBlas(
  { blocks, pivots, restarts, blas, leaves }: BlaReference,
  dynamics: Dynamics,
): void {
  assert(polynomialIn(dynamics) !== undefined, 'the map cannot be perturbed');
  const count = blocks.length / BLOCK.length;
  const { shape } = stepOf(dynamics);
  const stride = blaLength(shape);
  assert(Number.isInteger(count) && count >= 2, "the reference's blocks are cut off");
  assert(
    leaves === leavesFor(count) && blas.length === 2 * leaves * stride,
    "the reference's BLAs do not match its blocks",
  );
  const table = pivotShapeOf(dynamics, restarts.length);
  assert(
    table
      ? Number.isInteger(table.perPhase) &&
          pivots.length === (restarts.length + 1) * pivotLength(table)
      : restarts.length === periodOf(shape.formula),
    "the reference's pivots do not match the map",
  );
  const kindOf = (block: number): number => blocks[block * BLOCK.length + BLOCK.kind]!;
  for (let block = 0; block < count; block++) {
    const [kind, steps] = [kindOf(block), blocks[block * BLOCK.length + BLOCK.steps]!];
    assert(
      kind === KIND.plain
        ? isWhole(steps, 1, BLOCK_STEPS)
        : ((kind === KIND.near || kind === KIND.rim) && steps === 1) ||
            (kind === KIND.end && steps === 0),
      'a block of the reference has the wrong kind or steps',
    );
    const row = kind === KIND.plain ? 0 : blocks[block * BLOCK.length + BLOCK.pivot]!;
    assert(isWhole(row, 0, restarts.length), 'a block of the reference has no such pivot');
  }
  assert(kindOf(count - 1) === KIND.end, 'the reference has no end');
  assert(
    restarts.every((restart) => restart < count && kindOf(restart) !== KIND.end),
    'the reference restarts outside its orbit',
  );
  for (let node = 1; node < 2 * leaves; node++)
    assert(
      isWhole(blas[node * stride + BLA_PART.steps]!, 0, BLOCK_STEPS * leaves),
      'a BLA has the wrong steps',
    );
  for (let node = leaves + count - 1; node >= 1; node >>= 1)
    blas[node * stride + BLA_PART.radiusZ] = -Infinity;
}

function checkStaged({ center, blocks, leaps }: StagedReference, dynamics: Dynamics): void {
  assert(mayBeStaged(dynamics, center), 'the reference does not suit the map');
  const count = blocks.length / lengthOf(STAGED_BLOCK);
  assert(Number.isInteger(count) && count >= 2, "the reference's blocks are cut off");
  const ofBlock = (block: number, name: keyof typeof STAGED_BLOCK): number =>
    blocks[block * lengthOf(STAGED_BLOCK) + STAGED_BLOCK[name]]!;
  const ofLeap = (leap: number, name: keyof typeof LEAP): number =>
    leaps[leap * lengthOf(LEAP) + LEAP[name]]!;
  let leap = 0;
  for (let block = 0; block < count - 1; block++) {
    const own = ofBlock(block, 'leaps');
    assert(isWhole(ofBlock(block, 'steps'), 1, MOST_BLOCK_STEPS), 'a block has the wrong steps');
    assert(
      ofBlock(block, 'first') === leap && isWhole(own, 1, count),
      'a block has the wrong leaps',
    );
    // A block's first leap leads to the next block, and each later leap leads further than the one before.
    for (let [n, reached] = [0, block]; n < own; n++, leap++) {
      const next = ofLeap(leap, 'next');
      assert(isWhole(next, reached + 1, n === 0 ? block + 1 : count - 1), 'a leap leads astray');
      assert(isWhole(ofLeap(leap, 'steps'), 1, LIMITS.iterations), 'a leap has the wrong steps');
      reached = next;
    }
  }
  assert(leap * lengthOf(LEAP) === leaps.length, 'the leaps are cut off');
  const isEnd = (['steps', 'first', 'leaps'] as const).every(
    (name) => ofBlock(count - 1, name) === 0,
  );
  assert(isEnd, 'the reference has no end');
}

export function checkReference(reference: Reference, dynamics: Dynamics): void {
  if (isStaged(reference)) checkStaged(reference, dynamics);
  else checkBlas(reference, dynamics);
}

const doubles = typed('Float64Array');
const index = whole(0, 2 ** 31);

export const REFERENCE_SCHEMA = either(
  record({ center: exact, blocks: doubles, leaps: doubles }),
  record({
    center: exact,
    blocks: doubles,
    pivots: doubles,
    restarts: list(index, 1, MOST_PIVOTS),
    blas: doubles,
    leaves: index,
  }),
);

export const REMOTE_REFERENCE: RemoteJob<'reference'> = {
  required: { dynamics, center: exact, finest: octaves, staged: flag },
  result: REFERENCE_SCHEMA,
  isInput: true,
  // An orbit that resumes from a saved part stays here.
  sent: (job) => (job.from ? undefined : job),
  check({ dynamics, center, staged }) {
    checkDynamics(dynamics);
    assert(!staged || mayBeStaged(dynamics, center), 'the map cannot be staged');
  },
  checkResult({ center, dynamics, staged }, reference) {
    assert(isStaged(reference) === staged, 'the reference is of another kind');
    const { re, im } = reference.center;
    assert(re === center.re && im === center.im, 'the reference is of another point');
    checkReference(reference, dynamics);
  },
};
