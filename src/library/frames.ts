/** Renders to arrays in memory, where render.ts writes files. */
import { flatFrameWatch } from '../clip/flat-frames.js';
import * as pipeline from '../clip/frames.js';
import { select, selectAt, type Selection } from '../clip/selection.js';
import type { FrameBuffer } from '../image/frame-buffer.js';
import type { PackedFormat, Pixels } from '../image/pixel-formats.js';
import { withoutRepeats } from '../messages/wording.js';
import { openRunner } from '../pipeline/open-runner.js';
import { unlessStopped } from '../pipeline/unless-stopped.js';
import type { Scene as LoadedScene } from '../scene/scene.js';
import { checkOptions } from './arguments.js';
import { secondsAt, unsealed, type Scene, type Time } from './scene.js';
import { refuseBoth, supervised, type FrameRange, type WorkOptions } from './work.js';

interface FrameArrays extends Pick<Pixels, PackedFormat> {
  /** The numbers behind the picture, as in a `.npy` file. */
  numbers: Float64Array;
}

/** Colors are sRGB, as in a PNG. Alpha is straight, and a format without it lays the picture on black. */
export type FrameFormat = keyof FrameArrays;

export interface Frame<Format extends FrameFormat = 'rgb8'> {
  /** Seconds. */
  readonly time: number;
  readonly width: number;
  readonly height: number;
  /** Values for each pixel: 3 or 4 for colors, and 1, 3 or 4 for numbers. */
  readonly channels: number;
  /** The pixels, row by row from the top, with no padding. The caller owns the array. */
  readonly data: FrameArrays[Format];
}

export interface FrameOptions<Format extends FrameFormat = 'rgb8'> extends WorkOptions {
  /** The frame's time, which may be the clip's very end. Default: 0. */
  readonly at?: Time;
  /** Default: `rgb8`. */
  readonly format?: Format;
}

export interface FramesOptions<Format extends FrameFormat = 'rgb8'> extends WorkOptions {
  /** Default: the whole clip. */
  readonly frames?: FrameRange;
  /** In place of `frames`: any times, in any order. */
  readonly times?: readonly Time[];
  /** Default: `rgb8`. */
  readonly format?: Format;
  /** Computes every frame afresh, reusing nothing from its neighbors. `times` always does. */
  readonly exact?: boolean;
}

function selected(
  scene: LoadedScene,
  { frames, times, draft }: FramesOptions<FrameFormat>,
): Selection {
  const at = times?.map((time) => secondsAt(time, scene));
  return at ? selectAt(scene, at, draft) : select(scene, { frames, draft });
}

/**
 * Yields frames in order, from one pool of threads. The threads run only a few frames ahead, and stop when
 * the caller's loop ends or the signal aborts.
 */
export async function* renderFrames<Format extends FrameFormat = 'rgb8'>(
  scene: Scene,
  options: FramesOptions<Format> = {},
): AsyncGenerator<Frame<Format>, void, undefined> {
  const inside = unsealed(scene).scene;
  checkOptions('renderFrames', options);
  refuseBoth(options, 'frames', 'times');
  const { format = 'rgb8', exact, times } = options;
  const selection = selected(inside, options);
  const work = supervised(options);
  const { signal, onProgress, onNote } = work.options;
  signal.throwIfAborted();
  if (selection.count === 0) return;

  const { width, height } = selection.size;
  const note = withoutRepeats(onNote);
  const runner = await openRunner(work.options, note);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= runner.close());
  // The caller may be between frames, and may never ask for the next.
  const onAbort = (): void => void close().catch(() => undefined);
  signal.addEventListener('abort', onAbort);
  try {
    const frames = pipeline.renderFrames(
      { ...selection, formats: [format], reuse: !exact && !times, signal },
      runner,
      { note, progress: (done) => onProgress?.({ done, total: selection.count }) },
    );
    const watch = flatFrameWatch(selection, runner, note);
    for (let index = 0; index < selection.count; index++) {
      signal.throwIfAborted();
      const rendered = (await unlessStopped(frames.next(), [], signal)).value as FrameBuffer;
      await unlessStopped(watch(rendered, index), [], signal);
      // A caller may take the last frame and never resume the loop, so the threads end now.
      if (index === selection.count - 1) await close();
      const data = rendered[format] as FrameArrays[Format];
      const channels = data.length / (width * height);
      yield { time: selection.time(index), width, height, channels, data };
    }
  } finally {
    work.end();
    signal.removeEventListener('abort', onAbort);
    await close();
  }
}

/** One frame. Each call starts threads and ends them, so `renderFrames` is quicker for several. */
export async function renderFrame<Format extends FrameFormat = 'rgb8'>(
  scene: Scene,
  options: FrameOptions<Format> = {},
): Promise<Frame<Format>> {
  checkOptions('renderFrame', options);
  const { at = 0, ...rest } = options;
  const frames: Frame<Format>[] = [];
  for await (const frame of renderFrames(scene, { ...rest, times: [at] })) frames.push(frame);
  return frames[0]!;
}
