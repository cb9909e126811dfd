/**
 * A density picture's hits, as nodes: a survey, ranges of samples, then their sum. Hits are whole numbers, so
 * however the samples are cut into ranges, the picture is the same.
 */
import { inOrder } from '../engine/concurrency.js';
import { Node, type NodeKind, type RenderContext } from '../engine/node.js';
import { deviceFor, type Device } from '../engine/runner.js';
import { recycle, sharedFloats } from '../image/frame-buffer.js';
import { clear, discard } from '../kernel/backends/arena.js';
import { JOB_STEPS, type DensityWork } from './jobs.js';
import type { DensityPicture } from './picture.js';
import { histogramLength, overflows, sumWords } from './plot/histogram.js';
import { densityScale, filmLength } from './plot/unfold.js';
import { RunningHistogram } from './running-histogram.js';
import {
  withFirefliesClamped,
  type SampleRange,
  type SamplingMap,
} from './sampling/sampling-map.js';

/** The work in a whole draft, in the steps of `SamplingMap.cost`. */
const DRAFT_STEPS = 6e8;
const STEPS_PER_ENTRY = 500;
/** Receiving an entry of a histogram from another machine takes about as long as this many steps. */
const STEPS_TO_RECEIVE = 50;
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
const uncolored = (picture: DensityPicture): object => ({ ...picture, color: null });

export const SURVEY: NodeKind<DensityWork, SamplingMap> = {
  name: 'survey',
  identity: ({ picture, size }) => [uncolored(picture), size],
  kept: 4,
  isConstant: true,
  saving: (_, { isStill }) => (isStill ? { always: true } : { spare: true }),
  compute: (work, context) => context.run({ kind: 'survey', ...work }),
};

/** All that a picture's hits depend on. */
export interface Exposed extends DensityWork {
  readonly survey: Node<SamplingMap>;
  readonly clampsFireflies: boolean;
}

export interface Hits {
  /** As color/film.ts lays them out. */
  readonly film: Float32Array;
  /** The density that one hit stands for. */
  readonly scale: number;
  /** The most that any hit counts for. */
  readonly heaviest: number;
  readonly numbers?: Float64Array | undefined;
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export class Exposure {
  /** The number of samples in the finished picture. */
  readonly wanted: number;

  private constructor(
    private readonly work: DensityWork & { readonly map: SamplingMap },
    private readonly hits: RunningHistogram,
  ) {
    const { samples, draft } = work.picture.sampling;
    this.wanted = Math.min(samples, draft ? Math.ceil(DRAFT_STEPS / work.map.cost) : Infinity);
  }

  /** Starts from the samples that were saved. */
  static async begin(exposed: Exposed, context: RenderContext): Promise<Exposure> {
    const { picture, size } = exposed;
    const surveyed = await context.get(exposed.survey);
    const map = exposed.clampsFireflies ? withFirefliesClamped(surveyed) : surveyed;
    // The checkpoints omit the sample count, so that a render with more samples can add to them.
    const orbits = uncolored({ ...picture, sampling: { ...picture.sampling, samples: 0 } });
    const checkpoints = context.checkpoints([orbits, size, map]);
    const exposure = new Exposure({ picture, size, map }, new RunningHistogram(checkpoints));
    await exposure.hits.resume(exposure.wanted);
    const { samples, wanted } = exposure;
    if (samples > 0) {
      const amount = `${compact.format(samples)} of ${compact.format(wanted)} samples`;
      checkpoints?.report(samples / wanted, amount);
      context.advance(samples / wanted);
    }
    return exposure;
  }

  /** Roughly how long all the samples take on one thread. */
  get seconds(): number {
    return (this.wanted * this.work.map.cost) / JOB_STEPS;
  }

  /** Histograms arrive one by one, so n jobs take work / n + n × receiving, which is least at this n. */
  private get mostRemoteJobs(): number {
    const { picture, size, map } = this.work;
    const receiving = STEPS_TO_RECEIVE * histogramLength(picture, size);
    return Math.ceil(Math.sqrt(((this.wanted - this.samples) * map.cost) / receiving));
  }

  /** The number of samples accumulated so far. */
  get samples(): number {
    return this.hits.samples;
  }

  /**
   * Plots the missing samples, and yields each range once it is done. Several callers may gather at once: a
   * range that overlaps another caller's is dropped, and a further round fills the gaps.
   */
  async *gather(context: RenderContext, pace: Pace): AsyncGenerator<SampleRange> {
    const { work, hits, wanted } = this;
    const entries = histogramLength(work.picture, work.size);
    const steps = Math.max(pace.jobSteps, pace.stepsPerEntry * entries);
    async function plot(range: SampleRange): Promise<void> {
      if (hits.overlaps(range)) return;
      const plotted = await context.run<'plot'>({ kind: 'plot', ...work, range });
      if (range.to - range.from > 1 && overflows(work, range, plotted)) {
        for (const half of rangesOf([range], 2)) await plot(half);
        return;
      }
      await hits.add([range], plotted);
      if (hits.samples < wanted) hits.checkpoint();
    }
    while (hits.samples < wanted) {
      const rounds = Math.ceil(((wanted - hits.samples) * work.map.cost) / steps / pace.together);
      const ranges = rangesOf(hits.missing(wanted), rounds * pace.together);
      for await (const [range] of inOrder(ranges, pace.ahead, plot)) yield range;
    }
  }

  /** The hits so far. More samples can still be gathered. */
  soFar(context: RenderContext): Promise<Hits> {
    return this.unfold(this.hits.copy(), context, false);
  }

  /** Plots all that is missing, on a GPU or on the threads. Nothing can be gathered afterward. */
  async finish(context: RenderContext, withNumbers: boolean): Promise<Hits> {
    const { machines, pieces, isStill } = context;
    const device = deviceFor(machines, this.work.picture, this.work.size);
    if (device && this.samples < this.wanted) {
      const film = await this.gatherOnDevice(device, context, withNumbers);
      if (film) return { film, ...this.worthAt(this.wanted) };
    }
    const ranges = this.gather(context, {
      jobSteps: JOB_STEPS * (machines.jobScale ?? 1),
      stepsPerEntry: STEPS_PER_ENTRY,
      together: Math.min(
        pieces,
        machines.threads,
        machines.remote ? this.mostRemoteJobs : Infinity,
      ),
      ahead: () => 2 * machines.threads,
    });
    for await (const range of ranges) this.tell(range, context);
    return this.unfold(await this.hits.total(isStill), context, withNumbers);
  }

  /**
   * Gives a film that lies on the device, if all the hits stayed there. They are read back only for saved work
   * or for raw numbers.
   */
  private async gatherOnDevice(
    device: Device,
    context: RenderContext,
    withNumbers: boolean,
  ): Promise<Float32Array | undefined> {
    const { work, hits, wanted } = this;
    const sums = device.array(sumWords(work.picture, work.size));
    clear(sums);
    const plotted: SampleRange[] = [];
    async function drain(): Promise<void> {
      const { histogram } = await context.run({ kind: 'drain', sums });
      await hits.add(plotted.splice(0), { histogram });
    }
    try {
      const jobs = Math.ceil(((wanted - hits.samples) * work.map.cost) / (DEVICE_JOBS * JOB_STEPS));
      for (const range of rangesOf(hits.missing(wanted), jobs)) {
        if (plotted.length > 0 && hits.isDue) await drain().then(() => hits.checkpoint());
        await context.run({ kind: 'accumulate', ...work, range, sums });
        plotted.push(range);
        this.tell(range, context);
      }
      if (hits.samples > 0 || withNumbers) return await drain().then(() => undefined);
      const film = device.array(filmLength(work.picture, work.size));
      await context.run({ kind: 'unfoldSums', ...work, sums, film });
      if (context.isStill && hits.isSaved) await drain().then(() => hits.total(true));
      return film;
    } finally {
      discard(sums);
    }
  }

  private tell({ from, to }: SampleRange, context: RenderContext): void {
    const { wanted } = this;
    context.advance(
      (to - from) / wanted,
      `${compact.format(to)}/${compact.format(wanted)} samples`,
    );
  }

  private worthAt(samples: number): Pick<Hits, 'scale' | 'heaviest'> {
    const { picture, size, map } = this.work;
    return { scale: densityScale(picture, size, map.mass / samples), heaviest: map.heaviest };
  }

  private async unfold(
    histogram: Float64Array,
    context: RenderContext,
    withNumbers: boolean,
  ): Promise<Hits> {
    const { picture, size } = this.work;
    const { scale, heaviest } = this.worthAt(this.samples);
    if (!histogram.some((value) => value > 0)) {
      context.note(
        `no orbit reached the view, so the picture is ${picture.color.background ? 'empty' : 'black'}. Check view and sampling, or raise samples`,
      );
    }
    const film = sharedFloats(filmLength(picture, size));
    const wanted = { film, ...(withNumbers && { scale }) };
    const { numbers } = await context.run({ kind: 'unfold', picture, size, histogram, ...wanted });
    return { film, scale, heaviest, numbers };
  }
}

const identityOf = (exposed: Exposed): unknown => ({
  ...exposed,
  picture: uncolored(exposed.picture),
});

/** An exposure that is being watched stays in memory, so that other colors, or a second look, go on from it. */
export const EXPOSURE: NodeKind<Exposed, Exposure> = {
  name: 'exposure',
  identity: identityOf,
  kept: 1,
  compute: (exposed, context) => Exposure.begin(exposed, context),
};

export const HITS: NodeKind<Exposed & { readonly withNumbers: boolean }, Hits> = {
  name: 'hits',
  identity: identityOf,
  isShared: ({ withNumbers }) => !withNumbers,
  // A denoised clip saves slow hits, so that it can resume without the neighbors before its first frame.
  saving: ({ clampsFireflies, picture, size }, { isStill, machines, samples }) =>
    clampsFireflies && !isStill && !samples && !deviceFor(machines, picture, size)
      ? { spare: true }
      : undefined,
  async compute(params, context) {
    // A still's histogram is saved anyway.
    const samples = context.isStill ? undefined : context.samples;
    const { key } = new Node(HITS, params);
    const kept = await samples?.find<Hits>(key)[0]?.read();
    if (kept) return kept;
    const exposure = await Exposure.begin(params, context);
    const hits = await exposure.finish(context, params.withNumbers);
    await samples?.put(key, [], hits, exposure.seconds);
    return hits;
  },
  free: ({ film }) => recycle(film),
};
