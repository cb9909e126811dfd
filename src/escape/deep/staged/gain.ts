/** How much of an orbit's work the leaps of a staged reference can save. */
import { lengthOf, STAGED_BLOCK } from './kernels/layout.js';
import { blockPoint, leapAt, type Leap } from './leaps.js';

const BLOCK_LENGTH = lengthOf(STAGED_BLOCK);

interface Tables {
  readonly blocks: Float64Array;
  readonly leaps: Float64Array;
}

export function stepsIn({ blocks }: Tables): number {
  let steps = 0;
  for (let at = STAGED_BLOCK.steps; at < blocks.length; at += BLOCK_LENGTH) steps += blocks[at]!;
  return steps;
}

/**
 * The mean steps that an orbit advances for each leap or single step, if its c is 2^sizeC from the
 * reference's. A long orbit keeps returning near 0, and runs from there to the reference's closest approach
 * to 0, so one such lap is simulated.
 */
export function leapGain({ blocks, leaps }: Tables, degree: number, sizeC: number): number {
  let [nearest, least] = [0, Infinity];
  for (let block = 1; block < blocks.length / BLOCK_LENGTH; block++) {
    const size = blockPoint(blocks, block).log2;
    if (size < least) [nearest, least] = [block, size];
  }

  /** Simulates one lap, and tracks only log₂ |δ|. */
  function lap(sizeZ: number): { sizeZ: number; gain: number } {
    let [steps, work] = [0, 0];
    for (let block = 0; block < nearest;) {
      const larger = Math.max(sizeZ, blockPoint(blocks, block).log2);
      const sizeQ = sizeZ + Math.log2(degree) + (degree - 1) * larger;
      const holds = ({ radiusZ, radiusC, next }: Leap): boolean =>
        sizeQ < radiusZ && sizeC < radiusC && next <= nearest;
      const first = blocks[block * BLOCK_LENGTH + STAGED_BLOCK.first]!;
      let number = first + blocks[block * BLOCK_LENGTH + STAGED_BLOCK.leaps]! - 1;
      while (number > first && !holds(leapAt(leaps, number))) number--;
      const leap = leapAt(leaps, number);
      steps += leap.steps;
      work += holds(leap) ? 1 : leap.steps;
      sizeZ = Math.min(0, Math.max(sizeQ + leap.a.log2, sizeC + leap.b.log2));
      block = leap.next;
    }
    return { sizeZ, gain: steps / work };
  }
  return lap(Math.max(least, lap(-Infinity).sizeZ)).gain;
}
