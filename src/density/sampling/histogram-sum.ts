import { copyInto, discard } from '../../kernel/backends/arena.js';
import type { CpuProcessor } from '../../kernel/backends/cpu-processor.js';
import { kernel } from '../../kernel/language/builder.js';

/** Doubles hold whole numbers exactly up to 2^53. Sums are carried before they could pass that. */
const CARRY = 2 ** 52;
/** Sums are merged this many at a time, so that they stay in the cache while they pass through the arena. */
const MERGED_AT_ONCE = 2 ** 13;

/** Adds `part` to `sums`. Returns nonzero if any sum needs a carry. */
const mergeKernel = kernel({
  name: 'merge',
  signature: { count: 'int', sums: 'f64', part: 'f64' },
  interleave: () => 4,
  build(k, { count, sums, part }) {
    const largest = k.variable(k.vec(0));
    k.groups(count, ({ at, exists }) => {
      const sum = exists.keep(sums.load(at).add(part.load(at)));
      sums.store(at, sum);
      largest.set(largest.get().max(sum));
    });
    return largest.get().atLeast(CARRY).any();
  },
});

/**
 * Adds `part` to a short run of `sums`. If a sum would need a carry, it changes nothing and returns false.
 */
export type Merge = (sums: Float64Array, part: Float64Array) => boolean;

export function mergeOn(processor: CpuProcessor): Merge {
  const { arena } = processor;
  const room = { sums: arena.doubles(MERGED_AT_ONCE), part: arena.doubles(MERGED_AT_ONCE) };
  const run = processor.load(mergeKernel, undefined, room);
  return (sums, part) => {
    copyInto(room.sums, sums);
    copyInto(room.part, part);
    if (run({ count: sums.length }) !== 0) return false;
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

  /** Takes ownership of `part`, which must not be used afterward. */
  add(part: Float64Array, merge: Merge): void {
    const { low } = this;
    for (let from = 0; from < low.length; from += MERGED_AT_ONCE) {
      const to = Math.min(low.length, from + MERGED_AT_ONCE);
      if (merge(low.subarray(from, to), part.subarray(from, to))) continue;
      for (let n = from; n < to; n++) low[n] = this.carry(n, low[n]!) + this.carry(n, part[n]!);
    }
    discard(part);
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
