// The keys under `review`, which choose what `render diff` shows and what it lets pass.
import type { Size } from '../../numeric/size.js';
import { time } from '../values/clip.js';
import { childOf, type Node } from '../yaml/document.js';
import { NUMERIC, real, textOf, whole, type ValueType } from '../values/value-type.js';
import { size } from '../values/geometry.js';
import { key } from './key.js';
import { LIMITS } from '../limits.js';
import { Mistake, type Report } from '../messages/mistakes.js';
import type { ReviewSettings, Tolerance } from '../scene.js';
import type { Settings } from '../settings.js';
import { findName, unknownName } from '../messages/spelling.js';
import { grouped, quoted } from '../messages/wording.js';

const WORDS = ['auto', 'exact', 'grain'] as const;

const times: ValueType<readonly Node[]> = {
  schema: {
    type: ['array', ...NUMERIC],
    items: time.schema,
    maxItems: LIMITS.reviewFrames,
    accepts: time.schema.accepts,
    narrower: { minItems: 1, minimum: 0 },
  },
  read(node) {
    const items = Array.isArray(node.value) ? node.value : [node];
    if (items.length === 0) throw new Mistake('there is no time here. Write it like [0s, 2.5s].');
    return items;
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
    'The times to compare. Default: the start, the end, each keyframe and the midpoints between.',
  ),
  'review.size': key(smallSize, "The compared frames' size. Default: 160 pixels on the long side."),
  'review.samples': key(
    whole(1, LIMITS.samples, 'count'),
    "Orbits drawn for a compared density frame. Default: the scene's own, up to 1M.",
  ),
  'review.tolerance': key(
    tolerance,
    'What counts as the same: auto (the default; exact on the CPU), exact, grain, a share of pixels such as 0.5%, or { levels, pixels }.',
  ),
};

export function readReview(
  settings: Settings<typeof REVIEW_KEYS>,
  toSeconds: (time: string) => number,
  end: number,
  report: Report,
): ReviewSettings {
  const secondsOf = (node: Node): number => {
    const seconds = toSeconds(textOf(node));
    if (seconds <= end) return seconds;
    throw new Mistake(`${quoted(textOf(node))} is past the end. Use a time within the clip.`);
  };
  return {
    times: settings['review.times']?.value.flatMap(
      (node) => report.attempt(node.place, () => secondsOf(node)) ?? [],
    ),
    size: settings['review.size']?.value,
    samples: settings['review.samples']?.value,
    tolerance: settings['review.tolerance']?.value ?? 'auto',
  };
}
