/**
 * A density picture that can be looked at while it gathers. Hits are whole numbers, so however the
 * samples are cut into jobs, it ends as the command line's picture.
 */
import { isDeepStrictEqual } from 'node:util';
import { composite, type Layer } from '../../pipeline/clip/one-frame.js';
import { inOrder } from '../../pipeline/async/in-order.js';
import type { Runner } from '../../pipeline/jobs/runner.js';
import { HistogramSum, histogramLength, toDensity } from '../../render/density/histogram.js';
import type { SampleRange, SamplingMap } from '../../render/density/sampling-map.js';
import type { DensityPicture, Frame, Size } from '../../timeline/frame.js';

/** A job's orbit steps: about a fifth of a second, or more where its histogram is costly to send. */
const JOB_STEPS = 4e8;
const STEPS_PER_ENTRY = 200;
/** Showing the sum so far takes at most one part in this many of the time. */
const SHOWING_SHARE = 5;

const ignore = (): void => undefined;

export class Exposure {
  samples = 0;
  private readonly sum = new HistogramSum();
  private map: SamplingMap | undefined;

  constructor(
    private readonly orbits: DensityPicture,
    private readonly size: Size,
  ) {}

  /** Whether a picture differs from this one in its colors at most. */
  serves(picture: DensityPicture, size: Size): boolean {
    const { color } = picture;
    return isDeepStrictEqual([picture, size], [{ ...this.orbits, color }, this.size]);
  }

  /** Gathers the samples that are still missing. Several callers may do so at once. */
  async finish(
    frame: Frame,
    picture: DensityPicture,
    runner: Runner,
    show?: (rgb: Uint8Array, samples: number) => void,
  ): Promise<Uint8Array> {
    const { size } = this;
    const map = (this.map ??= await runner.run({ kind: 'survey', picture, size }));
    const develop = async (): Promise<Uint8Array> => {
      const density = this.sum.total({ copy: true });
      toDensity(density, picture, size, map.mass / this.samples);
      const order = { runner, needs: ['rgb8'], pieces: 1, advance: ignore, note: ignore } as const;
      const layer: Layer = {
        weight: 1,
        render: ({ needs }) => runner.run({ kind: 'develop', picture, size, density, needs }),
      };
      return (await composite(frame, [layer], order)).rgb8!;
    };
    let due = 0;
    const showIfDue = async (): Promise<void> => {
      const [{ samples }, started] = [this, performance.now()];
      if (!show || samples === 0 || samples === picture.sampling.samples || started < due) return;
      show(await develop(), samples);
      due = started + SHOWING_SHARE * (performance.now() - started);
    };

    await showIfDue();
    const plots = inOrder(
      this.missing(map),
      () => runner.threads + 1,
      (range) => runner.run({ kind: 'plot', picture, size, map, range }),
    );
    for await (const [{ from, to }, { histogram }] of plots) {
      if (from === this.samples) {
        this.sum.add(histogram);
        this.samples = to;
      }
      await showIfDue();
    }
    return develop();
  }

  /** Every caller cuts at the same places, so a range is either the next one or already in. */
  private *missing(map: SamplingMap): Generator<SampleRange> {
    const steps = Math.max(JOB_STEPS, STEPS_PER_ENTRY * histogramLength(this.orbits, this.size));
    const stride = Math.ceil(steps / map.cost);
    const wanted = this.orbits.sampling.samples;
    for (let from = this.samples; from < wanted; from = Math.max(from + stride, this.samples)) {
      yield { from, to: Math.min(wanted, from + stride) };
    }
  }
}
