/** Draws, scores and plots a picture's samples on a CPU, a batch at a time. */
import { OVERRUN, type Arena } from '../../kernel/backends/arena.js';
import type { CpuProcessor } from '../../kernel/backends/cpu-processor.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { LIST_ITEMS } from '../../kernel/language/structures.js';
import { MOST_CARRIES } from '../../kernel/language/program.js';
import { approximate, ZERO } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { pixelSize } from '../../picture/depth.js';
import type { DensityPicture } from '../picture.js';
import { DigitalNet } from '../sampling/digital-net.js';
import {
  Cursor,
  drawKernel,
  listRuns,
  patternsOf,
  RUN_FIELDS,
  RUN_SAMPLES,
  seedOf,
} from '../sampling/draw.js';
import type { SampleRange, SamplingMap } from '../sampling/sampling-map.js';
import { TALLY, tallyKernel } from '../sampling/tally.js';
import { MOST_PENDING, PENDING_LENGTH, plotKernel, scoreKernel } from './follow.js';
import { histogramLength, type Plotted } from './histogram.js';
import { densityInputsOf, type DensityInputs } from './inputs.js';
import { escapesKernel } from './orbits.js';
import { orbitSpread, windowsOf } from './projection.js';

export const BATCH_SAMPLES = LIST_ITEMS;

type Column = 'cRe' | 'cIm' | 'zRe' | 'zIm' | 'weights' | 'cells' | 'escapes';

export interface SampleBatch extends Readonly<Record<Column, Float64Array>> {
  /** The columns among cRe, cIm, zRe and zIm that are sampled. They lie `pitch` numbers apart. */
  readonly axes: readonly Float64Array[];
  readonly pitch: number;
}

/** Whichever of c and z0 the picture does not sample is filled in with its fixed value. */
function allocateBatch(arena: Arena, { dynamics, sampling }: DensityPicture): SampleBatch {
  const pitch = BATCH_SAMPLES + OVERRUN + 8;
  const [all, c] = [arena.doubles(4 * pitch), dynamics.julia ? approximate(dynamics.julia) : ZERO];
  const [cRe, cIm, zRe, zIm] = [c.re, c.im, dynamics.z0.re, dynamics.z0.im].map((value, n) =>
    all.subarray(n * pitch, (n + 1) * pitch).fill(value),
  ) as [Float64Array, Float64Array, Float64Array, Float64Array];
  const axes = [...(sampling.c ? [cRe, cIm] : []), ...(sampling.z0 ? [zRe, zIm] : [])];
  const column = (): Float64Array => arena.doubles(BATCH_SAMPLES);
  return { cRe, cIm, zRe, zIm, axes, pitch, weights: column(), cells: column(), escapes: column() };
}

/** From this zoom on, so few points are in view that it pays to test for any before plotting. */
const ZOOMED_OCTAVES = 6;

/** The tally's `crowding` in an unturned view. Near the c plane, a whole orbit lands on one pixel. */
const CROWDING = 0.03;

/** Up to this size, a histogram's busy pixels stay in the cache, so prefetching them only wastes time. */
const CACHED_BYTES = 2 ** 21;

/** Runs the density kernels on this thread, each over the first `count` samples of its batch. */
export class Tracer {
  readonly batch: SampleBatch;
  /** Finds the samples' escape counts. */
  readonly classify: (count: number) => unknown;
  private readonly inputs: DensityInputs;
  private readonly scores: Float64Array;
  private readonly runs: Float64Array;
  private readonly windows: Float64Array;
  private tallies: Float64Array = new Float64Array();
  private table: Float64Array | undefined;

  constructor(
    private readonly processor: Processor,
    private readonly picture: DensityPicture,
    private readonly size: Size,
  ) {
    const { arena } = processor;
    const { orbits, values } = (this.inputs = densityInputsOf(arena, picture, size));
    const batch = (this.batch = allocateBatch(arena, picture));
    this.scores = arena.doubles(BATCH_SAMPLES).fill(0);
    this.runs = arena.doubles(BATCH_SAMPLES * (RUN_FIELDS.bits + batch.axes.length));
    const sides = windowsOf(picture).flatMap(({ re, im }) => [re, im]);
    this.windows = arena.copyOf(sides.flatMap(([low, high]) => [low, high - low]));
    const classify = processor.load(escapesKernel, orbits, { ...values, ...batch });
    this.classify = (count) => classify({ count });
  }

  /** Draws and classifies a range's samples, one batch at a time, and yields the size of each batch. */
  *draw(map: SamplingMap, seed: number, range: SampleRange): Generator<number> {
    const { processor, batch, runs, windows } = this;
    const table = (this.table ??= processor.arena.copyOf(
      patternsOf(DigitalNet.of(map.axes, map.planar)),
    ));
    const fixed = { ...batch, coordinates: batch.axes[0]!, runs, table, windows };
    const draw = processor.load(drawKernel, map.axes, fixed);
    for (const cursor = new Cursor(map, seed, range, RUN_SAMPLES); ;) {
      const { runCount, samples } = listRuns(cursor, runs, BATCH_SAMPLES);
      if (samples === 0) return;
      draw({ runCount });
      this.classify(samples);
      yield samples;
    }
  }

  /** Adds to a histogram of doubles, or to 16-bit counters and their list of `carries`. */
  plot(
    batches: Iterable<number>,
    histogram: Float64Array | Uint16Array,
    carries: Float64Array = new Float64Array(),
  ): void {
    const { processor, batch } = this;
    const { shape, values } = this.inputs;
    const zoomed = this.picture.view.zoom.exponent >= ZOOMED_OCTAVES;
    const pending = processor.arena.doubles(PENDING_LENGTH);
    const prefetches = Number(histogram.byteLength > CACHED_BYTES);
    const narrow = histogram instanceof Uint16Array;
    const sums = narrow
      ? { histogram: new Float64Array(), counters: histogram }
      : { histogram, counters: new Uint16Array() };
    const fixed = { ...values, ...batch, ...sums, carries, pending, prefetches };
    const plot = processor.load(plotKernel, { ...shape, zoomed, narrow }, fixed);
    let pendingCount = 0;
    for (const count of batches) pendingCount = plot({ count, pendingCount, left: MOST_PENDING });
    plot({ count: 0, pendingCount, left: 0 });
  }

  /** Sets each sample's score: about how many of its points lie within `reach` of the view's center. */
  score(count: number, reach: number): void {
    const { orbits, shape, values } = this.inputs;
    const pixels = reach / toNumber(pixelSize(this.picture.view, this.size));
    const score = this.processor.load(scoreKernel, { ...orbits, symmetry: shape.symmetry });
    score({ ...values, ...this.batch, count, reach: pixels, scores: this.scores });
  }

  /**
   * The `TALLY` of each of `cells` cells, summed over the batches. The result is valid until the next call.
   */
  tally(batches: Iterable<number>, cells: number, chance = 0): Float64Array {
    const { processor, batch, scores } = this;
    const { orbits, values } = this.inputs;
    const length = TALLY.length * cells;
    if (length > this.tallies.length) this.tallies = processor.arena.doubles(2 * length);
    const tallies = this.tallies.subarray(0, length).fill(0);
    const crowding = Math.min(1, CROWDING / orbitSpread(this.picture.turn));
    const fixed = { ...values, ...batch, scores, crowding, chance, tallies };
    const tally = processor.load(tallyKernel, orbits, fixed);
    for (const count of batches) tally({ count });
    return tallies;
  }
}

/** Carries are gathered in a `Map`, which is slow and large beyond this size. */
const MOST_CARRIED_SUMS = 2 ** 20;

/**
 * Counts in 16 bits, which takes a quarter of the memory, and misses the cache less. Gives nothing if there are
 * too many carries.
 */
function plotNarrow(
  processor: CpuProcessor,
  tracer: Tracer,
  batches: Iterable<number>,
  length: number,
): Plotted | undefined {
  const histogram = processor.result('u16', length);
  const list = processor.arena.doubles(1 + 2 * MOST_CARRIES).fill(0, 0, 1);
  const carries = new Map<number, number>();
  function emptyList(): boolean {
    if (list[0]! > MOST_CARRIES || carries.size > Math.min(length / 4, MOST_CARRIED_SUMS))
      return false;
    for (let at = 1; at < 2 * list[0]!; at += 2)
      carries.set(list[at]!, (carries.get(list[at]!) ?? 0) + list[at + 1]!);
    list[0] = 0;
    return true;
  }
  function* whileRoom(): Generator<number> {
    for (const count of batches) {
      if (!emptyList()) return;
      yield count;
    }
  }
  tracer.plot(whileRoom(), histogram, list);
  if (!emptyList()) return undefined;
  return {
    histogram: processor.arena.handOver(histogram),
    carries: Float64Array.from([...carries].flat()),
  };
}

/** The hits of a range of samples. */
export function plotRange(
  processor: CpuProcessor,
  { picture, size, map }: { picture: DensityPicture; size: Size; map: SamplingMap },
  range: SampleRange,
): Plotted {
  const tracer = new Tracer(processor, picture, size);
  const batches = (): Iterable<number> => tracer.draw(map, seedOf(picture.sampling), range);
  const length = histogramLength(picture, size);
  // A flame's hits are too heavy for 16 bits, and a small histogram's are too many. A picture's only range
  // would just have to be widened again.
  const suitsNarrow =
    !picture.domain &&
    length * Float64Array.BYTES_PER_ELEMENT > CACHED_BYTES &&
    (range.from > 0 || range.to < picture.sampling.samples);
  const narrow = suitsNarrow && plotNarrow(processor, tracer, batches(), length);
  if (narrow) return narrow;
  const histogram = processor.result('f64', length);
  tracer.plot(batches(), histogram);
  return { histogram: processor.arena.handOver(histogram) };
}
