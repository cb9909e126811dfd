/** Renders a frame in passes, from a sketch to the picture that the command line would give. */
import { recent } from '../cache/recent.js';
import { finalFrames, renderFrames, renderOne, type Sequence } from '../clip/frames.js';
import { rendererOf } from '../clip/renderers.js';
import { checked, fingerprintOf, selectTimes, type Selection } from '../clip/selection.js';
import type { PictureUpdate } from '../engine/node.js';
import { Memory } from '../engine/results.js';
import { samplesInMemory } from '../engine/samples.js';
import { bytesPerPixel } from '../image/pixel-formats.js';
import { scaled, type Size } from '../numeric/size.js';
import type { Frame } from '../picture/picture.js';
import { frameHasAlpha } from '../timeline/frame-at.js';
import type { Pass } from './protocol.js';
import type { JobQueue } from './job-queue.js';

export type Show = (pass: Pass, rgb: Uint8Array) => void;

/** The longer sides of the passes before the full one. */
const SKETCH_SIDES = [160, 480];
const SKETCH_SAMPLES_A_PIXEL = 16;
const KEPT_PICTURES = 12;
const KEPT_SAMPLE_BYTES = 2 ** 29;
const REEL_SIDE = 800;

const longerSide = ({ width, height }: Size): number => Math.max(width, height);
const whole = (size: Size, done: number): Pass => ({ size, top: 0, rows: size.height, done });

const shownFormat = (still: Selection): 'rgb8' | 'rgba8' =>
  frameHasAlpha(still.frame(0)) ? 'rgba8' : 'rgb8';

/** The same frames, small and rough. */
function sketched({ scene, count, ...selection }: Selection, side: number): Selection {
  const size = scaled(scene.size, Math.min(1, side / longerSide(scene.size)));
  const most = SKETCH_SAMPLES_A_PIXEL * size.width * size.height;
  const times = Array.from({ length: count }, (_, index) => selection.time(index));
  return selectTimes(scene, times, {
    size,
    isDraft: true,
    samples: (stated) => Math.min(most, stated),
  });
}

export class ProgressiveRenderer {
  /** Reference orbits, surveys and samples, for the next pass and the next picture. */
  private readonly memory = new Memory();
  private readonly samples = samplesInMemory(KEPT_SAMPLE_BYTES);
  /** The latest finished pictures, by their fingerprints. */
  private readonly finished = recent<Uint8Array>(KEPT_PICTURES);

  constructor(private readonly queue: JobQueue) {}

  /** One rough pass. */
  async sketch(
    still: Selection,
    side: number,
    signal: AbortSignal,
    urgent: boolean,
    show: Show,
  ): Promise<void> {
    const sketch = sketched(still, side);
    const rgb = await this.render({ ...sketch, sketchOf: still.size }, signal, urgent);
    show(whole(sketch.size, 0), rgb);
  }

  /** Rough frames for playback. The frames of a zoom share their samples, as in a render. */
  async *reel(selection: Selection, signal: AbortSignal): AsyncGenerator<[Size, Uint8Array]> {
    const sketch = checked(sketched(selection, REEL_SIDE));
    const sequence = { ...sketch, formats: ['rgb8'] as const, reuse: true, signal };
    for await (const { rgb8 } of renderFrames(sequence, this.queue.runner(signal)))
      yield [sketch.size, rgb8!];
  }

  /** The frame as it is rendered, with all that depends on its orbits, such as `iterations: auto`. */
  async settled(still: Selection, signal: AbortSignal): Promise<Frame> {
    const sequence = { ...still, memory: this.memory };
    return (await finalFrames(sequence, this.queue.runner(signal)))[0]!;
  }

  /** Renders and shows every pass. The last pass is the finished picture. */
  async sharpen(still: Selection, signal: AbortSignal, show: Show): Promise<void> {
    const key = fingerprintOf(still, 0);
    const rgb = this.finished.get(key) ?? (await this.passes(still, signal, show));
    this.finished.set(key, rgb);
    show(whole(still.size, 1), rgb);
  }

  /** The finished picture alone. */
  async finish(still: Selection, signal: AbortSignal): Promise<Uint8Array> {
    return this.finished.get(fingerprintOf(still, 0)) ?? this.render(still, signal);
  }

  private async passes(still: Selection, signal: AbortSignal, show: Show): Promise<Uint8Array> {
    const { size } = still;
    const { memory, samples } = this;
    const isBegun = still
      .subjects(0)
      .every((subject) =>
        rendererOf(subject.value).isBegun?.(subject, subject.stream.size, { memory, samples }),
      );
    for (const [n, side] of SKETCH_SIDES.entries())
      if (side < longerSide(size) && !isBegun)
        await this.sketch(still, side, signal, n === 0, show);
    const format = shownFormat(still);
    function watch({ buffer, tile, ...progress }: PictureUpdate): void {
      const rowBytes = size.width * bytesPerPixel(format);
      const rows = buffer[format]!.slice(tile.top * rowBytes, (tile.top + tile.rows) * rowBytes);
      if (progress.done < 1) show({ size, ...tile, ...progress }, rows);
    }
    return this.render({ ...still, watch, samples }, signal);
  }

  private async render(
    still: Omit<Sequence, 'formats'>,
    signal: AbortSignal,
    urgent = false,
  ): Promise<Uint8Array> {
    const format = shownFormat(still);
    const sequence = { ...still, formats: [format], memory: this.memory };
    return (await renderOne(sequence, this.queue.runner(signal, urgent)))[format]!;
  }
}
