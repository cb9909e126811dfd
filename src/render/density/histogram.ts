import { discard } from '../../kernel/backends/arena.js';
import { COLOR_LEVELS } from '../../kernel/loops/density/orbits.js';
import { toNumber } from '../../numeric/wide.js';
import { MODES } from '../../scene/modes/modes.js';
import { pixelSize } from '../../timeline/depth.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { symmetryOf } from './symmetry.js';

export function histogramLength(picture: DensityPicture, { width, height }: Size): number {
  return width * height * MODES[picture.mode].planes;
}

/** Doubles hold whole numbers exactly up to 2^53. Sums are carried before they could pass that. */
const CARRY = 2 ** 52;

/** Adds histograms exactly, so that neither their order nor their sizes can change the total. */
export class HistogramSum {
  private low: Float64Array | undefined;
  /** In units of `CARRY`, for the few pixels that have any. Plain data, so that it can be saved. */
  private readonly carries: Record<number, number> = {};

  /** Takes `part` over: it is of no use afterward. */
  add(part: Float64Array): void {
    const { low } = this;
    if (!low) {
      this.low = part;
      return;
    }
    for (let n = 0; n < low.length; n++) {
      const sum = low[n]! + part[n]!;
      low[n] = sum < CARRY ? sum : this.carry(n, low[n]!) + this.carry(n, part[n]!);
    }
    discard(part);
  }

  /** Each sum, rounded once. Without `copy` this uses up the sums, and nothing may be added after. */
  total({ copy = false } = {}): Float64Array {
    const low = copy ? this.low!.slice() : this.low!;
    for (const [n, carried] of Object.entries(this.carries)) low[Number(n)]! += carried * CARRY;
    return low;
  }

  private carry(n: number, value: number): number {
    this.carries[n] = (this.carries[n] ?? 0) + Math.floor(value / CARRY);
    return value % CARRY;
  }
}

/** The plane that each becomes in a mirror, which swaps a flame's green and blue. */
export function counterpartsIn(mode: DensityPicture['mode']): number[] {
  const { planes, tinted } = MODES[mode];
  return (tinted ? [0, 1, 3, 2] : [0, 1, 2]).slice(0, planes);
}

/** The density of a count of 1, once mirror images are summed, if it stands for `share` hits per sample. */
export function densityScale(picture: DensityPicture, size: Size, share: number): number {
  const pixel = toNumber(pixelSize(picture.view, size));
  return (symmetryOf(picture) === 'none' ? share : share / 2) / (pixel * pixel);
}

/** Gives each pixel and its mirror image their sum. */
function fold(
  sums: Float64Array,
  picture: DensityPicture,
  { width, height }: Size,
  rows: boolean,
): void {
  const counterpart = counterpartsIn(picture.mode);
  const planes = counterpart.length;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const here = planes * (y * width + x);
      const there = planes * (rows ? (height - 1 - y) * width + x : y * width + width - 1 - x);
      for (let plane = 0; plane < planes; plane++) {
        const other = there + counterpart[plane]!;
        if (here + plane <= other) sums[other] = sums[here + plane]! += sums[other]!;
      }
    }
  }
}

/** Turns a histogram, in place, into the numbers of a `.npy` file. */
export function toDensity(
  sums: Float64Array,
  picture: DensityPicture,
  size: Size,
  share: number,
): void {
  const symmetry = symmetryOf(picture);
  if (symmetry === 'rows' || symmetry === 'columns') fold(sums, picture, size, symmetry === 'rows');
  const scale = densityScale(picture, size, share);
  const { planes, tinted } = MODES[picture.mode];
  const stride = tinted ? planes : 1;
  for (let n = 0; n < sums.length; n += stride) {
    const hits = sums[n]!;
    if (hits === 0) continue;
    sums[n] = hits * scale;
    for (let plane = 1; plane < stride; plane++) sums[n + plane]! /= hits * COLOR_LEVELS;
  }
}
