import { WORD_BITS } from '../../kernel/loops/density/draw.js';
import type { Rectangle } from '../../timeline/frame.js';
import { DigitalNet, hash, type NetPoint } from './digital-net.js';

/** The importance map: cells of a digital net, each with its sampling density, as plain arrays. */
export interface SamplingMap {
  /** The arguments of the `DigitalNet` that the cells belong to. */
  readonly axes: number;
  readonly planar: number;
  /** Each cell's first point. */
  readonly points: Int32Array;
  readonly depths: Uint8Array;
  /** A cell is sampled at 1/weight of the density, and its hits count that many times: there is no bias. */
  readonly weights: Float64Array;
  /** Σ volume / weight. With n samples, a hit stands for weight × mass / n hits a uniform sample. */
  readonly mass: number;
  /** The estimated cost of an average sample, in steps. */
  readonly cost: number;
}

export interface Cell {
  readonly point: NetPoint;
  readonly depth: number;
  readonly weight: number;
  /** The cost of an average sample, in steps. */
  readonly cost: number;
}

const VOLUMES = Float64Array.from({ length: 256 }, (_, depth) => 1 / Number(1n << BigInt(depth)));
export const volumeAt = (depth: number): number => VOLUMES[depth]!;

export function mapOf(net: DigitalNet, cells: readonly Cell[], planar = 0): SamplingMap {
  const { axes } = net;
  const points = new Int32Array(2 * axes * cells.length);
  const [depths, weights] = [new Uint8Array(cells.length), new Float64Array(cells.length)];
  let [mass, work] = [0, 0];
  cells.forEach(({ point, depth, weight, cost }, n) => {
    for (let word = 0; word < 2 * axes; word++) points[2 * axes * n + word] = point[word]!;
    depths[n] = depth;
    weights[n] = weight;
    mass += volumeAt(depth) / weight;
    work += (cost * volumeAt(depth)) / weight;
  });
  return { axes, planar, points, depths, weights, mass, cost: work / mass || 1 };
}

/** Samples are numbered, so that any range of them can be drawn anywhere, and later added to. */
export interface SampleRange {
  readonly from: number;
  readonly to: number;
}

/** Where a draw puts its samples: an array for each axis, their weights and their cells' numbers. */
export interface Drawn {
  readonly coordinates: readonly Float64Array[];
  readonly weights: Float64Array;
  readonly cells: Float64Array;
}

const UNIT = 2 ** -WORD_BITS;

/** Fills `into` again and again with the samples of a range, and yields how many it holds. */
export function* draw(
  map: SamplingMap,
  windows: readonly Rectangle[],
  seed: number,
  range: SampleRange,
  into: Drawn,
): Generator<number> {
  const cursor = new Cursor(map, windows, seed, range);
  for (let count = cursor.fill(into); count > 0; count = cursor.fill(into)) yield count;
}

/** The same samples as the tables from which a GPU draws them. See `RUN` for their layout. */
export function runsOf(
  map: SamplingMap,
  seed: number,
  range: SampleRange,
): { runs: Int32Array; weights: number[]; generators: Int32Array; samples: number } {
  const cursor = new Cursor(map, [], seed, range);
  const [runs, weights]: [number[], number[]] = [[], []];
  let samples = 0;
  for (let length = cursor.nextRun(); length > 0; length = cursor.nextRun()) {
    const { cell, next } = cursor;
    const low = next % LONGEST_RUN;
    runs.push(samples, low, 2 * map.axes * map.depths[cell]!);
    for (let axis = 0; axis < map.axes; axis++) runs.push(cursor.wordsOf(next - low, axis)[0]);
    weights.push(map.weights[cell]!);
    samples += length;
    cursor.next += length;
  }
  return { runs: Int32Array.from(runs), weights, generators: cursor.generators, samples };
}

/** Runs end at multiples of this, so that their arithmetic stays in 32 bits. */
const LONGEST_RUN = 2 ** 24;

class Cursor {
  readonly generators: Int32Array;
  private readonly shifts: Int32Array;
  private readonly lows: Float64Array;
  private readonly spans: Float64Array;
  cell = -1;
  /** The numbers, within the cell, of its next sample and of the one past its last. */
  next = 0;
  private end = 0;

  constructor(
    private readonly map: SamplingMap,
    windows: readonly Rectangle[],
    private readonly seed: number,
    private readonly range: SampleRange,
  ) {
    const net = new DigitalNet(map.axes, map.planar);
    const ranges = windows.flatMap(({ re, im }) => [re, im]);
    this.generators = Int32Array.from(net.generators.flat());
    this.shifts = Int32Array.from(net.shifts(seed).flat());
    this.lows = Float64Array.from(ranges, ([low]) => low);
    this.spans = Float64Array.from(ranges, ([low, high]) => high - low);
  }

  fill(into: Drawn): number {
    const { map } = this;
    let filled = 0;
    while (filled < into.weights.length) {
      const run = Math.min(this.nextRun(), into.weights.length - filled) | 0;
      if (run === 0) break;
      const low = this.next % LONGEST_RUN;
      for (let axis = 0; axis < map.axes; axis++)
        this.fillAxis(into.coordinates[axis]!, axis, filled, low | 0, run);
      const weight = map.weights[this.cell]!;
      for (let n = filled; n < filled + run; n++) {
        into.weights[n] = weight;
        into.cells[n] = this.cell;
      }
      filled += run;
      this.next += run;
    }
    return filled;
  }

  /** Moves on to a cell that has samples left, and gives how many of them make a run; 0 at the end. */
  nextRun(): number {
    if (this.next >= this.end && !this.enterNextCell()) return 0;
    return Math.min(this.end - this.next, LONGEST_RUN - (this.next % LONGEST_RUN));
  }

  /** Sample j takes the generators that the Gray code of j names. */
  wordsOf(sample: number, axis: number): [high: number, low: number] {
    const { map, generators } = this;
    const stride = 2 * map.axes;
    const [own, first] = [stride * this.cell + 2 * axis, this.firstGenerator(axis)];
    let highWord = map.points[own]! ^ this.shifts[first]!;
    let lowWord = map.points[own + 1]! ^ this.shifts[first + 1]!;
    for (let rest = sample, at = first; rest > 0; at += stride) {
      const half = Math.floor(rest / 2);
      const taken = -((rest ^ half) & 1);
      highWord ^= generators[at]! & taken;
      lowWord ^= generators[at + 1]! & taken;
      rest = half;
    }
    return [highWord, lowWord];
  }

  private firstGenerator(axis: number): number {
    return 2 * (this.map.axes * this.map.depths[this.cell]! + axis);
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

  /** In a Gray code, each sample differs from the last by one generator. */
  private fillAxis(
    values: Float64Array,
    axis: number,
    start: number,
    low: number,
    run: number,
  ): void {
    const { generators } = this;
    const [stride, first] = [2 * this.map.axes, this.firstGenerator(axis)];
    let [highWord, lowWord] = this.wordsOf(this.next, axis);
    const [origin, span] = [this.lows[axis]!, this.spans[axis]! * UNIT];
    for (let n = 0; n < run; n++) {
      values[start + n] = origin + span * (highWord + lowWord * UNIT);
      const following = low + n + 1;
      const at = first + stride * (31 - Math.clz32(following & -following));
      highWord ^= generators[at]!;
      lowWord ^= generators[at + 1]!;
    }
  }
}
