/**
 * Renders some frames of a scene, a span at a time:
 *
 *     each frame's pictures ─▶ settled by their kinds ─▶ final frames ─▶ nodes ─▶ the evaluator ─▶ buffers, in order
 */
import { sourceOfFrame, type Source } from '../engine/compositor.js';
import { Evaluator, type Listener } from '../engine/evaluator.js';
import type { Inherited } from '../engine/node.js';
import type { Memory } from '../engine/results.js';
import { GpuUnfit, type Runner } from '../engine/runner.js';
import type { SampleStore } from '../engine/samples.js';
import type { Interim, SavedWork } from '../engine/saver.js';
import type { Formats, FrameBuffer } from '../image/frame-buffer.js';
import { UsageError } from '../messages/mistakes.js';
import type { Size } from '../numeric/size.js';
import { picturesIn, type Frame } from '../picture/picture.js';
import { scenesIn } from '../scene/scene.js';
import { rendererOf } from './renderers.js';
import type { Selection } from './selection.js';
import { settled, type Plan } from './settle.js';
import { spansOf } from './spans.js';
import type { FrameRange } from './segments.js';

export interface Sequence extends Selection, Omit<Inherited, 'advance'> {
  readonly formats: Formats;
  /** Whether pictures may be built from samples that their frames share. */
  readonly reuse?: boolean;
  /** Whether to spend a little time on finding out if a clip will take long, and to say so. */
  readonly forecasts?: boolean;
  /** The results of earlier sequences, which this sequence adds to. */
  readonly memory?: Memory;
  readonly samples?: SampleStore | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The saved segments of a render's videos, which take the place of their frames. Frames have their clip's numbers. */
export interface VideoSegments {
  /** Gives each video its saved segments among the frames from `first` on, which have these keys. */
  restore(first: number, keys: readonly string[]): Promise<void>;
  /** Whether a frame that was passed to `restore` must be rendered. */
  lacks(frameNumber: number): boolean;
  /** The segment that a frame's work is kept for. Undefined if other outputs need the frame too. */
  interimOf(frameNumber: number): Interim | undefined;
}

/** The saved work that a render resumes from and adds to. */
export interface Saving {
  readonly store: SavedWork;
  readonly videos?: VideoSegments;
}

/** A render that keeps its samples must take them, so it cannot use the frames of one that did not. */
export const savedKeyOf = (source: Source, formats: Formats, { samples }: Sequence): string =>
  source.node(formats).key + (samples?.keepsAll ? ' with samples' : '');

/** Frames are started ahead until each thread has this many pixels to work on. */
const PIXELS_AHEAD = 2 ** 21;

/** The light and hits of the frames under way may take this share of a device's memory. */
const WORKING_SHARE = 0.2;

/** A zoom's frames start in batches. Over half of its work lies in their inputs, so half the threads get a batch. */
function framesAhead(
  { threads, device }: Runner,
  { width, height }: Size,
  batch: number,
  workingBytes: number,
): number {
  const single = 1 + Math.ceil(threads * Math.min(2, PIXELS_AHEAD / (width * height)));
  const wanted = Math.ceil(Math.max(single / batch, 1 + threads / 2));
  const room = WORKING_SHARE * (device?.heap.capacity ?? Infinity);
  const fitting = Math.floor(room / (batch * workingBytes));
  return batch * Math.max(1, Math.min(wanted, fitting));
}

/** Abandons a GPU that could render only some frames of a motionless view, since the view would flicker. */
async function keepViewsStill(frames: readonly Frame[], runner: Runner): Promise<void> {
  if (frames.length < 2 || !(await runner.usesGpu?.())) return;
  const { anyGpu, splitsStillView } = await import('./gpu-renderers.js');
  if (splitsStillView(frames, runner.device ?? anyGpu))
    runner.abandonDevice?.(new GpuUnfit('can take only some frames of a view that holds still'));
}

export function refuseNumbersOfPanels({ scene, formats }: Sequence): void {
  if (formats.includes('numbers') && scenesIn(scene).some(({ panels }) => panels.length > 0))
    throw new UsageError(
      'raw numbers are those of one picture, and this has panels. Render a panel as a scene of its own.',
    );
}

/** A span that is ready to render. Frames have their clip's numbers. */
export interface PlannedSpan extends FrameRange {
  /** The key of each frame. */
  readonly keys: readonly string[];
  /** Yields the frames of a part of the span in order, except those that a saved video segment holds. */
  render(part: FrameRange): AsyncGenerator<[number, FrameBuffer]>;
}

/** Plans each of the sequence's spans in turn. Only with `saving` is any work saved or found. */
export async function* plannedSpans(
  sequence: Sequence,
  runner: Runner,
  listener: Listener = {},
  { store, videos }: Partial<Saving> = {},
): AsyncGenerator<PlannedSpan> {
  const { count, size, signal } = sequence;
  const formats = sequence.formats.toSorted();
  refuseNumbersOfPanels(sequence);
  const evaluator = new Evaluator(runner, { ...sequence, ...listener, store });
  // Raw numbers are sampled at pixel centers, which a frame that is resampled does not have.
  const mayReuse = sequence.reuse === true && !formats.includes('numbers');
  await runner.usesGpu?.(sequence);
  const keyOf = (source: Source, asked: Formats): string => savedKeyOf(source, asked, sequence);
  let lastOfSpan: readonly Frame[] = [];
  for await (const span of spansOf(sequence, (detail) => evaluator.advance(0, detail), signal)) {
    const found = new Set<number>();
    let end = span.frames.length;
    const needsWork = (index: number): boolean => index < end && !found.has(index);
    const planning = { ...sequence, mayReuse, needsWork };
    const { frames, plan, forecast } = await settled(planning, span, evaluator.context());
    await keepViewsStill([...lastOfSpan, ...frames], runner);
    lastOfSpan = frames.slice(-1);
    const sourceOf = (index: number, pictures: Source[]): Source =>
      sourceOfFrame(frames[index]!, () => pictures.shift()!);
    const first = sequence.first + span.first;
    const isSaved =
      count > 1 || !picturesIn(frames[0]!).every((picture) => rendererOf(picture).savesStills);
    let unused: Plan | undefined = plan();
    const outlines = frames.map((_, index) => {
      const source = sourceOf(index, unused!.sourcesOf(index));
      return {
        key: keyOf(source, []),
        savedAs: store && isSaved ? keyOf(source, formats) : undefined,
        samples: sequence.samples ? source.samples() : [],
        together: source.together ?? 1,
      };
    });
    const keys = outlines.map(({ key }) => key);
    await videos?.restore(first, keys);
    const wanted: number[] = [];
    for (const [index, { savedAs }] of outlines.entries()) {
      const isLacking = videos?.lacks(first + index) ?? true;
      if (isLacking) wanted.push(index);
      // Saved frames are claimed before any new work is saved, which could evict them.
      if (!isLacking || (savedAs && evaluator.claim(savedAs))) found.add(index);
    }
    if (found.size > 0) listener.note?.(resumingNote(found.size, span.first, frames.length, count));
    const encoded = frames.length - wanted.length;
    listener.found?.(encoded);
    if (encoded > 0) evaluator.advance(encoded);

    if (sequence.forecasts && count > 1) await forecast();
    sequence.samples?.expect(
      outlines.flatMap(({ samples }) => samples),
      frames.length / count,
    );

    const together = outlines.reduce((most, outline) => Math.max(most, outline.together), 1);
    async function* render(part: FrameRange): AsyncGenerator<[number, FrameBuffer]> {
      const start = part.first - first;
      end = start + part.count;
      // A plan serves once, since its sources are taken.
      let current = unused ?? plan();
      unused = undefined;
      let workingBytes = 0;
      const stream = evaluator.stream({
        frames: wanted.filter((index) => index >= start && index < end),
        goalOf(index) {
          const source = sourceOf(index, current.take(index));
          workingBytes = source.workingBytes ?? 0;
          const interim = (): Interim | undefined => videos?.interimOf(first + index);
          const savedAs = store && isSaved ? keyOf(source, formats) : undefined;
          const keepsInputs = frames[index]!.parts?.some(({ weight }) => weight < 1);
          return {
            node: source.node(formats),
            shares: source.shares(),
            savedAs,
            interim,
            keepsInputs,
          };
        },
        replan: () => void (current = plan()),
        ahead: () => framesAhead(runner, size, together, workingBytes),
        together,
      });
      for await (const [index, buffer] of stream) yield [first + index, buffer];
    }
    yield { first, count: frames.length, keys, render };
  }
}

/** The frames of all the `plannedSpans`, in order. */
export async function* numberedFrames(
  ...what: Parameters<typeof plannedSpans>
): AsyncGenerator<[number, FrameBuffer]> {
  for await (const span of plannedSpans(...what)) yield* span.render(span);
}

/** Says how many frames were `found` in a span of `length` frames from index `first`, of `count` in all. */
export function resumingNote(found: number, first: number, length: number, count: number): string {
  if (count === 1) return 'resuming: found the whole picture';
  return `resuming: found ${found} of ${length === count ? `${count} frames` : `the ${length} from frame ${first} on`}`;
}

/** The sequence's frames, in order. Only with a `store` is any work saved or found. */
export async function* renderFrames(
  sequence: Sequence,
  runner: Runner,
  listener?: Listener,
  store?: SavedWork,
): AsyncGenerator<FrameBuffer> {
  for await (const [, frame] of numberedFrames(sequence, runner, listener, { store })) yield frame;
}

/** The only frame of a sequence. */
export async function renderOne(sequence: Sequence, runner: Runner): Promise<FrameBuffer> {
  for await (const frame of renderFrames(sequence, runner)) return frame;
  throw new Error('the frame was not rendered');
}

/** The selection's frames as they will be rendered, with all that depends on their orbits filled in. */
export async function finalFrames(
  selection: Selection,
  runner: Runner,
  listener?: Listener,
): Promise<Frame[]> {
  const planning = { ...selection, mayReuse: false, needsWork: () => true };
  const context = new Evaluator(runner, { ...selection, ...listener }).context();
  const frames: (readonly Frame[])[] = [];
  for await (const span of spansOf(selection))
    frames.push((await settled(planning, span, context)).frames);
  return frames.flat();
}
