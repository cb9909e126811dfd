/**
 * Gathers a density picture's hits: ranges of samples, then their sum. Hits are whole numbers, so however the
 * samples are cut into ranges, the picture is the same.
 */
import { inOrder } from '../engine/concurrency.js';
import type { RenderContext } from '../engine/node.js';
import { deviceFor, type Device } from '../engine/runner.js';
import { sharedFloats } from '../image/frame-buffer.js';
import { clear, discard } from '../kernel/backends/arena.js';
import { formatSeconds } from '../messages/wording.js';
import type { Size } from '../numeric/size.js';
import { now } from '../runtime/runtime.js';
import type { Checkpoints } from '../engine/saver.js';
import { DENSITY_LIMITS } from './modes.js';
import { Budget } from './noise/budget.js';
import { patchesOf } from './noise/measure.js';
import { JOB_STEPS, type DensityWork } from './jobs.js';
import type { DensityPicture } from './picture.js';
import { histogramLength, overflows, sumWords } from './plot/histogram.js';
import { densityScale, filmLength } from './plot/unfold.js';
import { RunningHistogram } from './running-histogram.js';
import type { SampleRange, SamplingMap } from './sampling/sampling-map.js';

const STEPS_PER_ENTRY = 500;
/** Receiving an entry of a histogram from a thread or another machine takes about as long as this many steps. */
const STEPS_TO_RECEIVE = { local: 5, remote: 50 };
/** Each GPU job ends with a wait for the device, so jobs are this many times the usual size. */
const DEVICE_JOBS = 32;

/** How the samples are cut into jobs. */
export interface Pace {
  /** A job's work, in the steps of `SamplingMap.cost`. */
  readonly jobSteps: number;
  /** A job's least work per histogram entry, since each entry must be cleared, sent and added up. */
  readonly stepsPerEntry: number;
  /** The number of jobs is a multiple of this thread count, so that the threads finish together. */
  readonly together: number;
  /** How many jobs may run at once. */
  readonly ahead: () => number;
}

/** Cuts `gaps` into about `jobs` ranges of equal length. */
function* rangesOf(gaps: readonly SampleRange[], jobs: number): Generator<SampleRange> {
  const samples = gaps.reduce((sum, { from, to }) => sum + to - from, 0);
  for (const { from, to } of gaps) {
    const cuts = Math.min(to - from, Math.ceil(jobs * ((to - from) / samples)));
    const edge = (cut: number): number => from + Math.round(((to - from) * cut) / cuts);
    for (let cut = 0; cut < cuts; cut++) yield { from: edge(cut), to: edge(cut + 1) };
  }
}

/** What determines a picture's hits. */
export const uncolored = (picture: DensityPicture): object => ({ ...picture, color: null });

export interface Hits {
  /** As color/film.ts lays them out. */
  readonly film: Float32Array;
  /** The density that one hit stands for. */
  readonly scale: number;
  /** The most that any hit counts for. */
  readonly heaviest: number;
  readonly numbers?: Float64Array | undefined;
  /** True if no orbit is known to have reached the view. */
  readonly isEmpty?: boolean | undefined;
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** A render that takes longer than this for the sake of its noise says so. */
const LONG_SECONDS = 60;
/** The rate of sampling is measured for this long, after the first rounds, whose jobs are mostly waiting. */
const TIMING = { seconds: 2, afterSteps: JOB_STEPS };

/** Whether it told the user that the noise will take these `seconds`. */
export function tellIfLong(seconds: number, context: RenderContext): boolean {
  if (seconds < LONG_SECONDS) return false;
  context.note(
    `the samples for sampling.noise will take roughly ${formatSeconds(seconds)}. ` +
      'Twice the noise takes a quarter of the time, and sampling.samples sets a fixed number instead',
  );
  return true;
}

export const mostSamplesAt = ({ width, height }: Size): number =>
  Math.min(DENSITY_LIMITS.samples, DENSITY_LIMITS.samplesAPixel * width * height);

type MappedWork = DensityWork & { readonly map: SamplingMap };

/** The hits that have not left a GPU yet. */
interface DeviceSums {
  readonly sums: Float32Array;
  readonly ranges: SampleRange[];
}

export class Exposure {
  private readonly hits: RunningHistogram;
  private onDevice: DeviceSums | undefined;
  private isSpent = false;
  /** The share of the work that has been reported. */
  private told = 0;
  private mayTellOfWait = false;
  /** When the measurement of the rate began, and with how many samples. */
  private timing: { readonly started: number; readonly samples: number } | undefined;

  constructor(
    private readonly work: MappedWork,
    mostSamples = Infinity,
    checkpoints?: Checkpoints,
  ) {
    const { samples, noise } = work.picture.sampling;
    const most = Math.min(mostSamples, Math.max(samples, mostSamplesAt(work.size)));
    this.hits = new RunningHistogram(new Budget({ least: samples, most, noise }), checkpoints);
  }

  /** Starts from the samples that were saved. */
  static async resumed(work: MappedWork, context: RenderContext): Promise<Exposure> {
    const { picture, size, map } = work;
    // The checkpoints omit the sample count, so that a render with more samples can add to them.
    const sampling = { ...picture.sampling, samples: 0, noise: null };
    const checkpoints = context.checkpoints([uncolored({ ...picture, sampling }), size, map]);
    const exposure = new Exposure(work, Infinity, checkpoints);
    await exposure.hits.resume();
    const { samples, wanted } = exposure;
    exposure.mayTellOfWait = context.isStill && picture.sampling.noise !== null;
    if (samples > 0) {
      const amount = `${compact.format(samples)} of ${compact.format(wanted)} samples`;
      exposure.told = samples / wanted;
      checkpoints?.report(exposure.told, amount);
      context.advance(exposure.told);
    }
    return exposure;
  }

  /** The number of samples in the finished picture, by the latest estimate. */
  get wanted(): number {
    return this.hits.budget.expected;
  }

  /** The number of samples accumulated so far. */
  get samples(): number {
    const pending = this.onDevice?.ranges ?? [];
    return pending.reduce((sum, { from, to }) => sum + to - from, this.hits.samples);
  }

  get isDone(): boolean {
    const { isFinal, goal } = this.hits.budget;
    return isFinal && this.samples === goal;
  }

  /** Roughly how long all the samples take on one thread. */
  get seconds(): number {
    return (this.wanted * this.work.map.cost) / JOB_STEPS;
  }

  /** The work that is left in the present round. */
  private get roundSteps(): number {
    return (this.hits.budget.goal - this.samples) * this.work.map.cost;
  }

  /**
   * Plots the missing samples, and yields each range once it is done. Several callers may gather at once: a
   * range that overlaps another caller's is dropped, and a further pass fills the gaps.
   */
  async *gather(context: RenderContext, pace: Pace): AsyncGenerator<SampleRange> {
    const { work, hits } = this;
    const entries = histogramLength(work.picture, work.size);
    const steps = Math.max(pace.jobSteps, pace.stepsPerEntry * entries);
    const plot = async (range: SampleRange): Promise<void> => {
      if (hits.overlaps(range)) return;
      const plotted = await context.run<'plot'>({ kind: 'plot', ...work, range });
      if (range.to - range.from > 1 && overflows(work, range, plotted)) {
        for (const half of rangesOf([range], 2)) await plot(half);
        return;
      }
      await hits.add([range], plotted);
      this.endRound((index) => hits.at(index));
      if (!this.isDone) hits.checkpoint();
    };
    this.endRound((index) => hits.at(index));
    while (!this.isDone) {
      const together = Math.min(pace.together, this.mostJobs(context));
      const jobs = together * Math.ceil(this.roundSteps / steps / together);
      for await (const [range] of inOrder(rangesOf(hits.missing(), jobs), pace.ahead, plot))
        yield range;
    }
  }

  /** The samples that the noise calls for, as measured on at most the least number. */
  async estimate(context: RenderContext): Promise<number> {
    const { aim } = this.hits.budget;
    const ranges = this.gather(context, threadsPace(context, context.machines.threads));
    while (this.samples < aim.least) await ranges.next();
    return this.hits.budget.needed;
  }

  /** The hits so far, unless there are none or the exposure has finished. More samples can still be gathered. */
  async soFar(context: RenderContext): Promise<Hits | undefined> {
    if (this.isSpent || this.samples === 0) return undefined;
    const { samples, onDevice } = this;
    const own = this.hits.copy();
    if (!onDevice) return this.unfold(own!, samples, context, false);
    const { histogram } = await context.run({ kind: 'drain', sums: onDevice.sums, keeps: true });
    return this.unfold(
      own?.map((sum, n) => sum + histogram[n]!) ?? histogram,
      samples,
      context,
      false,
    );
  }

  /** Plots all that is missing, on a GPU or on the threads. Nothing can be gathered afterward. */
  async finish(
    context: RenderContext,
    withNumbers: boolean,
    pieces = context.pieces,
  ): Promise<Hits> {
    const device = deviceFor(context.machines, this.work.picture, this.work.size);
    if (device && !this.isDone) {
      const film = await this.gatherOnDevice(device, context, withNumbers);
      if (film) return { film, ...this.worthAt(this.wanted) };
    }
    for await (const range of this.gather(context, threadsPace(context, pieces)))
      this.tell(range, context);
    this.isSpent = true;
    return this.unfold(await this.hits.total(context.isStill), this.samples, context, withNumbers);
  }

  /** Whether the samples reached their limit before the noise was low enough. */
  get fallsShort(): boolean {
    return this.hits.budget.needed > this.hits.budget.aim.most;
  }

  /** Measures the noise, if a round has just ended. `sumAt` reads the histogram. */
  private endRound(sumAt: (index: number) => number): void {
    const { hits, samples } = this;
    if (!hits.budget.isFinal && samples === hits.budget.goal)
      hits.budget = hits.budget.after(patchesOf(this.work, samples, sumAt));
  }

  /** Histograms arrive one by one, so n jobs take work / n + n × receiving, which is least at this n. */
  private mostJobs({ machines: { remote } }: RenderContext): number {
    if (!remote && this.hits.budget.isFinal) return Infinity;
    const entries = histogramLength(this.work.picture, this.work.size);
    const receiving = STEPS_TO_RECEIVE[remote ? 'remote' : 'local'] * entries;
    return Math.ceil(Math.sqrt(this.roundSteps / receiving));
  }

  /**
   * Gives a film that lies on the device, if all the hits stayed there. They are read back only for saved work,
   * for raw numbers, or to measure their noise.
   */
  private async gatherOnDevice(
    device: Device,
    context: RenderContext,
    withNumbers: boolean,
  ): Promise<Float32Array | undefined> {
    const { work, hits } = this;
    const sums = device.array(sumWords(work.picture, work.size));
    const ranges: SampleRange[] = [];
    clear(sums);
    this.onDevice = { sums, ranges };
    async function drain(): Promise<void> {
      const { histogram } = await context.run({ kind: 'drain', sums });
      await hits.add(ranges.splice(0), { histogram });
    }
    try {
      while (!this.isDone) {
        const jobs = Math.ceil(this.roundSteps / (DEVICE_JOBS * JOB_STEPS));
        for (const range of rangesOf(hits.missing(ranges), jobs)) {
          if (ranges.length > 0 && hits.isDue) await drain().then(() => hits.checkpoint());
          await context.run({ kind: 'accumulate', ...work, range, sums });
          ranges.push(range);
          this.tell(range, context);
        }
        if (hits.budget.isFinal) break;
        const { histogram } = await context.run({ kind: 'drain', sums, keeps: true });
        this.endRound((index) => hits.at(index) + histogram[index]!);
      }
      this.isSpent = true;
      if (hits.samples > 0 || withNumbers) {
        if (ranges.length > 0) await drain();
        return undefined;
      }
      const film = device.array(filmLength(work.picture, work.size));
      await context.run({ kind: 'unfoldSums', ...work, sums, film });
      if (context.isStill && hits.isSaved) await drain().then(() => hits.total(true));
      return film;
    } finally {
      this.onDevice = undefined;
      discard(sums);
    }
  }

  /** The estimate of the work may grow, so each range counts for its share of what is left. */
  private tell({ from, to }: SampleRange, context: RenderContext): void {
    const { wanted, samples } = this;
    const share = ((1 - this.told) * (to - from)) / Math.max(to - from, wanted - from);
    this.told += share;
    context.advance(share, `${compact.format(to)}/${compact.format(wanted)} samples`);
    if (!this.mayTellOfWait || samples * this.work.map.cost < TIMING.afterSteps) return;
    const timing = (this.timing ??= { started: now(), samples });
    // Jobs end in bursts, so the measurement must span several for each thread.
    const jobs = ((samples - timing.samples) * this.work.map.cost) / JOB_STEPS;
    if (now() - timing.started < TIMING.seconds || jobs < 2 * context.machines.threads) return;
    const rate = (samples - timing.samples) / (now() - timing.started);
    this.mayTellOfWait = !tellIfLong((wanted - samples) / rate, context);
  }

  private worthAt(samples: number): Pick<Hits, 'scale' | 'heaviest'> {
    const { picture, size, map } = this.work;
    return { scale: densityScale(picture, size, map.mass / samples), heaviest: map.heaviest };
  }

  private async unfold(
    histogram: Float64Array,
    samples: number,
    context: RenderContext,
    withNumbers: boolean,
  ): Promise<Hits> {
    const { picture, size } = this.work;
    const { scale, heaviest } = this.worthAt(samples);
    const isEmpty = !histogram.some((value) => value > 0);
    const film = sharedFloats(filmLength(picture, size));
    const wanted = { film, ...(withNumbers && { scale }) };
    const { numbers } = await context.run({ kind: 'unfold', picture, size, histogram, ...wanted });
    return { film, scale, heaviest, numbers, isEmpty };
  }
}

/** Cuts each round into a multiple of `pieces` jobs, if there are that many threads. */
const threadsPace = ({ machines }: RenderContext, pieces: number): Pace => ({
  jobSteps: JOB_STEPS * (machines.jobScale ?? 1),
  stepsPerEntry: STEPS_PER_ENTRY,
  together: Math.min(pieces, machines.threads),
  ahead: () => 2 * machines.threads,
});
