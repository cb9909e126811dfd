/** Renders a frame in passes, from a sketch to the picture that the command line would give. */
import { recent } from '../../cache/recent.js';
import type { DensityPicture } from '../../density/picture.js';
import { requestOf, type ReferenceRequest } from '../../escape/deep/request.js';
import { isEscape } from '../../escape/picture.js';
import { scaled, type Size } from '../../numeric/size.js';
import { dynamicsKey } from '../../picture/dynamics.js';
import { renderFrames } from '../../pipeline/clip/frames.js';
import { drafted } from '../../pipeline/clip/selection.js';
import { Exposure } from '../../pipeline/density/exposure.js';
import { REFERENCE, widened } from '../../pipeline/escape/references.js';
import { Memory } from '../../pipeline/graph/memory.js';
import { quietContext, type RenderContext, type Runner } from '../../pipeline/jobs/runner.js';
import type { Frame } from '../../timeline/frame.js';
import { onlyDensityIn, resampled } from '../../timeline/kinds.js';
import type { Pass } from '../protocol.js';
import { gather, shownForm } from './gathering.js';
import type { JobQueue } from './job-queue.js';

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

/** The density to show as its samples come in. A denoised frame has none, since it needs its neighbors too. */
const gatheredIn = (frame: Frame): DensityPicture | undefined =>
  frame.neighbors ? undefined : onlyDensityIn(frame);

/**
 * A reference orbit has spare precision, and an orbit that outlasts it is rebased to its start. So while
 * the user zooms in, the previous view's reference is good enough for a sketch, though it is shallower and
 * shorter.
 */
const SLACK = { octaves: 10, iterations: 2 };

function servesSketch(kept: ReferenceRequest, wanted: ReferenceRequest): boolean {
  return (
    kept.staged === wanted.staged &&
    dynamicsKey(kept.dynamics) === dynamicsKey(wanted.dynamics) &&
    kept.finest <= wanted.finest + SLACK.octaves &&
    kept.dynamics.iterations * SLACK.iterations >= wanted.dynamics.iterations &&
    widened(kept, { ...wanted, finest: wanted.finest + SLACK.octaves }) !== undefined
  );
}

export class ProgressiveRenderer {
  /** Reference orbits and surveys, for the next pass and the next picture. */
  private readonly memory = new Memory();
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
    // A new reference orbit is made precise enough for the full size, so that the full pass can reuse it.
    const finest = Math.min(
      ...frame.pictures.map(({ value }) =>
        isEscape(value) ? requestOf(value, frame.size).finest : Infinity,
      ),
    );
    const rgb = await this.render(sketch, runner, {
      substitute: (wanted) =>
        this.memory.find(REFERENCE, ({ params }) => servesSketch(params, wanted))?.params ?? {
          ...wanted,
          finest,
        },
    });
    show(whole(sketch.size, 0), rgb);
  }

  /** Rough frames for playback, as JPEGs. The frames of a zoom share their samples, as in a render. */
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

  /** Renders and shows every pass. The last pass is the finished picture. */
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
    this.exposure = begun ?? (await Exposure.begin(density, frame, quietContext(runner)));
    return gather(this.exposure, frame, density, runner, (rgb, samples) => {
      show({ ...whole(size, samples / density.sampling.samples), samples }, rgb);
    });
  }

  /** Shows each tile as it comes, unless it is only one picture of a cross-fade. */
  private inTiles(frame: Frame, runner: Runner, show?: Show): Promise<Uint8Array> {
    const { size } = frame;
    let rowsDone = 0;
    return this.render(frame, runner, {
      onTile(tile, rows, part, parts) {
        rowsDone += tile.rows;
        const pixels = rows[shownForm(frame)];
        if (!pixels || rowsDone >= size.height) return;
        const bytes = pixels.length / parts;
        // The pipeline frees a tile's bytes once it has pasted them.
        show?.(
          { size, ...tile, done: rowsDone / size.height },
          pixels.slice(part * bytes, (part + 1) * bytes),
        );
      },
    });
  }

  private async render(
    frame: Frame,
    runner: Runner,
    hooks: Pick<RenderContext, 'substitute' | 'onTile'>,
  ): Promise<Uint8Array> {
    const form = shownForm(frame);
    const sequence = { count: 1, frame: () => frame, needs: [form], memory: this.memory, ...hooks };
    for await (const rendered of renderFrames(sequence, runner)) return rendered[form]!;
    throw new Error('the frame was not rendered');
  }
}
