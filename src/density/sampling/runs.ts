/**
 * Splits a range of a map's samples into runs: consecutive samples of one cell. Kernels draw from the runs.
 */
import { onceEach } from '../../cache/once-each.js';
import { pow } from '../../numeric/pow.js';
import { RUN_FIELDS, RUN_SAMPLES } from '../kernels/draw-runs.js';
import { WORD_BITS } from '../kernels/draw.js';
import type { Sampling } from '../picture.js';
import { DigitalNet, hash } from './digital-net.js';
import { hitWeight, volumeAt, type SampleRange, type SamplingMap } from './sampling-map.js';

/** Each `take` of a seed gives a different set of samples. */
export const seedOf = ({ seed, take }: Sampling): number =>
  take === 0 ? seed : hash(seed | 0, Math.floor(seed / 2 ** 32), take);

export class Cursor {
  readonly generators: Int32Array;
  private readonly shifts: Int32Array;
  cell = -1;
  /** The indices, within the cell, of the next sample and of the one past the last. */
  next = 0;
  private end = 0;

  /** Runs end at multiples of `longest`. */
  constructor(
    readonly map: SamplingMap,
    private readonly seed: number,
    private readonly range: SampleRange,
    private readonly longest: number,
  ) {
    const net = DigitalNet.of(map.axes, map.planar);
    this.generators = Int32Array.from(net.generators.flat());
    this.shifts = Int32Array.from(net.shifts(seed).flat());
  }

  /** Advances to a cell that has samples left, and returns the length of its next run, or 0 at the end. */
  nextRun(): number {
    if (this.next >= this.end && !this.enterNextCell()) return 0;
    return Math.min(this.end - this.next, this.longest - (this.next % this.longest));
  }

  /**
   * One word of a sample in the current cell. Sample j combines the generators that j's Gray code selects.
   */
  wordOf(sample: number, word: number): number {
    const { map, generators, cell } = this;
    const stride = 2 * map.axes;
    const first = stride * map.depths[cell]! + word;
    let bits = map.points[stride * cell + word]! ^ this.shifts[first]!;
    for (let rest = sample, at = first; rest > 0; at += stride) {
      const half = Math.floor(rest / 2);
      bits ^= generators[at]! & -((rest ^ half) & 1);
      rest = half;
    }
    return bits;
  }

  private enterNextCell(): boolean {
    const { map, range } = this;
    while (this.cell + 1 < map.depths.length) {
      const cell = ++this.cell;
      const depth = map.depths[cell]!;
      const share = volumeAt(depth) / map.weights[cell]! / map.mass;
      // Rounding down after adding a random fraction keeps the expected number exact.
      const words = 2 * map.axes * cell;
      const fraction =
        hash(this.seed + 7919 * depth, map.points[words + 1]!, map.points[words + 3]) / 2 ** 32;
      this.next = Math.floor(range.from * share + fraction);
      this.end = Math.floor(range.to * share + fraction);
      if (this.next < this.end) return true;
    }
    return false;
  }
}

const UNIT = pow(2, -WORD_BITS);

const bitsOf = (high: number, low: number): number => 1 + UNIT * (high + UNIT * low);

/** The `table` of `drawKernel`. */
export const patternsOf = onceEach(({ axes, generators }: DigitalNet): Float64Array => {
  const table = new Float64Array((WORD_BITS * axes + 1) * axes * RUN_SAMPLES);
  for (let row = 0; row < table.length / RUN_SAMPLES; row++) {
    const [depth, axis] = [Math.floor(row / axes), row % axes];
    // In a Gray code, each sample differs from the last by one generator.
    for (let n = 1, high = 0, low = 0; n <= RUN_SAMPLES; n++) {
      table[row * RUN_SAMPLES + n - 1] = bitsOf(high, low);
      const generator = generators[depth + 31 - Math.clz32(n & -n)]!;
      high ^= generator[2 * axis]!;
      low ^= generator[2 * axis + 1]!;
    }
  }
  return table;
});

/** Lists the cursor's next runs, of up to `most` samples in all, as `drawKernel` takes them. */
export function listRuns(
  cursor: Cursor,
  runs: Float64Array,
  most: number,
): { runCount: number; samples: number } {
  const { axes, depths } = cursor.map;
  let [runCount, samples] = [0, 0];
  for (let length; (length = Math.min(cursor.nextRun(), most - samples)) > 0; runCount++) {
    const { cell, next } = cursor;
    const at = runCount * (RUN_FIELDS.bits + axes);
    const within = next % RUN_SAMPLES;
    runs[at + RUN_FIELDS.length] = length;
    runs[at + RUN_FIELDS.place] = depths[cell]! * axes * RUN_SAMPLES + within;
    runs[at + RUN_FIELDS.weight] = hitWeight(cursor.map, cell);
    runs[at + RUN_FIELDS.cell] = cell;
    for (let axis = 0; axis < axes; axis++) {
      const high = cursor.wordOf(next - within, 2 * axis);
      runs[at + RUN_FIELDS.bits + axis] = bitsOf(high, cursor.wordOf(next - within, 2 * axis + 1));
    }
    samples += length;
    cursor.next += length;
  }
  return { runCount, samples };
}

/** A GPU's runs end at multiples of this, so that their arithmetic stays in 32 bits. */
const LONGEST_GPU_RUN = 2 ** 24;

/** A range of samples, as the tables from which a GPU draws them. See `RUN` for their layout. */
export function gpuRunsOf(
  map: SamplingMap,
  seed: number,
  range: SampleRange,
): { runs: Int32Array; weights: number[]; generators: Int32Array; samples: number } {
  const cursor = new Cursor(map, seed, range, LONGEST_GPU_RUN);
  const [runs, weights]: [number[], number[]] = [[], []];
  let samples = 0;
  for (let length = cursor.nextRun(); length > 0; length = cursor.nextRun()) {
    const { cell, next } = cursor;
    const low = next % LONGEST_GPU_RUN;
    runs.push(samples, low, 2 * map.axes * map.depths[cell]!);
    for (let axis = 0; axis < map.axes; axis++) runs.push(cursor.wordOf(next - low, 2 * axis));
    weights.push(hitWeight(map, cell));
    samples += length;
    cursor.next += length;
  }
  return { runs: Int32Array.from(runs), weights, generators: cursor.generators, samples };
}
