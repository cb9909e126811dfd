/**
 * Builds the leaps of a staged reference, and estimates how much work they save. The first stage has a
 * leap for each block, and each leap of a later stage joins a few from the stage before.
 */
import { runtime } from '#runtime';
import { WideComplex } from '../../../numeric/wide.js';
import { LEAP, lengthOf, STAGED_BLOCK, type Replay, type StagedReference } from './blocks.js';

const [BLOCK_LENGTH, LEAP_LENGTH] = [lengthOf(STAGED_BLOCK), lengthOf(LEAP)];

/** log₂ of the largest |δ/Z| for which a step of z² is treated as linear. */
export const LEAP_TOLERANCE = -24;
/**
 * A leap joins up to `JOINED` shorter leaps, and ends at the least |Z|. Each further leap is favored by
 * `LATER` octaves.
 */
const [JOINED, LATER] = [4, 0.1];

export interface Leap {
  readonly radiusZ: number;
  readonly radiusC: number;
  readonly next: number;
  readonly steps: number;
  readonly a: WideComplex;
  readonly b: WideComplex;
}

const wideAt = (array: Float64Array, at: number): WideComplex =>
  new WideComplex(array[at]!, array[at + 1], array[at + 2]);

export const blockPoint = (blocks: Float64Array, block: number): WideComplex =>
  wideAt(blocks, block * BLOCK_LENGTH);

export function leapAt(leaps: Float64Array, number: number): Leap {
  const at = number * LEAP_LENGTH;
  return {
    radiusZ: leaps[at + LEAP.radiusZ]!,
    radiusC: leaps[at + LEAP.radiusC]!,
    next: leaps[at + LEAP.next]!,
    steps: leaps[at + LEAP.steps]!,
    a: wideAt(leaps, at + LEAP.aRe),
    b: wideAt(leaps, at + LEAP.bRe),
  };
}

function put(leaps: Float64Array, number: number, { a, b, ...own }: Leap): void {
  const parts = [own.radiusZ, own.radiusC, own.next, own.steps];
  leaps.set([...parts, a.re, a.im, a.exponent, b.re, b.im, b.exponent], number * LEAP_LENGTH);
}

/** The neglected term of z^d is (d − 1)/2 · δ/Z of the linear one. */
const toleranceOf = (degree: number): number => LEAP_TOLERANCE - Math.log2(degree - 1);

function ofBlock(blocks: Float64Array, block: number, replay: Replay): Leap {
  const { degree } = replay;
  const steps = blocks[block * BLOCK_LENGTH + STAGED_BLOCK.steps]!;
  replay.startAt(blocks, block * BLOCK_LENGTH);
  replay.step();
  let [aRe, aIm, bRe, bIm] = [1, 0, 1, 0];
  // The least |Z/A|² and |Z/B|² on the way.
  let [roomZ, roomC] = [1, 1];
  for (let step = 1; step < steps; step++) {
    const size = replay.re ** 2 + replay.im ** 2;
    roomZ = Math.min(roomZ, size / (aRe * aRe + aIm * aIm));
    roomC = Math.min(roomC, size / (bRe * bRe + bIm * bIm));
    replay.step();
    const re = degree * replay.lowerRe;
    const im = degree * replay.lowerIm;
    const nextA = aRe * re - aIm * im;
    const nextB = bRe * re - bIm * im + 1;
    aIm = aRe * im + aIm * re;
    bIm = bRe * im + bIm * re;
    aRe = nextA;
    bRe = nextB;
  }
  return {
    radiusZ: toleranceOf(degree) + Math.log2(roomZ) / 2,
    radiusC: toleranceOf(degree) + Math.log2(roomC) / 2,
    next: block + 1,
    steps,
    a: new WideComplex(aRe, aIm),
    b: new WideComplex(bRe, bIm),
  };
}

/** The leap that takes `x` and then `y`, which starts at z. The first step of `y` becomes linear too. */
function joined(x: Leap, z: WideComplex, y: Leap, degree: number): Leap {
  let slope = z.mul(new WideComplex(degree));
  for (let power = 2; power < degree; power++) slope = slope.mul(z);
  const room = Math.min(toleranceOf(degree) + z.log2, y.radiusZ - slope.log2);
  const onward = slope.mul(y.a);
  return {
    radiusZ: Math.min(x.radiusZ, room - x.a.log2),
    radiusC: Math.min(x.radiusC, y.radiusC, room - x.b.log2),
    next: y.next,
    steps: x.steps + y.steps,
    a: x.a.mul(onward),
    b: x.b.mul(onward).add(y.b),
  };
}

/** The indices in `starts` of the blocks at which the next stage's leaps start. */
function nextStage(starts: Int32Array, sizes: Float64Array): Int32Array {
  const kept = new Int32Array(starts.length);
  let count = 0;
  for (let from = 0; from < starts.length;) {
    kept[count++] = from;
    let [best, least] = [starts.length, Infinity];
    const last = starts.length > 2 ? Math.min(starts.length - 1, from + JOINED) : from;
    for (let to = from + 1; to <= last; to++) {
      const size = sizes[starts[to]!]! - LATER * (to - from);
      // A leap is left unjoined only if the next leap starts at a smaller |Z|.
      const mayEnd = to > from + 1 || size + LATER < sizes[starts[from]!]!;
      if (mayEnd && size < least) [best, least] = [to, size];
    }
    from = best;
  }
  return kept.slice(0, count);
}

/** Calls `join` for each run of starts that makes a longer leap, stage by stage. */
function eachJoin(sizes: Float64Array, join: (starts: Int32Array) => void): void {
  for (let starts = Int32Array.from(sizes.keys()); starts.length > 1;) {
    const kept = nextStage(starts, sizes);
    const all = starts;
    kept.forEach((from, n) => {
      const run = all.subarray(from, kept[n + 1]);
      if (run.length > 1) join(run);
    });
    starts = kept.map((place) => all[place]!);
  }
}

/**
 * Builds all leaps in shared memory, and records in each block where its leaps are. If the orbit `escapes`,
 * its last block is never skipped.
 */
export function leapsOf(blocks: Float64Array, replay: Replay, escapes: boolean): Float64Array {
  const count = blocks.length / BLOCK_LENGTH - 1;
  const sizes = new Float64Array(count).map((_, block) => blockPoint(blocks, block).log2);
  const lengths = new Int32Array(count).fill(1);
  eachJoin(sizes, ([first]) => lengths[first!]!++);

  // For each block, the index of its longest leap so far.
  const latest = new Int32Array(count);
  let total = 0;
  lengths.forEach((length, block) => {
    latest[block] = blocks[block * BLOCK_LENGTH + STAGED_BLOCK.first] = total;
    blocks[block * BLOCK_LENGTH + STAGED_BLOCK.leaps] = length;
    total += length;
  });
  const leaps = new Float64Array(runtime.sharedBuffer(8 * LEAP_LENGTH * total));
  latest.forEach((number, block) => put(leaps, number, ofBlock(blocks, block, replay)));
  if (escapes) leaps[latest[count - 1]! * LEAP_LENGTH + LEAP.radiusZ] = -Infinity;
  eachJoin(sizes, (starts) => {
    const first = starts[0]!;
    let leap = leapAt(leaps, latest[first]!);
    for (const block of starts.subarray(1)) {
      const next = leapAt(leaps, latest[block]!);
      leap = joined(leap, blockPoint(blocks, block), next, replay.degree);
    }
    put(leaps, ++latest[first]!, leap);
  });
  return leaps;
}

/** The orbit's points from 0 on, flattened, for up to `limit` steps. */
export function replayedPoints(blocks: Float64Array, replay: Replay, limit: number): number[] {
  const parts: number[] = [];
  for (let start = 0; start < blocks.length && parts.length <= 2 * limit; start += BLOCK_LENGTH) {
    replay.startAt(blocks, start);
    for (let step = 0; step < Math.max(1, blocks[start + STAGED_BLOCK.steps]!); step++) {
      parts.push(replay.re, replay.im);
      replay.step();
    }
  }
  return parts;
}

export function stepsIn({ blocks }: StagedReference): number {
  let steps = 0;
  for (let at = STAGED_BLOCK.steps; at < blocks.length; at += BLOCK_LENGTH) steps += blocks[at]!;
  return steps;
}

/**
 * The mean steps that an orbit advances for each leap or single step, if its c is 2^sizeC from the
 * reference's. A long orbit keeps returning near 0, and runs from there to the reference's closest approach
 * to 0, so one such lap is simulated.
 */
export function leapGain(
  { blocks, leaps }: StagedReference,
  degree: number,
  sizeC: number,
): number {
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
