/** Renders a frame in passes, from a sketch to the picture that the command line would give. */
import { recent } from '../../cache/recent.js';
import { scaled } from '../../numeric/size.js';
import { renderFrames } from '../../pipeline/clip/frames.js';
import { drafted } from '../../pipeline/clip/selection.js';
import { Exposure } from '../../pipeline/density/exposure.js';
import { requestOf } from '../../render/deep/request.js';
import type { Job, JobResult, Kind } from '../../pipeline/jobs/job.js';
import type { Runner } from '../../pipeline/jobs/runner.js';
import { tilesGivenBy } from '../../render/escape/mirror.js';
import type { DensityPicture, Frame, Size } from '../../timeline/frame.js';
import { isEscape, onlyDensityIn, resampled } from '../../timeline/kinds.js';
import type { Pass } from '../protocol.js';
import { gather, shownForm } from './gathering.js';
import type { JobQueue } from './job-queue.js';
import { References } from './references.js';

export type Show = (pass: Pass, rgb: Uint8Array) => void;

/** The longer sides of the passes before the full one. */
const SKETCH_SIDES = [160, 480];
const SKETCH_SAMPLES_A_PIXEL = 16;
const KEPT_PICTURES = 12;
const REEL = {
  side: 800,
  jpeg: { quality: 88, chromaSubsampling: '4:4:4', optimiseCoding: false },
};

const longerSide = ({ width, height }: Size): number => Math.max(width, height);
const whole = (size: Size, done: number): Pass => ({ size, top: 0, rows: size.height, done });

function sketchOf(frame: Frame, side: number): Frame {
  const size = scaled(frame.size, Math.min(1, side / longerSide(frame.size)));
  const most = SKETCH_SAMPLES_A_PIXEL * size.width * size.height;
  const thinned = resampled(frame, ({ samples }) => ({ samples: Math.min(most, samples) }));
  return drafted(thinned, size);
}

/** A frame of a denoised clip draws on its neighbors, so its own samples alone cannot give it. */
const gatheredIn = (frame: Frame): DensityPicture | undefined =>
  frame.neighbors ? undefined : onlyDensityIn(frame);

type Handlers = { readonly [K in Kind]?: (job: Job<K>) => Promise<JobResult<K>> };

/** Renders on `runner`, except for the kinds of job that have a handler. */
async function render(frame: Frame, runner: Runner, handlers: Handlers): Promise<Uint8Array> {
  const run = <K extends Kind>(job: Job<K>): Promise<JobResult<K>> =>
    handlers[job.kind]?.(job) ?? runner.run(job);
  const form = shownForm(frame);
  const frames = renderFrames({ count: 1, frame: () => frame, needs: [form] }, { ...runner, run });
  for await (const rendered of frames) return rendered[form]!;
  throw new Error('the frame was not rendered');
}

export class ProgressiveRenderer {
  private readonly references = new References();
  /** The latest finished pictures, by their frames. */
  private readonly finished = recent<Uint8Array>(KEPT_PICTURES);
  private exposure: Exposure | undefined;

  constructor(private readonly queue: JobQueue) {}

  /** One rough pass. */
  async sketch(
    frame: Frame,
    side: number,
    signal: AbortSignal,
    urgent: boolean,
    show: Show,
  ): Promise<void> {
    const runner = this.queue.runner(signal, urgent);
    const sketch = sketchOf(frame, side);
    // A new reference is made fine enough for the full size, which is then spared making its own.
    const finest = Math.min(
      ...frame.pictures.map(({ value }) =>
        isEscape(value) ? requestOf(value, frame.size).finest : Infinity,
      ),
    );
    const rgb = await render(sketch, runner, {
      reference: async ({ dynamics, center, staged, ...job }) =>
        this.references.near({ dynamics, center, staged, finest: job.finest }) ??
        this.references.exact({ dynamics, center, staged, finest }, runner),
    });
    show(whole(sketch.size, 0), rgb);
  }

  /** Rough frames for playback, as JPEGs. A zoom's share their samples, as in a render. */
  async *reel(
    count: number,
    frameAt: (index: number) => Frame,
    signal: AbortSignal,
  ): AsyncGenerator<Buffer> {
    const { default: sharp } = await import('sharp');
    const frame = (index: number): Frame => sketchOf(frameAt(index), REEL.side);
    const raw = { ...frame(0).size, channels: 3 } as const;
    const sequence = { count, frame, needs: ['rgb8'] as const, reuse: true };
    for await (const { rgb8 } of renderFrames(sequence, this.queue.runner(signal)))
      yield await sharp(rgb8, { raw }).jpeg(REEL.jpeg).toBuffer();
  }

  /** Every pass. The last is the finished picture. */
  async sharpen(frame: Frame, signal: AbortSignal, show: Show): Promise<void> {
    const key = JSON.stringify(frame);
    const rgb = this.finished.get(key) ?? (await this.passes(frame, signal, show));
    this.finished.set(key, rgb);
    show(whole(frame.size, 1), rgb);
  }

  /** The finished picture alone, at any size. */
  async finish(frame: Frame, signal: AbortSignal): Promise<Uint8Array> {
    const runner = this.queue.runner(signal);
    const density = gatheredIn(frame);
    const exposure = density && this.exposureFor(density, frame.size);
    return (
      this.finished.get(JSON.stringify(frame)) ??
      (exposure ? gather(exposure, frame, density, runner) : this.inTiles(frame, runner))
    );
  }

  private exposureFor(picture: DensityPicture, size: Size): Exposure | undefined {
    return this.exposure?.serves(picture, size) ? this.exposure : undefined;
  }

  private async passes(frame: Frame, signal: AbortSignal, show: Show): Promise<Uint8Array> {
    const { size } = frame;
    const density = gatheredIn(frame);
    const begun = density && this.exposureFor(density, size);
    for (const [n, side] of SKETCH_SIDES.entries()) {
      if (side >= longerSide(size) || begun?.samples) break;
      await this.sketch(frame, side, signal, n === 0, show);
    }
    const runner = this.queue.runner(signal);
    if (!density) return this.inTiles(frame, runner, show);
    this.exposure = begun ?? (await Exposure.begin(density, frame, { runner }));
    return gather(this.exposure, frame, density, runner, (rgb, samples) => {
      show({ ...whole(size, samples / density.sampling.samples), samples }, rgb);
    });
  }

  /** Shows each tile as it comes, unless it is only one picture of a cross-fade. */
  private inTiles(frame: Frame, runner: Runner, show?: Show): Promise<Uint8Array> {
    const { size } = frame;
    let rowsDone = 0;
    return render(frame, runner, {
      reference: ({ dynamics, center, staged, finest }) =>
        this.references.exact({ dynamics, center, staged, finest }, runner),
      async tile(job) {
        const rows = await runner.run<'tile'>(job);
        const tiles = tilesGivenBy(job.picture, size, job.tile);
        rowsDone += tiles.length * job.tile.rows;
        const pixels = rows[shownForm(frame)];
        if (!pixels || rowsDone >= size.height) return rows;
        const bytes = pixels.length / tiles.length;
        for (const [n, tile] of tiles.entries()) {
          // The pipeline frees a tile's bytes once it has pasted them.
          const rgb = pixels.slice(n * bytes, (n + 1) * bytes);
          show?.({ size, ...tile, done: rowsDone / size.height }, rgb);
        }
        return rows;
      },
    });
  }
}
