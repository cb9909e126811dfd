/** Renders to arrays in memory, where render.ts writes files. */
import { flatFrameWatch } from '../clip/flat-frames.js';
import * as pipeline from '../clip/frames.js';
import { select, selectAt, type Selection } from '../clip/selection.js';
import type { FrameBuffer } from '../image/frame-buffer.js';
import { withoutRepeats } from '../messages/wording.js';
import { PNG_FILE } from '../output/image-formats.js';
import { pictureBytes, pixelsFor } from '../output/pictures.js';
import { openRunner } from '../pipeline/open-runner.js';
import { checkMemory } from '../pipeline/prints.js';
import { outputPlan } from '../pipeline/render-scene.js';
import { unlessStopped } from '../pipeline/unless-stopped.js';
import type { Scene as LoadedScene } from '../scene/scene.js';
import { sceneHasAlpha } from '../timeline/frame-at.js';
import { checkOptions } from '../api/arguments.js';
import type { FrameOf, PixelArrays } from '../api/frame.js';
import { secondsAt, unsealed, type Scene, type Time } from '../api/scene.js';
import { refuseBoth, supervised, type FrameRange, type Host, type WorkOptions } from './work.js';

interface FrameArrays extends PixelArrays {
  /** The file that `render` would write for the frame. */
  png: Uint8Array;
}

/** Colors are sRGB, as in a PNG. Alpha is straight, and a format without it lays the picture on black. */
export type FrameFormat = keyof FrameArrays;

export type Frame<Format extends FrameFormat = 'rgb8'> = FrameOf<FrameArrays[Format]>;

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
  /** Computes every frame afresh, reusing nothing from its neighbors. `times` and `png` always do. */
  readonly exact?: boolean;
}

function selected(
  scene: LoadedScene,
  { frames, times, draft }: FramesOptions<FrameFormat>,
): Selection {
  const at = times?.map((time) => secondsAt(time, scene));
  return at ? selectAt(scene, at, draft) : select(scene, { frames, draft });
}

/** The file that `render` would write for the frame at one time. */
function pngOf(
  scene: Scene,
  at: number,
  draft: boolean | undefined,
  frame: FrameBuffer,
): Promise<Uint8Array> {
  const { scene: inside, overrides } = unsealed(scene);
  const still = select(inside, { at, draft });
  const plan = outputPlan(inside, still, { at, draft, overrides }, () => undefined);
  return pictureBytes(PNG_FILE, plan, frame, plan.record?.(still.first));
}

export async function* framesOn<Format extends FrameFormat = 'rgb8'>(
  host: Host | undefined,
  scene: Scene,
  options: FramesOptions<Format> = {},
): AsyncGenerator<Frame<Format>, void, undefined> {
  const inside = unsealed(scene).scene;
  checkOptions('renderFrames', options);
  refuseBoth(options, 'frames', 'times');
  const { exact, times, draft } = options;
  const asked: FrameFormat = options.format ?? 'rgb8';
  const isPng = asked === 'png';
  const format = isPng
    ? pixelsFor(PNG_FILE, { settings: inside.output, hasAlpha: sceneHasAlpha(inside) })
    : asked;
  const selection = selected(inside, options);
  if (selection.count > 0) checkMemory(selection, true);
  const work = supervised(options, host);
  if (selection.count === 0) {
    work.end();
    return;
  }

  const { signal, memory, onProgress, onNote } = work.options;
  const { width, height } = selection.size;
  const note = withoutRepeats(onNote);
  const opening = openRunner(work.options, note);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= opening.then((runner) => runner.close()));
  // The caller may be between frames, and may never ask for the next.
  const onAbort = (): void => void close().then(work.end, work.end);
  signal.addEventListener('abort', onAbort);
  try {
    const runner = await opening;
    const frames = pipeline.renderFrames(
      { ...selection, formats: [format], reuse: !exact && !times && !isPng, signal, memory },
      runner,
      { note, progress: (done) => onProgress?.({ done, total: selection.count }) },
    );
    const watch = flatFrameWatch(selection, runner, note);
    for (let index = 0; index < selection.count; index++) {
      signal.throwIfAborted();
      const rendered = (await unlessStopped(frames.next(), [], signal)).value as FrameBuffer;
      await unlessStopped(watch(rendered, index), [], signal);
      const time = selection.time(index);
      const pixels = rendered[format]!;
      const data = isPng ? await pngOf(scene, time, draft, rendered) : pixels;
      // A caller may take the last frame and never resume the loop, so the threads end now.
      if (index === selection.count - 1) await close().finally(work.end);
      const channels = pixels.length / (width * height);
      yield { time, width, height, channels, data: data as FrameArrays[Format] };
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    await close().finally(work.end);
  }
}

export async function frameOn<Format extends FrameFormat = 'rgb8'>(
  host: Host | undefined,
  scene: Scene,
  options: FrameOptions<Format> = {},
): Promise<Frame<Format>> {
  checkOptions('renderFrame', options);
  const { at = 0, ...rest } = options;
  const frames: Frame<Format>[] = [];
  for await (const frame of framesOn(host, scene, { ...rest, times: [at] })) frames.push(frame);
  return frames[0]!;
}

/**
 * Yields frames in order, from one pool of threads. The threads run only a few frames ahead, and stop when
 * the caller's loop ends or the signal aborts.
 */
export function renderFrames<Format extends FrameFormat = 'rgb8'>(
  scene: Scene,
  options?: FramesOptions<Format>,
): AsyncGenerator<Frame<Format>, void, undefined> {
  return framesOn(undefined, scene, options);
}

/** One frame. Each call starts threads and ends them, so `createRenderer` is quicker for several. */
export function renderFrame<Format extends FrameFormat = 'rgb8'>(
  scene: Scene,
  options?: FrameOptions<Format>,
): Promise<Frame<Format>> {
  return frameOn(undefined, scene, options);
}
