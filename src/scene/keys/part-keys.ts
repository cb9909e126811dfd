/** The keys that divide a scene into parts: shots in time, and panels in the frame. */
import { color } from '../../keys/color.js';
import { key, moving } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { textOf, type Node } from '../../keys/node.js';
import {
  listOf,
  orAuto,
  orWord,
  real,
  time,
  whole,
  withSchema,
  type PictureType,
  type ValueType,
} from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { quoted } from '../../messages/wording.js';

export const LAYOUT_KEYS = {
  'layout.columns': moving(
    orAuto(whole(1, LIMITS.panels)),
    'auto',
    'step',
    'How many panels stand side by side. Default: what suits the frame.',
  ),
  'layout.gap': moving(
    real(0, 0.5),
    0.008,
    'linear',
    "The space between panels, as a share of the frame's shorter side. Default 0.008.",
  ),
  'layout.background': moving(
    orAuto(color),
    'auto',
    'color',
    'The color behind the panels. Default: black, or transparent if a panel is.',
  ),
};

const shares = listOf(real(0, 1), [0.7, 0.05, 0.25, 0.25]);
/** Shares such as 0.7 and 0.3 may add up to a little over 1. */
const ROUNDING = 1e-9;

const box: PictureType<readonly number[]> = {
  ...shares,
  read(node, context) {
    const values = shares.read(node, context);
    const [left = 0, top = 0, width = 0, height = 0] = values;
    if (Math.max(left + width, top + height) <= 1 + ROUNDING) return values;
    throw new Mistake(
      'this box leaves the frame. It is [left, top, width, height], so keep left + width and top + height within 1.',
    );
  },
};

export const BOX_KEY = moving(
  withSchema(orWord(box, ['auto'], 'auto'), { type: ['array', 'string'] }),
  'auto',
  'list',
  'Makes the panel an inset, over the others: [left, top, width, height], as shares of the frame.',
);

const BLENDS = {
  dissolve: 'How long the two shots are mixed.',
  fade: 'How long it takes to fade the last shot to black, and this one in.',
  wipe: 'How long this shot takes to cover the last, from the left.',
};

export type TransitionKind = keyof typeof BLENDS;

/** A transition's kind, and its length as written. Null is a cut. */
const transition: ValueType<{ kind: TransitionKind; length: Node } | null> = {
  schema: {
    type: ['string', 'object'],
    properties: Object.fromEntries(
      Object.entries(BLENDS).map(([name, description]) => [name, { description, ...time.schema }]),
    ),
    additionalProperties: false,
    examples: ['cut', { dissolve: '1s' }],
    accepts: { names: ['cut'] },
    narrower: { maxProperties: 1 },
  },
  read(node) {
    const cure = 'Write cut, { dissolve: 1s }, { fade: 1s } or { wipe: 1s }.';
    if (!(node.value instanceof Map)) {
      if (findName(textOf(node), ['cut'])) return null;
      throw new Mistake(`${quoted(textOf(node))} is not a transition. ${cure}`);
    }
    const [only, other] = node.value;
    if (!only || other) throw new Mistake(`a shot has one transition. ${cure}`);
    return { kind: only[0] as TransitionKind, length: only[1] };
  },
};

export const SHOT_KEYS = {
  from: key(time, "The time on the shot's own clock at which it starts. Default 0."),
  duration: key(time, 'How long the shot plays. Default: the rest of its own length.'),
  length: key(
    withSchema(time, { accepts: { notation: 'time', names: ['audio'] } }),
    "The shot's own length, which u and percentages refer to. Default: the duration of the scene that it extends, or else its end.",
  ),
  transition: key(
    transition,
    'The way in: cut (the default), { dissolve: 1s }, { fade: 1s } or { wipe: 1s }.',
  ),
};

export const shotName = (index: number): string => `shot ${index + 1}`;
