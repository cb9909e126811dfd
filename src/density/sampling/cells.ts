/**
 * A survey's estimates for its cells, which it splits and weighs. The cells are the leaves of a binary
 * space partition, in order, and each quantity has an array of its own.
 */
import { WORD_BITS, type DigitalNet } from './digital-net.js';
import { volumeAt, type Cells } from './sampling-map.js';
import { TALLY } from './tally.js';

export interface Estimates extends Cells {
  /** The mean, over a cell's samples, of the sum of their squared hits. */
  readonly moments: Float64Array;
}

/**
 * This share of the sampling time is spread evenly, which bounds the weights and leaves no cell unsampled.
 */
const EVEN_SHARE = 0.1;
/** A cell's moment is taken to be at least this share of its parent's, in case the pilot missed its hits. */
const KINSHIP = 0.15;
/** The range of the weights. The least is above 1 so that rounding them to integers costs little. */
const [LEAST_WEIGHT, GREATEST_WEIGHT] = [4, 2 ** 24];

export const wholeCube = (net: DigitalNet, cost: number): Estimates => ({
  points: Int32Array.from(net.origin),
  depths: Uint8Array.of(0),
  weights: Float64Array.of(1),
  costs: Float64Array.of(cost),
  moments: Float64Array.of(1),
});

/** Splits the cells whose volume / weight is above `largest`. The parts inherit their cell's estimates. */
export function refine(net: DigitalNet, cells: Estimates, largest: number): Estimates {
  const [words, deepest] = [2 * net.axes, WORD_BITS * net.axes];
  const reached = cells.depths.slice();
  let count = 0;
  for (let n = 0; n < reached.length; n++) {
    while (volumeAt(reached[n]!) > largest * cells.weights[n]! && reached[n]! < deepest)
      reached[n]!++;
    count += 1 << (reached[n]! - cells.depths[n]!);
  }
  const column = (): Float64Array => new Float64Array(count);
  const [points, depths] = [new Int32Array(words * count), new Uint8Array(count)];
  const [weights, costs, moments] = [column(), column(), column()];
  for (let n = 0, next = 0; n < reached.length; n++) {
    const [from, to] = [cells.depths[n]!, reached[n]!];
    for (let word = 0; word < words; word++)
      points[words * next + word] = cells.points[words * n + word]!;
    for (let depth = from; depth < to; depth++) {
      for (let part = 0, span = 1 << (to - depth); part < 1 << (to - from); part += span)
        net.halve(points, depth, next + part, next + part + span / 2);
    }
    for (const end = next + (1 << (to - from)); next < end; next++) {
      depths[next] = to;
      weights[next] = cells.weights[n]!;
      costs[next] = cells.costs[n]!;
      moments[next] = cells.moments[n]!;
    }
  }
  return { points, depths, weights, costs, moments };
}

/** Updates the estimates with a round's tallies. An earlier estimate counts as `trust` samples. */
export function learn(cells: Estimates, tallies: Float64Array, trust: number): void {
  const { weights, moments, costs } = cells;
  // Scores shrink with the reach, so the earlier estimates are scaled to this round's total.
  let [found, expected] = [0, 0];
  for (let n = 0, at = 0; n < weights.length; n++, at += TALLY.length) {
    found += weights[n]! * tallies[at + TALLY.moment]!;
    expected += weights[n]! * tallies[at + TALLY.samples]! * moments[n]!;
  }
  const scale = found > 0 && expected > 0 ? found / expected : 1;
  for (let n = 0, at = 0; n < weights.length; n++, at += TALLY.length) {
    const samples = trust + tallies[at + TALLY.samples]!;
    moments[n] = (trust * scale * moments[n]! + tallies[at + TALLY.moment]!) / samples;
    costs[n] = (trust * costs[n]! + tallies[at + TALLY.cost]!) / samples;
  }
}

/** The cells' moments, each raised to at least `KINSHIP` times its parent's. */
function creditedMoments({ depths, moments }: Estimates): Float64Array {
  // The tree's nodes: first the leaves, then each parent after its halves.
  const { length } = depths;
  const [means, parents] = [new Float64Array(2 * length - 1), new Int32Array(2 * length - 1)];
  means.set(moments);
  /** For each depth, the node of a lower half whose upper half has not been seen yet. */
  const waiting = new Int32Array(256).fill(-1);
  for (let leaf = 0, next = length; leaf < length; leaf++) {
    let [node, depth] = [leaf, depths[leaf]!];
    for (let lower; (lower = waiting[depth]!) >= 0; node = next++) {
      waiting[depth--] = -1;
      parents[lower] = parents[node] = next;
      means[next] = (means[lower]! + means[node]!) / 2;
    }
    waiting[depth] = node;
  }
  for (let node = means.length - 2; node >= 0; node--)
    means[node] = Math.max(means[node]!, KINSHIP * means[parents[node]!]!);
  return means;
}

/** For a given time, noise is least when a cell's sampling density is proportional to √(moment / cost). */
export function assignWeights(cells: Estimates): void {
  const { depths, costs, weights } = cells;
  const thickness = creditedMoments(cells);
  let [time, evenTime, highest] = [0, 0, 0];
  for (let n = 0; n < depths.length; n++) {
    const even = volumeAt(depths[n]!) * costs[n]!;
    thickness[n] = Math.sqrt(thickness[n]! / costs[n]!);
    time += even * thickness[n]!;
    evenTime += even;
    highest = Math.max(highest, thickness[n]!);
  }
  const floor = (EVEN_SHARE * time) / evenTime || 1;
  const top = Math.min(highest + floor, (floor * GREATEST_WEIGHT) / LEAST_WEIGHT);
  for (let n = 0; n < depths.length; n++)
    weights[n] = Math.round((LEAST_WEIGHT * top) / Math.min(top, thickness[n]! + floor));
}

/** A hit is a firefly if its weight is over `times` times the median, and in the heaviest `share` of hits. */
const FIREFLY = { times: 12, share: 0.04 };

/** The least weight of a firefly, to within an octave. The moments are used as an estimate of the hits. */
export function fireflyWeight({ depths, weights, moments }: Estimates): number {
  const byOctave = new Float64Array(Math.log2(GREATEST_WEIGHT) + 1);
  for (let n = 0; n < depths.length; n++)
    byOctave[32 - Math.clz32(weights[n]! - 1)]! += volumeAt(depths[n]!) * moments[n]!;
  let total = 0;
  const sums = byOctave.map((light) => (total += light));
  const quantile = (share: number): number => 1 << sums.findIndex((sum) => sum >= share * total);
  return Math.max(FIREFLY.times * quantile(0.5), quantile(1 - FIREFLY.share));
}
