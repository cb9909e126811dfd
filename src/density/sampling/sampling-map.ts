/** Where a density picture's samples are drawn, and how much each weighs. */
import type { DigitalNet } from './digital-net.js';

/** The importance map: cells of a digital net, each with its sampling density, as plain arrays. */
export interface SamplingMap {
  /** The arguments of the `DigitalNet` that the cells belong to. */
  readonly axes: number;
  readonly planar: number;
  /** Each cell's first point. */
  readonly points: Int32Array;
  readonly depths: Uint8Array;
  /**
   * A cell is sampled at 1/weight of the full density, and its hits count `weight` times, so there is no
   * bias.
   */
  readonly weights: Float64Array;
  /** No hit counts for more than this. It is the greatest weight, unless fireflies are clamped. */
  readonly heaviest: number;
  /** A hit that weighs more than this is rare, and shows as a firefly. */
  readonly firefly: number;
  /** Σ volume / weight. With n samples, one hit stands for weight × mass / n hits per uniform sample. */
  readonly mass: number;
  /** The estimated cost of an average sample, in steps. */
  readonly cost: number;
}

export interface Cells extends Pick<SamplingMap, 'points' | 'depths' | 'weights'> {
  /** The cost of each cell's average sample, in steps. */
  readonly costs: Float64Array;
}

const VOLUMES = Float64Array.from({ length: 256 }, (_, depth) => 1 / Number(1n << BigInt(depth)));
export const volumeAt = (depth: number): number => VOLUMES[depth]!;

export function mapOf({ axes, planar }: DigitalNet, cells: Cells): SamplingMap {
  const { points, depths, weights, costs } = cells;
  let [mass, work, heaviest] = [0, 0, 0];
  for (let n = 0; n < depths.length; n++) {
    const share = volumeAt(depths[n]!) / weights[n]!;
    mass += share;
    work += share * costs[n]!;
    heaviest = Math.max(heaviest, weights[n]!);
  }
  const cost = work / mass || 1;
  return { axes, planar, points, depths, weights, heaviest, firefly: heaviest, mass, cost };
}

/**
 * Clamps the weight of fireflies, which would sparkle in a clip. The little light that they carry is lost.
 */
export const withFirefliesClamped = (map: SamplingMap): SamplingMap => ({
  ...map,
  heaviest: map.firefly,
});

export const hitWeight = (map: SamplingMap, cell: number): number =>
  Math.min(map.heaviest, map.weights[cell]!);

/** Samples are numbered, so that any worker can draw any range of them, and more can be added later. */
export interface SampleRange {
  readonly from: number;
  readonly to: number;
}
