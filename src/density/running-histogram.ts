/** A density picture's running histogram, with the samples that are in it, saved as it grows. */
import { runtime } from '#runtime';
import type { Checkpoints, SavedEntry } from '../engine/saver.js';
import { CpuProcessor } from '../kernel/backends/cpu-processor.js';
import { Budget, type Readings } from './noise/budget.js';
import { HistogramSum, mergeOn, type Merge, type Plotted } from './plot/histogram.js';
import type { SampleRange } from './sampling/sampling-map.js';

/** Saves happen 1 s, 2 s, 4 s and so on after the frame starts, and at most `longest` seconds apart. */
const GAP_SECONDS = { first: 1, longest: 15 };
/** The first save is delayed by one second per this many bytes of histogram, so that saving stays cheap. */
const BYTES_A_SECOND = 5e6;

let opened: Promise<Merge> | undefined;

/**
 * Histograms are merged on this thread. A merge job would queue behind the plot jobs, and an interruption
 * would lose the sum along with that job.
 */
const merger = (): Promise<Merge> =>
  (opened ??= import('../kernel/backends/wasm/compiler.js').then(async ({ wasmCompiler }) =>
    mergeOn(new CpuProcessor(await wasmCompiler(), runtime.diskCache())),
  ));

interface State {
  readonly sum: Pick<HistogramSum, 'low' | 'carries'>;
  readonly ranges: SampleRange[];
  readonly readings: Readings | undefined;
  /**
   * A finished picture's histogram is not replaced by a fuller one, in case its sample count is wanted
   * again.
   */
  readonly finished: boolean;
}

export class RunningHistogram {
  private sum: HistogramSum | undefined;
  /** The sample ranges in the sum, sorted and not adjacent. Jobs end in any order, so there may be several. */
  private ranges: SampleRange[] = [];
  private latest: SavedEntry | undefined;
  private savedSamples = 0;
  private due = GAP_SECONDS.first;
  private saving: Promise<void> | undefined;

  constructor(
    public budget: Budget,
    private readonly checkpoints?: Checkpoints,
  ) {}

  get samples(): number {
    return this.ranges.reduce((sum, { from, to }) => sum + to - from, 0);
  }

  /** Starts from the fullest saved histogram that a render from nothing would pass through. */
  async resume(): Promise<void> {
    const { aim, isFinal, goal } = this.budget;
    const most = isFinal ? goal : aim.most;
    for await (const [state, entry] of this.checkpoints?.found<State>(([, end]) => end! <= most) ??
      []) {
      const budget = new Budget(aim, state.readings);
      if (state.ranges.at(-1)!.to > budget.goal) continue;
      this.budget = budget;
      this.sum = new HistogramSum(state.sum.low, state.sum.carries);
      this.ranges = state.ranges;
      this.savedSamples = this.samples;
      if (!state.finished) this.latest = entry;
      return;
    }
  }

  /** The samples of the present round that are neither in the sum yet, nor among those `elsewhere`. */
  missing(elsewhere: readonly SampleRange[] = []): SampleRange[] {
    const { goal } = this.budget;
    const done = [...this.ranges, ...elsewhere].sort((a, b) => a.from - b.from);
    return [...done, { from: goal, to: goal }]
      .map(({ from }, n) => ({ from: done[n - 1]?.to ?? 0, to: from }))
      .filter(({ from, to }) => from < to);
  }

  /** Whether any of a range's samples are already in the sum. */
  overlaps(range: SampleRange): boolean {
    return this.ranges.some(({ from, to }) => from < range.to && range.from < to);
  }

  /** Adds the ranges' histogram and takes ownership of it, or drops it if the sum has any of those samples. */
  async add(ranges: readonly SampleRange[], plotted: Plotted): Promise<void> {
    const { histogram } = plotted;
    const isFirst = !this.sum && histogram instanceof Float64Array;
    const merge = isFirst ? undefined : await merger();
    if (ranges.some((range) => this.overlaps(range))) return;
    const bytes = histogram.length * Float64Array.BYTES_PER_ELEMENT;
    const worthwhile = Math.min(bytes / BYTES_A_SECOND, GAP_SECONDS.longest);
    this.due = Math.max(this.due, worthwhile);
    this.sum ??= new HistogramSum(isFirst ? histogram : new Float64Array(histogram.length));
    if (merge) this.sum.add(plotted, merge);
    const merged: SampleRange[] = [];
    for (const { from, to } of [...this.ranges, ...ranges].sort((a, b) => a.from - b.from))
      merged.push({ from: merged.at(-1)?.to === from ? merged.pop()!.from : from, to });
    this.ranges = merged;
  }

  get isSaved(): boolean {
    return this.checkpoints !== undefined;
  }

  get isDue(): boolean {
    return this.checkpoints !== undefined && !this.saving && this.checkpoints.age() >= this.due;
  }

  /** Saves a copy in the background, if one is due. */
  checkpoint(): void {
    if (!this.isDue) return;
    const age = this.checkpoints!.age();
    this.due = age + Math.min(age, GAP_SECONDS.longest);
    this.saving = this.save(structuredClone(this.sum!), false).finally(() => {
      this.saving = undefined;
    });
  }

  /** One of the sums so far. */
  at(index: number): number {
    return this.sum?.at(index) ?? 0;
  }

  /** The sums so far, if there are any. */
  copy(): Float64Array | undefined {
    return this.sum?.total({ copy: true });
  }

  /** The final sums. With `isKept` they are saved, so that a later render can recolor them or add samples. */
  async total(isKept: boolean): Promise<Float64Array> {
    await this.saving;
    if (isKept && this.samples > this.savedSamples) await this.save(this.sum!, true);
    return this.sum!.total();
  }

  private async save(sum: State['sum'], finished: boolean): Promise<void> {
    const { ranges, samples, latest } = this;
    const state: State = { sum, ranges, readings: this.budget.readings, finished };
    const entry = await this.checkpoints?.put(state, [samples, ranges.at(-1)!.to], latest);
    if (entry) [this.latest, this.savedSamples] = [entry, samples];
  }
}
