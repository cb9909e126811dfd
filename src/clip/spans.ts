/** A clip is planned a span at a time, so that even the longest starts soon, and in little memory. */
import { runtime } from '#runtime';
import type { Renderer, Span, Subject } from '../engine/renderer.js';
import type { Picture } from '../picture/picture.js';
import { rendererOf } from './renderers.js';
import { endOf, segmentAt } from './segments.js';
import type { Selection, StagedSubject, Stream } from './selection.js';

/**
 * Once a span reaches this many frames, cross-faded pictures or coordinate digits, it ends with the current
 * video segment. Frames share work only within a span, so a span's end must depend on neither the clock nor
 * the outputs.
 */
const SPAN = { frames: 2 ** 14, pictures: 2 ** 15, digits: 2 ** 25 };
const MS_BETWEEN_BREATHS = 100;

/** Consecutive frames, each as its pictures. `first` is the index of the first in the selection. */
export interface ListedSpan {
  readonly first: number;
  readonly frames: readonly (readonly StagedSubject[])[];
}

/**
 * Counts a frame's coordinate digits. Each frame stores a moving point with all the digits of its
 * endpoints.
 */
function digitsIn(pictures: readonly Subject[]): number {
  return pictures
    .flatMap(({ value: { view, dynamics } }) => [
      view.center,
      dynamics.julia ?? [],
      Object.values(dynamics.params),
    ])
    .flat()
    .reduce((sum, { re, im }) => sum + re.length + im.length, 0);
}

/**
 * Evaluates each frame once. `tell` gets a progress message during a long wait, and no argument at its end.
 */
export async function* spansOf(
  whole: Pick<Selection, 'first' | 'count' | 'cuts' | 'subjects'>,
  tell: (detail?: string) => void = () => undefined,
  signal?: AbortSignal,
): AsyncGenerator<ListedSpan> {
  const endOfSegment = (index: number): number =>
    endOf(segmentAt(whole, whole.first + index)) - whole.first;
  for (let index = 0; index < whole.count;) {
    const span = { first: index, frames: [] as StagedSubject[][] };
    let end = endOfSegment(Math.min(whole.count, index + SPAN.frames) - 1);
    const started = performance.now();
    let breathed = started;
    for (let digits = 0, pictures = 0; index < end; index++) {
      // Planning runs no jobs, so closing the runner would not stop it.
      signal?.throwIfAborted();
      const frame = whole.subjects(index);
      span.frames.push(frame);
      digits += digitsIn(frame);
      pictures += frame.length;
      if (digits >= SPAN.digits || pictures > SPAN.pictures) end = endOfSegment(index);
      if (index + 1 === end || performance.now() - breathed < MS_BETWEEN_BREATHS) continue;
      tell(`planning frame ${index + 1}`);
      // Yields to the event loop, so that Ctrl-C or an abort is noticed.
      await runtime.nextTurn();
      breathed = performance.now();
    }
    if (breathed > started) tell();
    yield span;
  }
}

/** Each stream's own frames within a span. Its `first` is an index in the span. */
export function streamsIn(frames: ListedSpan['frames']): (ListedSpan & Stream)[] {
  const streams = new Map<string, Stream & { first: number; frames: StagedSubject[][] }>();
  for (const [index, subjects] of frames.entries())
    for (const subject of subjects) {
      const { id } = subject.stream;
      if (!streams.has(id)) streams.set(id, { ...subject.stream, first: index, frames: [] });
      const own = streams.get(id)!;
      while (own.first + own.frames.length <= index) own.frames.push([]);
      own.frames.at(-1)!.push(subject);
    }
  return [...streams.values()];
}

/** One kind's pictures among some frames, in order. */
export function subjectsOf<P extends Picture, S>(
  renderer: Renderer<P, S>,
  frames: ListedSpan['frames'],
): Span<P, S>['subjects'] {
  return frames.flatMap((pictures, frame) =>
    pictures
      .filter(({ value }) => rendererOf(value) === renderer)
      .map(({ weight, value, surroundings }) => ({
        ...({ weight, value, surroundings } as Subject<P, S>),
        frame,
        isAlone: pictures.length === 1,
      })),
  );
}
