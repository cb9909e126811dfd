/**
 * Splits a range of a map's samples into runs, which are consecutive samples of one cell, and draws
 * those on a CPU. A coordinate's 52 bits are the fraction of a double from 1 to 2. Within an aligned
 * run, the nth sample's bits are the run's bits XOR the nth entry of a table.
 */
import { onceEach } from '../../cache/once-each.js';
import { kernel } from '../../kernel/language/builder.js';
import { pow } from '../../numeric/pow.js';
import type { Sampling } from '../picture.js';
import { DigitalNet, hash, WORD_BITS } from './digital-net.js';
import { hitWeight, volumeAt, type SampleRange, type SamplingMap } from './sampling-map.js';

export const RUN_SAMPLES = 256;

/**
 * A run's fields: its sample count, its first sample's place in the table, its weight, its cell, and then its
 * bits for each axis.
 */
export const RUN_FIELDS = { length: 0, place: 1, weight: 2, cell: 3, bits: 4 } as const;

/** The shape is the number of axes. Stores overrun into the next run, so the runs go in order. */
export const drawKernel = kernel({
  name: 'draw',
  signature: {
    runCount: 'int',
    runs: 'f64',
    /** By a cell's depth, then by axis: `RUN_SAMPLES` numbers. */
    table: 'f64',
    /** For each axis: where it starts, and its span. */
    windows: 'f64',
    /** A column for each axis. */
    coordinates: 'f64',
    pitch: 'int',
    weights: 'f64',
    cells: 'f64',
  },
  build(k, inputs, axes: number) {
    const { runs, table, windows, coordinates, pitch } = inputs;
    const filled = k.variable(k.int(0));
    k.repeat(inputs.runCount, 1, (number) => {
      const run = runs.from(number.mul(RUN_FIELDS.bits + axes));
      const [length, first] = [run.at(RUN_FIELDS.length).toInt(), filled.get()];
      const patterns = table.from(run.at(RUN_FIELDS.place).toInt());
      k.groups(length, ({ at }) => {
        const here = first.add(at);
        for (let axis = 0; axis < axes; axis++) {
          const pattern = patterns.further(axis * RUN_SAMPLES).load(at);
          const bits = run.at(RUN_FIELDS.bits + axis).apply('bitXor', pattern);
          const offset = windows.at(2 * axis + 1).mul(bits.apply('bitOr', 1).sub(1));
          coordinates.store(pitch.mul(axis).add(here), windows.at(2 * axis).add(offset));
        }
        inputs.weights.store(here, run.at(RUN_FIELDS.weight));
        inputs.cells.store(here, run.at(RUN_FIELDS.cell));
      });
      filled.set(first.add(length));
    });
  },
});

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
