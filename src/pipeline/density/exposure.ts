/**
 * A density picture as jobs: a survey, ranges of samples, then the development of their sum. Hits are
 * whole numbers, so however the samples are cut into ranges, the picture is the same.
 */
import { isDeepStrictEqual } from 'node:util';
import { histogramLength, toDensity } from '../../render/density/histogram.js';
import type { SampleRange, SamplingMap } from '../../render/density/sampling-map.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { inOrder } from '../async/in-order.js';
import { colorsIn, sharedRows, type Rows } from '../jobs/rows.js';
import type { Order, Runner } from '../jobs/runner.js';
import type { Saver } from '../saved/saver.js';
import { RunningHistogram } from './running-histogram.js';

/** The work in one job, and in a whole draft, in the steps of `SamplingMap.cost`: a second or so. */
export const JOB_STEPS = 2e9;
const DRAFT_STEPS = 6e8;

/** How the samples are cut into jobs. */
export interface Pace {
  /** A job's work, in the steps of `SamplingMap.cost`. */
  readonly jobSteps: number;
  /** Its least work for each entry of its histogram, which must be cleared, sent and added up. */
  readonly stepsPerEntry: number;
  /** The number of jobs is a multiple of this, so that as many threads end together. */
  readonly together: number;
  /** How many may be under way. */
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
const uncolored = (picture: DensityPicture): object => ({ ...picture, color: null });

export class Exposure {
  /** The samples of the finished picture. */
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
    // The key leaves the number of samples out, so that a render with more can add to this one's.
    const orbits = uncolored({ ...picture, sampling: { ...sampling, samples: 0 } });
    this.hits = new RunningHistogram(saver, [orbits, size, map]);
  }

  /** Surveys the picture, and starts from the samples that were saved. */
  static async begin(
    picture: DensityPicture,
    size: Size,
    runner: Runner,
    saver?: Saver,
  ): Promise<Exposure> {
    const survey = (): Promise<SamplingMap> => runner.run({ kind: 'survey', picture, size });
    const causes = ['survey', uncolored(picture), size];
    saver?.retire(causes);
    const map = await (saver?.setUp(causes, survey, { always: saver.still, spare: !saver.still }) ??
      survey());
    const exposure = new Exposure(picture, size, map, saver);
    await exposure.hits.resume(exposure.wanted);
    return exposure;
  }

  /** Those that are in so far. */
  get samples(): number {
    return this.hits.samples;
  }

  /** Whether a picture differs from this one in its colors at most. */
  serves(picture: DensityPicture, size: Size): boolean {
    return isDeepStrictEqual([uncolored(picture), size], [uncolored(this.picture), this.size]);
  }

  /**
   * Plots the missing samples, and yields each range once it is done. Several callers may do so at
   * once: a range that overlaps another's is dropped, and a further round fills what it leaves.
   */
  async *gather(runner: Runner, pace: Pace): AsyncGenerator<SampleRange> {
    const { picture, size, map, hits, wanted } = this;
    const steps = Math.max(pace.jobSteps, pace.stepsPerEntry * histogramLength(picture, size));
    async function plot(range: SampleRange): Promise<void> {
      if (hits.overlaps(range)) return;
      const { histogram } = await runner.run({ kind: 'plot', picture, size, map, range });
      if (!hits.overlaps(range)) hits.add([range], histogram);
      if (hits.samples < wanted) hits.checkpoint();
    }
    while (hits.samples < wanted) {
      const rounds = Math.ceil(((wanted - hits.samples) * map.cost) / steps / pace.together);
      const ranges = rangesOf(hits.missing(wanted), rounds * pace.together);
      for await (const [range] of inOrder(ranges, pace.ahead, plot)) yield range;
    }
  }

  /** The samples so far, in the colors of a picture that this serves. */
  developSoFar(picture: DensityPicture, order: Order): Promise<Rows> {
    return this.develop(this.hits.copy(), picture, order);
  }

  /** The finished picture. It takes the sums' memory, so nothing can be gathered afterward. */
  async finish(order: Order): Promise<Rows> {
    return this.develop(await this.hits.total(), this.picture, order);
  }

  private async develop(
    density: Float64Array,
    picture: DensityPicture,
    order: Order,
  ): Promise<Rows> {
    const { size } = this;
    const { runner, needs } = order;
    toDensity(density, picture, size, this.map.mass / this.samples);
    if (!density.some((value) => value > 0)) {
      order.note(
        `no orbit reached the view, so the picture is ${picture.color.background ? 'empty' : 'black'}. Check view and sampling, or raise samples`,
      );
    }
    const numbers = needs.includes('numbers') ? { numbers: density } : {};
    if (colorsIn(needs).length === 0) return numbers;
    const into = sharedRows(size, needs);
    const colors = await runner.run({ kind: 'develop', picture, size, density, needs, into });
    return { ...colors, ...numbers };
  }
}
