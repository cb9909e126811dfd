/** A picture's histogram: its layout (see `HistogramShape`), and exact sums of its parts. */
import { copyInto, discard } from '../../kernel/backends/arena.js';
import type { CpuProcessor } from '../../kernel/backends/cpu-processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Size } from '../../numeric/size.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';
import type { SampleRange, SamplingMap } from '../sampling/sampling-map.js';
import { COLOR_LEVELS, type HistogramShape } from './hits.js';
import { symmetryOf } from './projection.js';

interface OrbitClass {
  /** The least escape count. */
  readonly start: number;
  /** 1 for each channel that counts this class of orbits, and 0 for the others. */
  readonly members: readonly number[];
}

/**
 * The ranges of escape counts that are counted by the same set of channels. Undefined if classes do not
 * apply, in which case each plane has a sum of its own.
 */
export function classesOf({ channels }: DensityPicture): OrbitClass[] | undefined {
  if (channels.length === 1 || channels.some(({ orbits }) => orbits === 'bounded')) return;
  const edges = channels.flatMap(({ minIterations, iterations }) => [
    Math.max(1, Math.ceil(minIterations)),
    Math.floor(iterations) + 1,
  ]);
  const classes = [...new Set(edges)]
    .sort((a, b) => a - b)
    .map((start) => ({
      start,
      members: channels.map((own) => Number(start >= own.minIterations && start <= own.iterations)),
    }));
  const counted = classes.filter(({ members }) => members.includes(1));
  return counted.length > 0 ? counted : classes.slice(0, 1);
}

export interface Layout extends HistogramShape {
  readonly columns: number;
  readonly rows: number;
}

export function layoutOf(picture: DensityPicture, { width, height }: Size): Layout {
  const [symmetry, classes] = [symmetryOf(picture), classesOf(picture)];
  return {
    symmetry,
    classes: classes?.length ?? 1,
    depth: classes ? 1 : MODES[picture.mode].planes,
    columns: symmetry === 'columns' ? Math.ceil(width / 2) : width,
    rows: symmetry === 'rows' ? Math.ceil(height / 2) : height,
  };
}

export function histogramLength(picture: DensityPicture, size: Size): number {
  const { classes, depth, columns, rows } = layoutOf(picture, size);
  return classes * depth * columns * rows;
}

/** The hits of some samples, as whole numbers. */
export interface Plotted {
  readonly histogram: Float64Array | Uint16Array;
  /** What 16 bits could not hold: pairs of an index, and an amount to add there. */
  readonly carries?: Float64Array;
}

/** Doubles hold whole numbers exactly up to this. */
const EXACT = 2 ** 53;

/**
 * Whether a range's histogram may have been rounded. Sums only grow, so checking their final values is
 * enough.
 */
export function overflows(
  { picture, map }: { readonly picture: DensityPicture; readonly map: SamplingMap },
  { from, to }: SampleRange,
  { histogram, carries }: Plotted,
): boolean {
  const mostWeight = (to - from) / map.mass + map.weights.reduce((a, b) => a + b, 0);
  const mostHits = 2 * picture.dynamics.iterations * (picture.domain ? COLOR_LEVELS : 1);
  return mostWeight * mostHits >= EXACT && (carries ?? histogram).some((sum) => sum >= EXACT);
}

/** Doubles hold whole numbers exactly up to 2^53. Sums are carried before they could pass that. */
const CARRY = 2 ** 52;
/** Sums are merged this many at a time, so that they stay in the cache while they pass through the arena. */
const MERGED_AT_ONCE = 2 ** 13;

/** Adds `part`, or else `counters`, to `sums`. Returns nonzero if any sum needs a carry. */
const mergeKernel = kernel({
  name: 'merge',
  signature: { count: 'int', sums: 'f64', part: 'f64', counters: 'u16' },
  interleave: () => 4,
  build(k, { count, sums, part, counters }, isNarrow: boolean) {
    const largest = k.variable(k.vec(0));
    k.groups(count, ({ at, index, exists }) => {
      const added = isNarrow ? counters.gather(index) : part.load(at);
      const sum = exists.keep(sums.load(at).add(added));
      sums.store(at, sum);
      largest.set(largest.get().max(sum));
    });
    return largest.get().atLeast(CARRY).any();
  },
});

/**
 * Adds `part` to a short run of `sums`. If a sum would need a carry, it changes nothing and returns false.
 */
export type Merge = (sums: Float64Array, part: Plotted['histogram']) => boolean;

export function mergeOn(processor: CpuProcessor): Merge {
  const { arena } = processor;
  const room = {
    sums: arena.doubles(MERGED_AT_ONCE),
    part: arena.doubles(MERGED_AT_ONCE),
    counters: arena.allocate('u16', MERGED_AT_ONCE),
  };
  const wide = processor.load(mergeKernel, false, room);
  const narrow = processor.load(mergeKernel, true, room);
  return (sums, part) => {
    copyInto(room.sums, sums);
    const isNarrow = part instanceof Uint16Array;
    copyInto<ArrayBufferView>(isNarrow ? room.counters : room.part, part);
    if ((isNarrow ? narrow : wide)({ count: sums.length }) !== 0) return false;
    copyInto(sums, room.sums.subarray(0, sums.length));
    return true;
  };
}

/** Adds histograms exactly, so that neither their order nor their sizes can change the total. */
export class HistogramSum {
  /** Takes ownership of `low`. `carries` are in units of `CARRY`, for the few sums that have any. */
  constructor(
    readonly low: Float64Array,
    readonly carries: Record<number, number> = {},
  ) {}

  /** Takes ownership of the histogram, which must not be used afterward. */
  add({ histogram: part, carries: pairs = new Float64Array() }: Plotted, merge: Merge): void {
    const { low } = this;
    for (let from = 0; from < low.length; from += MERGED_AT_ONCE) {
      const to = Math.min(low.length, from + MERGED_AT_ONCE);
      if (merge(low.subarray(from, to), part.subarray(from, to))) continue;
      for (let n = from; n < to; n++) low[n] = this.carry(n, low[n]!) + this.carry(n, part[n]!);
    }
    discard(part);
    for (let at = 0; at < pairs.length; at += 2) {
      const n = pairs[at]!;
      low[n] = this.carry(n, low[n]!) + this.carry(n, pairs[at + 1]!);
    }
  }

  at(index: number): number {
    return this.low[index]! + (this.carries[index] ?? 0) * CARRY;
  }

  /** The sums, each rounded once. Without `copy` they are overwritten, and nothing may be added after. */
  total({ copy = false } = {}): Float64Array {
    const low = copy ? this.low.slice() : this.low;
    for (const [n, carried] of Object.entries(this.carries)) low[Number(n)]! += carried * CARRY;
    return low;
  }

  private carry(n: number, value: number): number {
    if (value >= CARRY) this.carries[n] = (this.carries[n] ?? 0) + Math.floor(value / CARRY);
    return value % CARRY;
  }
}

/**
 * Each sum is two words, the low one first. One more word counts the samples that threads take, so that all
 * the atomics are neighbors. The words are typed as floats, like all of a device's arrays.
 */
export const sumWords = (picture: DensityPicture, size: Size): number =>
  2 * histogramLength(picture, size) + 1;
