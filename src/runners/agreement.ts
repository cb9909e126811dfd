/**
 * Whether a GPU's results show the same picture as the CPU's. Rounding sends single orbits elsewhere, so the
 * two are compared by the sums of short runs, in which such grain cancels and a fault does not.
 */
import type { JobResult } from '../engine/job.js';

/** Pixels may differ by this many levels of 255, on average over runs of this many pixels. */
const PIXELS = { levels: 8, run: 32 };
/** A histogram is cut into this many runs, and this share of its hits may be in another. */
const HITS = { share: 0.2, runs: 64 };

/** The sum of each run of `length` numbers, with a sum apart for each of the interleaved channels. */
function runSums(values: ArrayLike<number>, length: number, channels: number): Float64Array {
  const sums = new Float64Array(channels * Math.ceil(values.length / length));
  for (let n = 0; n < values.length; n++)
    sums[channels * Math.floor(n / length) + (n % channels)]! += values[n]!;
  return sums;
}

/** A result's sums, and its part of the difference that is allowed. */
function digest(result: JobResult): { sums: Float64Array; allowed: number } {
  if (!('histogram' in result)) {
    const rgb = (result as JobResult<'tile'>).rgb8!;
    return { sums: runSums(rgb, 3 * PIXELS.run, 3), allowed: PIXELS.levels * rgb.length };
  }
  const { histogram, carries = [] } = result as JobResult<'plot'>;
  const length = Math.ceil(histogram.length / HITS.runs);
  const sums = runSums(histogram, length, 1);
  for (let n = 0; n < carries.length; n += 2)
    sums[Math.floor(carries[n]! / length)]! += carries[n + 1]!;
  return { sums, allowed: HITS.share * sums.reduce((a, b) => a + b) };
}

/** The results are those of the same tiles, or of the same samples. */
export function agree(onGpu: readonly JobResult[], onCpu: readonly JobResult[]): boolean {
  let slack = 0;
  for (const [job, result] of onCpu.entries()) {
    const [{ sums, allowed }, other] = [digest(result), digest(onGpu[job]!).sums];
    slack += sums.reduce((left, sum, n) => left - Math.abs(sum - other[n]!), allowed);
  }
  return slack >= 0;
}
