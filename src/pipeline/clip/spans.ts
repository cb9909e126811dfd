/** A clip is planned a span at a time, so that even the longest starts soon, and in little memory. */
import { setImmediate as breathe } from 'node:timers/promises';
import { segmentAt } from '../../output/segments.js';
import type { Frame } from '../../timeline/frame.js';

/**
 * Once a span reaches this many frames, cross-faded pictures or coordinate digits, it ends with the current
 * video segment. Frames share work only within a span, so a span's end must depend on neither the clock nor
 * the outputs.
 */
const SPAN = { frames: 2 ** 14, pictures: 2 ** 15, digits: 2 ** 25 };
const MS_BETWEEN_BREATHS = 100;

export interface Span {
  /** The index in the sequence of the span's first frame. */
  readonly first: number;
  readonly frames: readonly Frame[];
}

/**
 * Counts a frame's coordinate digits. Each frame stores a moving point with all the digits of its
 * endpoints.
 */
function digitsIn({ pictures }: Frame): number {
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
  sequence: { readonly first?: number; readonly count: number; frame(index: number): Frame },
  tell: (detail?: string) => void,
): AsyncGenerator<Span> {
  const whole = { first: sequence.first ?? 0, count: sequence.count };
  const endOfSegment = (index: number): number => {
    const { first, count } = segmentAt(whole, whole.first + index);
    return first + count - whole.first;
  };
  for (let index = 0; index < sequence.count;) {
    const span = { first: index, frames: [] as Frame[] };
    let end = endOfSegment(Math.min(sequence.count, index + SPAN.frames) - 1);
    const started = performance.now();
    let breathed = started;
    for (let digits = 0, pictures = 0; index < end; index++) {
      const frame = sequence.frame(index);
      span.frames.push(frame);
      digits += digitsIn(frame);
      pictures += frame.pictures.length;
      if (digits >= SPAN.digits || pictures > SPAN.pictures) end = endOfSegment(index);
      if (index + 1 === end || performance.now() - breathed < MS_BETWEEN_BREATHS) continue;
      tell(`planning frame ${index + 1}`);
      // Yields to the event loop, so that Ctrl-C or an abort is noticed.
      await breathe();
      breathed = performance.now();
    }
    if (breathed > started) tell();
    yield span;
  }
}
