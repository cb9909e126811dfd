import type { Processor } from '../../kernel/backends/processor.js';
import { LIST_ITEMS } from '../../kernel/language/bundles.js';
import { plotKernel, scoreKernel } from '../../kernel/loops/density/follow.js';
import { escapesKernel, rankKernel, RANKS } from '../../kernel/loops/density/sort-out.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { allocateBatch, BATCH_SAMPLES, densityInputsOf, type Batch } from './batch.js';

/** From this zoom on, so few points are in view that it pays to test for nearness first. */
const ZOOMED_OCTAVES = 4;

/** Runs the density kernels, on this thread, over the first `count` samples of its batch. */
export class Tracer {
  readonly batch: Batch;
  /** By sample, after `classify`: the escape count or infinity, and the estimated cost in steps. */
  readonly escapes: Float64Array;
  readonly costs: Float64Array;
  private readonly ranks: Float64Array;
  private readonly order: Float64Array;
  private readonly zoomed: boolean;
  private readonly inputs: ReturnType<typeof densityInputsOf>;

  constructor(
    private readonly processor: Processor,
    picture: DensityPicture,
    size: Size,
  ) {
    const { arena } = processor;
    this.inputs = densityInputsOf(arena, picture, size);
    // No small circle holds a stretched frame.
    this.zoomed = picture.view.zoom.exponent >= ZOOMED_OCTAVES && picture.view.stretchAmount === 0;
    this.batch = allocateBatch(arena, picture);
    this.escapes = arena.doubles(BATCH_SAMPLES);
    this.costs = arena.doubles(BATCH_SAMPLES);
    this.ranks = arena.doubles(BATCH_SAMPLES);
    this.order = arena.doubles(BATCH_SAMPLES);
  }

  classify(count: number): void {
    const { processor, batch, escapes, ranks, costs } = this;
    const { shape, values } = this.inputs;
    const run = processor.load(escapesKernel, shape);
    for (let first = 0; first < count; first += LIST_ITEMS) {
      run({
        ...values,
        count: Math.min(LIST_ITEMS, count - first),
        cRe: batch.cRe.subarray(first),
        cIm: batch.cIm.subarray(first),
        zRe: batch.zRe.subarray(first),
        zIm: batch.zIm.subarray(first),
        escapes: escapes.subarray(first),
      });
    }
    processor.load(rankKernel, shape)({ ...values, ...batch, count, escapes, ranks, costs });
  }

  plot(count: number, histogram: Float64Array): void {
    const { processor, batch, escapes, order } = this;
    const { shape, values } = this.inputs;
    const plotted = this.sortOut(count);
    processor.load(plotKernel, { ...shape, zoomed: this.zoomed })({
      ...values,
      ...batch,
      count: plotted,
      escapes,
      order,
      histogram,
    });
  }

  /** Sets each sample's score: about how many of its points lie within `reach` of the view's center. */
  score(count: number, reach: number, scores: Float64Array): void {
    const { processor, batch, escapes, order } = this;
    const { shape, values } = this.inputs;
    const plotted = this.sortOut(count);
    scores.fill(0, 0, count);
    processor.load(
      scoreKernel,
      shape,
    )({ ...values, ...batch, count: plotted, escapes, order, reach, scores });
  }

  /** Lists the samples that plot anything, longest first, by a counting sort. Gives their number. */
  private sortOut(count: number): number {
    this.classify(count);
    const { ranks, order } = this;
    const starts = new Int32Array(RANKS);
    for (let n = 0; n < count; n++) starts[ranks[n]! | 0]!++;
    let plotted = 0;
    for (let rank = RANKS - 1; rank > 0; rank--) {
      const members = starts[rank]!;
      starts[rank] = plotted;
      plotted += members;
    }
    starts[0] = plotted;
    for (let n = 0; n < count; n++) order[starts[ranks[n]! | 0]!++] = n;
    return plotted;
  }
}
