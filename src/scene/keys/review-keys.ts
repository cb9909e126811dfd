// The keys under `review`, which choose what `render diff` shows and what it lets pass.
import { DENSITY_LIMITS } from '../../density/modes.js';
import { size } from '../../keys/geometry.js';
import { key, type Settings } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { childOf, textOf, type Node } from '../../keys/node.js';
import { NUMERIC, real, time, whole, type ValueType } from '../../keys/value-type.js';
import { Mistake, type Report } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { grouped, quoted } from '../../messages/wording.js';
import { framesToSeconds, type Rate } from '../../numeric/rate.js';
import type { Size } from '../../numeric/size.js';

/** Up to a share `pixels` of a frame may differ by more than `levels` of 255. */
export interface Allowance {
  readonly levels: number;
  readonly pixels: number;
}

export type Tolerance = 'auto' | 'exact' | 'grain' | Allowance;

export interface ReviewSettings {
  /** Seconds. */
  readonly times?: readonly number[];
  readonly size?: Size;
  readonly samples?: number;
  readonly tolerance: Tolerance;
}

const WORDS = ['auto', 'exact', 'grain'] as const;

/** A list of times, or the step between them: a time, or one frame for `all`. */
type Times = { readonly listed: readonly Node[] } | { readonly every: Node | 'frame' };

const times: ValueType<Times> = {
  schema: {
    type: ['array', 'object', ...NUMERIC],
    items: time.schema,
    maxItems: LIMITS.reviewFrames,
    properties: { every: { description: 'The time between compared frames.', ...time.schema } },
    additionalProperties: false,
    examples: ['all'],
    accepts: { notation: 'time', names: ['all'] },
    narrower: { minItems: 1, minimum: 0 },
  },
  read(node) {
    if (typeof node.value === 'string')
      return findName(textOf(node), ['all']) ? { every: 'frame' } : { listed: [node] };
    const every = childOf(node, 'every');
    if (every) return { every };
    if (Array.isArray(node.value) && node.value.length > 0) return { listed: node.value };
    throw new Mistake('there is no time here. Write it like [0s, 2.5s], { every: 1s } or all.');
  },
};

const smallSize: ValueType<Size> = {
  schema: { ...size.schema, examples: ['320x180'] },
  read(node, context) {
    const value = size.read(node, context);
    if (Math.max(value.width, value.height) <= LIMITS.reviewSide) return value;
    const most = grouped(LIMITS.reviewSide);
    throw new Mistake(`a reviewed frame has at most ${most} pixels a side. Use a smaller size.`);
  },
};

const levels = whole(0, 255);
const share = real(0, 1, 'percent');

const tolerance: ValueType<Tolerance> = {
  schema: {
    type: [...NUMERIC, 'object'],
    properties: {
      levels: { description: 'How far a color may move unnoticed, of 255.', ...levels.schema },
      pixels: { description: 'The share of pixels that may move further: 0.5%.', ...share.schema },
    },
    additionalProperties: false,
    examples: [...WORDS, '0.5%'],
    accepts: { notation: 'percent', names: WORDS },
    narrower: { minimum: 0, maximum: 1 },
  },
  read(node, context) {
    if (typeof node.value !== 'string') {
      const [far, many] = [childOf(node, 'levels'), childOf(node, 'pixels')];
      return {
        levels: far ? levels.read(far, context) : 0,
        pixels: many ? share.read(many, context) : 0,
      };
    }
    const text = textOf(node);
    const word = findName(text, WORDS);
    if (word) return word;
    if (!/^[a-z]/i.test(text)) return { levels: 0, pixels: share.read(node, context) };
    throw new Mistake(unknownName('tolerance', text, WORDS));
  },
};

export const REVIEW_KEYS = {
  'review.times': key(
    times,
    'The times whose pixels are compared: a list, { every: 1s } or all. Default: the start, the end, each keyframe and the midpoints between.',
  ),
  'review.size': key(smallSize, "The compared frames' size. Default: 160 pixels on the long side."),
  'review.samples': key(
    whole(1, DENSITY_LIMITS.samples, 'count'),
    "Orbits drawn for a compared density frame. Default: the scene's own, up to 1M.",
  ),
  'review.tolerance': key(
    tolerance,
    'What counts as the same: auto (the default; exact on the CPU), exact, grain, a share of pixels such as 0.5%, or { levels, pixels }.',
  ),
};

interface Length {
  readonly duration: number;
  readonly frames: number;
  readonly fps: Rate;
  /** The clip's end in seconds, plus a margin for rounding. */
  readonly end: number;
}

function secondsIn(
  chosen: Times,
  { duration, end, frames, fps }: Length,
  toSeconds: (time: string) => number,
  report: Report,
): number[] {
  function within(node: Node): number {
    const seconds = toSeconds(textOf(node));
    if (seconds <= end) return seconds;
    throw new Mistake(`${quoted(textOf(node))} is past the end. Use a time within the clip.`);
  }
  if ('listed' in chosen)
    return chosen.listed.flatMap((node) => report.attempt(node.place, () => within(node)) ?? []);

  const { every } = chosen;
  const step = every === 'frame' ? framesToSeconds(1, fps) : toSeconds(textOf(every));
  if (duration === 0) return [0];
  if (!(step > 0))
    throw new Mistake('the step must be longer than 0. Write it like { every: 1s }.');
  const length = every === 'frame' ? frames : Math.floor(end / step) + 1;
  if (length > LIMITS.reviewFrames)
    throw new Mistake(
      `that is ${grouped(length)} frames to draw, and the limit is ${grouped(LIMITS.reviewFrames)}. Use a longer step, as in { every: 1s }. The values of every frame are compared anyway.`,
    );
  return Array.from({ length }, (_, n) =>
    every === 'frame' ? framesToSeconds(n, fps) : Math.min(duration, n * step),
  );
}

export function readReview(
  settings: Settings<typeof REVIEW_KEYS>,
  length: Length,
  toSeconds: (time: string) => number,
  report: Report,
): ReviewSettings {
  const chosen = settings['review.times'];
  return {
    times:
      chosen &&
      report.attempt(chosen.place, () => secondsIn(chosen.value, length, toSeconds, report)),
    size: settings['review.size']?.value,
    samples: settings['review.samples']?.value,
    tolerance: settings['review.tolerance']?.value ?? 'auto',
  };
}
