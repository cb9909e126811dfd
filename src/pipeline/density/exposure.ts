/**
 * A density picture as jobs: a survey, ranges of samples, then the development of their sum. Hits are
 * whole numbers, so however the samples are cut into ranges, the picture is the same.
 */
import { isDeepStrictEqual } from 'node:util';
import type { DensityPicture } from '../../density/picture.js';
import { histogramLength, overflows } from '../../density/plot/histogram.js';
import { symmetryOf } from '../../density/plot/projection.js';
import { densityScale, filmLength } from '../../density/plot/unfold.js';
import {
  withFirefliesClamped,
  type SampleRange,
  type SamplingMap,
} from '../../density/sampling/sampling-map.js';
import type { Size } from '../../numeric/size.js';
import type { Frame } from '../../timeline/frame.js';
import { inOrder } from '../async/in-order.js';
import { nodeOf, type NodeKind } from '../graph/node.js';
import { recycle, sharedFloats, type FrameBuffer } from '../jobs/frame-buffer.js';
import type { Hits, RenderContext, Runner } from '../jobs/runner.js';
import type { Saver } from '../saved/saver.js';
import { develop } from './develop.js';
import { RunningHistogram } from './running-histogram.js';

/** The work in one job, and in a whole draft, in the steps of `SamplingMap.cost`: a second or so. */
export const JOB_STEPS = 2e9;
const DRAFT_STEPS = 6e8;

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
export function* rangesOf(gaps: readonly SampleRange[], jobs: number): Generator<SampleRange> {
  const samples = gaps.reduce((sum, { from, to }) => sum + to - from, 0);
  for (const { from, to } of gaps) {
    const cuts = Math.min(to - from, Math.ceil(jobs * ((to - from) / samples)));
    const edge = (cut: number): number => from + Math.round(((to - from) * cut) / cuts);
    for (let cut = 0; cut < cuts; cut++) yield { from: edge(cut), to: edge(cut + 1) };
  }
}

/** What determines a picture's hits. */
export const uncolored = (picture: DensityPicture): object => ({ ...picture, color: null });

const SURVEY: NodeKind<{ picture: DensityPicture; size: Size }, SamplingMap, RenderContext> = {
  name: 'survey',
  identity: ({ picture, size }) => [uncolored(picture), size],
  kept: 4,
  saving: (_, { saver }) => (saver!.still ? { always: true } : { spare: true }),
  compute: (work, { runner }) => runner.run({ kind: 'survey', ...work }),
};

export interface Exposed extends Hits {
  readonly numbers?: Float64Array | undefined;
}

export class Exposure {
  /** The number of samples in the finished picture. */
  readonly wanted: number;
  readonly hits: RunningHistogram;

  private constructor(
    readonly picture: DensityPicture,
    readonly size: Size,
    readonly map: SamplingMap,
    saver: Saver | undefined,
  ) {
    const { sampling } = picture;
    this.wanted = Math.min(
      sampling.samples,
      sampling.draft ? Math.ceil(DRAFT_STEPS / map.cost) : Infinity,
    );
    // The key omits the sample count, so that a render with more samples can add to this histogram.
    const orbits = uncolored({ ...picture, sampling: { ...sampling, samples: 0 } });
    this.hits = new RunningHistogram(saver, [orbits, size, map]);
  }

  /** Starts from the samples that were saved. */
  static async begin(
    picture: DensityPicture,
    { size, surveyed }: Pick<Frame, 'size' | 'surveyed'>,
    context: RenderContext,
    clampsFireflies = false,
  ): Promise<Exposure> {
    const { saver } = context;
    // A sampling map covers the unit cube, which stands for the sampling windows, or for half of them under
    // symmetry. So another picture's survey applies only if both pictures are halved, or neither is.
    const isHalved = (one: DensityPicture): boolean => symmetryOf(one) !== 'none';
    const subject = surveyed && isHalved(surveyed) === isHalved(picture) ? surveyed : picture;
    const survey = nodeOf(SURVEY, { picture: subject, size });
    saver?.retire(survey.key);
    const map = await context.evaluator.get(survey, context);
    const exposure = new Exposure(
      picture,
      size,
      clampsFireflies ? withFirefliesClamped(map) : map,
      saver,
    );
    await exposure.hits.resume(exposure.wanted);
    return exposure;
  }

  /** The number of samples accumulated so far. */
  get samples(): number {
    return this.hits.samples;
  }

  /** Whether a picture has the same hits as this exposure's, that is, differs at most in its colors. */
  serves(picture: DensityPicture, size: Size): boolean {
    return isDeepStrictEqual([uncolored(picture), size], [uncolored(this.picture), this.size]);
  }

  /**
   * Plots the missing samples, and yields each range once it is done. Several callers may gather at once: a
   * range that overlaps another caller's is dropped, and a further round fills the gaps.
   */
  async *gather(runner: Runner, pace: Pace): AsyncGenerator<SampleRange> {
    const { picture, size, map, hits, wanted } = this;
    const steps = Math.max(pace.jobSteps, pace.stepsPerEntry * histogramLength(picture, size));
    async function plot(range: SampleRange): Promise<void> {
      if (hits.overlaps(range)) return;
      const { histogram } = await runner.run({ kind: 'plot', picture, size, map, range });
      if (range.to - range.from > 1 && overflows({ picture, map }, range, histogram)) {
        for (const half of rangesOf([range], 2)) await plot(half);
        return;
      }
      await hits.add([range], histogram);
      if (hits.samples < wanted) hits.checkpoint();
    }
    while (hits.samples < wanted) {
      const rounds = Math.ceil(((wanted - hits.samples) * map.cost) / steps / pace.together);
      const ranges = rangesOf(hits.missing(wanted), rounds * pace.together);
      for await (const [range] of inOrder(ranges, pace.ahead, plot)) yield range;
    }
  }

  /** The density that one hit stands for after `samples` samples, and the greatest weight of a hit. */
  worthAt(samples: number): Omit<Hits, 'film'> {
    const { picture, size, map } = this;
    return { scale: densityScale(picture, size, map.mass / samples), heaviest: map.heaviest };
  }

  /** Develops the samples so far in the colors of `picture`, for which `serves` must be true. */
  async developSoFar(picture: DensityPicture, context: RenderContext): Promise<FrameBuffer> {
    const { film, heaviest } = await this.unfold(this.hits.copy(), context);
    return develop({ picture, size: this.size, hits: film, heaviest }, context).finally(() =>
      recycle(film),
    );
  }

  /** The finished hits, and their numbers if those are needed. Nothing can be gathered afterward. */
  async finish(context: RenderContext): Promise<Exposed> {
    return this.unfold(await this.hits.total(), context);
  }

  private async unfold(histogram: Float64Array, context: RenderContext): Promise<Exposed> {
    const { picture, size } = this;
    const { runner, needs } = context;
    const { scale, heaviest } = this.worthAt(this.samples);
    if (!histogram.some((value) => value > 0)) {
      context.note(
        `no orbit reached the view, so the picture is ${picture.color.background ? 'empty' : 'black'}. Check view and sampling, or raise samples`,
      );
    }
    const film = sharedFloats(filmLength(picture, size));
    const wanted = { film, ...(needs.includes('numbers') && { scale }) };
    const { numbers } = await runner.run({ kind: 'unfold', picture, size, histogram, ...wanted });
    return { film, scale, heaviest, numbers };
  }
}
