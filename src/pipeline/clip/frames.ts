/** A sequence of frames: planned a span at a time, rendered a few at once, and given in order. */
import { GpuError } from '../../kernel/backends/gpu/device.js';
import type { Size } from '../../numeric/size.js';
import type { Rendered } from '../../output/sink.js';
import type { Frame } from '../../timeline/frame.js';
import { inOrder } from '../async/in-order.js';
import { GpuUnfit } from '../backends/arithmetic.js';
import { withFits } from '../escape/auto-cycle.js';
import { withEnoughIterations } from '../escape/auto-iterations.js';
import { gpuRuleOf } from '../escape/references.js';
import { Evaluator } from '../graph/evaluator.js';
import { Memory } from '../graph/memory.js';
import type { OutputFormats } from '../jobs/frame-buffer.js';
import type { RenderContext, Runner } from '../jobs/runner.js';
import type { Interim } from '../saved/interim.js';
import { digestOf } from '../saved/keys.js';
import { Saver } from '../saved/saver.js';
import type { Store } from '../saved/store.js';
import type { SavedVideos } from '../saved/videos.js';
import { framesInBatch } from '../zoom/resample.js';
import { renderFrame } from './one-frame.js';
import { keyPartsOf, planFrames, type FramePlan } from './plan.js';
import { rendererOf } from './renderers.js';
import { spansOf, type Span } from './spans.js';
import { splitsStillView } from './still-views.js';

interface Sequence extends Pick<RenderContext, 'substitute' | 'onTile'> {
  /** The number in the clip of the first frame, if not 0. */
  readonly first?: number;
  readonly count: number;
  frame(index: number): Frame;
  readonly needs: OutputFormats;
  /** Whether zooms may be built from samples that their frames share. */
  readonly reuse?: boolean;
  /** The cache of results from earlier sequences, which this sequence adds to. */
  readonly memory?: Memory;
}

export interface Listener {
  /** The number of frames done, with a fraction. */
  progress?(done: number, detail?: string): void;
  note?(message: string): void;
}

/** The saved work that a render resumes from and adds to. */
export interface Saving {
  readonly store: Store;
  readonly videos?: SavedVideos;
}

/**
 * Returns the span's frames that no saved video segment holds, by index, each with the key to save it
 * under. Saved work is claimed first, so that saving new work cannot evict it.
 */
async function claimFrames(
  { first: start = 0, count, needs }: Sequence,
  { first, frames }: Span,
  plans: ReadonlyMap<number, FramePlan>,
  { store, videos }: Saving,
  listener: Listener,
): Promise<Map<number, string | undefined>> {
  if (count === 1 && frames[0]!.pictures.every(({ value }) => rendererOf(value).savesStills))
    return new Map([[0, undefined]]);
  const pixels = frames.map((frame, index) =>
    digestOf([{ ...frame, probeFrames: undefined }, keyPartsOf(plans.get(index))]),
  );
  await videos?.restore(start + first, pixels);
  const wanted = new Map<number, string>();
  let found = 0;
  for (const [index, digest] of pixels.entries()) {
    if (videos?.lacks(start + first + index) ?? true) {
      const key = store.keyOf('frame', digest, needs.toSorted());
      wanted.set(index, key);
      if (!store.claim(key)) continue;
    }
    found++;
    plans.get(index)?.reuse?.skip();
  }
  if (found > 0) {
    const among =
      frames.length === count ? `${count} frames` : `the ${frames.length} from frame ${first} on`;
    const amount = count === 1 ? 'the whole picture' : `${found} of ${among}`;
    listener.note?.(`resuming: found ${amount}`);
  }
  store.found += frames.length - wanted.size;
  return wanted;
}

/** Jobs differ in cost, so a short render is cut into this many for each thread. */
const JOBS_PER_THREAD = 16;
/** Frames are started ahead until each thread has this many pixels to work on. */
const PIXELS_AHEAD = 2 ** 21;

/** Resampling is under half of a zoom's work, so not every thread needs a `batch` of frames. */
function framesAhead({ threads }: Runner, { width, height }: Size, batch: number): number {
  const single = 1 + Math.ceil(threads * Math.min(2, PIXELS_AHEAD / (width * height)));
  return batch * Math.ceil(Math.max(single / batch, 1 + threads / 2));
}

/** The same context, but it reports no progress once `signal` has aborted. */
const until = (signal: AbortSignal, context: RenderContext): RenderContext => ({
  ...context,
  advance(share, detail) {
    if (!signal.aborted) context.advance(share, detail);
  },
});

/** Yields the `wanted` frames with their indices. Each plan is dropped as its frame starts. */
async function* renderSpan(
  { frames }: Span,
  plans: Map<number, FramePlan>,
  wanted: ReadonlyMap<number, string | undefined>,
  context: RenderContext,
  saverOf: (index: number) => Saver | undefined,
): AsyncGenerator<[number, Rendered]> {
  const { size } = frames[0]!;
  const batch = [...plans.values()].some(({ reuse }) => reuse) ? framesInBatch(size) : 1;
  function start([index, key]: [number, string | undefined]): Promise<Rendered> {
    const plan = plans.get(index);
    plans.delete(index);
    return renderFrame(frames[index]!, plan, key, { ...context, saver: saverOf(index) });
  }
  const ahead = (): number => framesAhead(context.runner, size, batch);
  for await (const [[index], rendered] of inOrder([...wanted], ahead, start, batch))
    yield [index, rendered];
}

/** Abandons a GPU that could render only some frames of a motionless view, since the view would flicker. */
async function keepViewsStill(frames: readonly Frame[], runner: Runner): Promise<void> {
  if (frames.length < 2 || !(await runner.usesGpu?.())) return;
  const gpu = runner.device ?? (await import('../backends/gpu-runner.js')).anyGpu;
  if (splitsStillView(frames, gpu))
    runner.abandonDevice?.(new GpuUnfit('can take only some frames of a view that holds still'));
}

/** The sequence's frames, in order. Only with a `store` is any work saved or found. */
export async function* renderFrames(
  sequence: Sequence,
  runner: Runner,
  listener: Listener = {},
  store?: Store,
): AsyncGenerator<Rendered> {
  for await (const [, frame] of numberedFrames(sequence, runner, listener, store && { store }))
    yield frame;
}

/**
 * Like `renderFrames`, but yields each frame's number in the clip too, and skips the frames that a saved
 * video segment holds.
 */
export async function* numberedFrames(
  sequence: Sequence,
  runner: Runner,
  listener: Listener,
  saving: Saving | undefined,
): AsyncGenerator<[number, Rendered]> {
  const { count, needs, substitute, onTile, memory = new Memory() } = sequence;
  let done = 0;
  const context: RenderContext = {
    runner,
    evaluator: new Evaluator(memory),
    substitute,
    onTile,
    needs,
    pieces: Math.ceil((JOBS_PER_THREAD * runner.threads) / count),
    advance(share, detail) {
      done += share;
      // The rounding keeps a sum of shares from ending just short of a whole frame.
      listener.progress?.(
        Math.round(done * 1e6) / 1e6,
        count === 1 || share === 0 ? detail : undefined,
      );
    },
    note: (message) => listener.note?.(message),
  };
  // Raw numbers are sampled at pixel centers, which a frame resampled from a strip does not have.
  const mayReuse = sequence.reuse === true && !needs.includes('numbers');
  const gpuPerturbs = await gpuRuleOf(runner, sequence);
  const tell = (detail?: string): void => context.advance(0, detail);
  const saverFor = (interim?: Interim): Saver | undefined =>
    saving && new Saver(saving.store, count === 1, (text) => context.note(text), interim);
  let lastOfSpan: readonly Frame[] = [];
  for await (const listed of spansOf(sequence, tell)) {
    const looking = { ...context, saver: saverFor() };
    const enough = await withEnoughIterations(listed.frames, looking);
    const span = { ...listed, frames: await withFits(enough, looking) };
    await keepViewsStill([...lastOfSpan, ...span.frames], runner);
    lastOfSpan = span.frames.slice(-1);
    const plan = (): Map<number, FramePlan> =>
      planFrames(span.frames, mayReuse, gpuPerturbs, runner.device);
    let plans = plan();
    const wanted = saving
      ? await claimFrames(sequence, span, plans, saving, listener)
      : new Map(span.frames.map((_, index) => [index, undefined]));
    if (wanted.size < span.frames.length) context.advance(span.frames.length - wanted.size);
    const first = (sequence.first ?? 0) + span.first;
    const saverOf = (index: number): Saver | undefined =>
      saverFor(saving?.videos?.interimOf(first + index));
    // If the GPU fails, its data is lost, so the frames that have not been yielded yet start again.
    for (const end = done + wanted.size; wanted.size > 0; done = end - wanted.size) {
      const attempt = new AbortController();
      const evaluator = new Evaluator<RenderContext>(memory);
      try {
        const attempted = { ...until(attempt.signal, context), evaluator };
        const frames = renderSpan(span, plans, wanted, attempted, saverOf);
        for await (const [index, rendered] of frames) {
          wanted.delete(index);
          yield [first + index, rendered];
        }
      } catch (error) {
        if (!(error instanceof GpuError) || !runner.abandonDevice) throw error;
        runner.abandonDevice(error);
        attempt.abort();
        plans = plan();
        for (const [index, { reuse }] of plans) if (!wanted.has(index)) reuse?.skip();
      } finally {
        evaluator.close();
      }
    }
  }
}
