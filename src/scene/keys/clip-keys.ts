/** The keys that hold for a whole clip, and those of a keyframe, with their types of value. */
import { readOnce } from '../../keys/files.js';
import { frameSize } from '../../keys/geometry.js';
import { key, shorthand } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { itemsOf, parsed, textOf, type Node } from '../../keys/node.js';
import { parseRate } from '../../keys/numbers.js';
import {
  choice,
  inNotation,
  orAuto,
  parseReal,
  real,
  scalar,
  time,
  tupleOf,
  whole,
  withSchema,
  type ValueType,
} from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
import { grouped, quoted } from '../../messages/wording.js';
import type { Rate } from '../../numeric/rate.js';
import { drives } from './formulas.js';
import { REVIEW_KEYS } from './review-keys.js';

/** A time, or `audio` for the sound's length. */
const duration = withSchema(time, { accepts: { notation: 'time', names: ['audio'] } });

const rate: ValueType<Rate> = {
  schema: {
    ...inNotation('rate'),
    examples: [30, 60, '24000/1001'],
    minimum: 1 / LIMITS.fps,
    maximum: LIMITS.fps,
  },
  read: (node) => parsed(node, parseRate),
};

const version: ValueType<number> = {
  schema: { type: 'number', narrower: { enum: [1] } },
  read(node, context) {
    const number = whole(1, Infinity).read(node, context);
    if (number === 1) return number;
    throw new Mistake(`this scene is in format ${number}, and only 1 is known. Upgrade orbitreel.`);
  },
};

/** A name to pass to ffmpeg, restricted so that it cannot be mistaken for an option or a filter. */
function token(...examples: string[]): ValueType<string> {
  return scalar(
    (text) => {
      if (/^[a-z\d][\w-]{0,63}$/i.test(text)) return text.toLowerCase();
      throw new Mistake(
        `${quoted(text)} is not a plain name. Write it like ${examples.join(', ')}.`,
      );
    },
    'token',
    examples,
  );
}

/** An absolute path. */
const soundFile: ValueType<string> = {
  schema: { type: 'string', isPath: true },
  read: (node, context) =>
    readOnce(context, 'sound', textOf(node), (path) => context.files.findSound(path)),
};

export const DEFAULT_SIZE = { width: 1280, height: 720 };
export const DEFAULT_PAPER_DPI = 300;
export const DEFAULT_FPS = { numerator: 30, denominator: 1 };

const markers: ValueType<ReadonlyMap<string, Node>> = {
  schema: {
    type: ['object', 'null'],
    additionalProperties: { description: 'A time, such as 36s.', ...time.schema },
    narrower: { maxProperties: LIMITS.markers },
  },
  read({ value }) {
    const named = value instanceof Map ? value : new Map<string, Node>();
    if (named.size <= LIMITS.markers) return named;
    throw new Mistake(`a scene has at most ${grouped(LIMITS.markers)} markers. Use fewer.`);
  },
};

/** The keys that hold for a whole clip, and that each shot of a film has for itself. */
export const PLAYBACK_KEYS = {
  loop: key(
    choice(false, true),
    'true brings every value back to its start by the end of the clip.',
  ),
  drive: key(
    drives,
    'Formulas that give keys their values, from t, u, value, and the level, bass, mid, treble, beat and beats of the audio.',
  ),
  antialias: key(
    orAuto(whole(1, 16)),
    "Samples along a pixel's side, from 1 (off) to 16. auto, the default, samples where needed.",
  ),
  markers: key(
    markers,
    'Names for times, such as { chorus: 36s }. Any time may then be chorus, or chorus + 2s.',
  ),
  fade: shorthand(
    time,
    ['fade.in', 'fade.out'],
    'How long the picture and the sound take to fade in, and out.',
  ),
  'fade.in': key(
    time,
    'How long the picture takes to rise from black, and the sound from silence.',
  ),
  'fade.out': key(time, 'How long the picture takes to sink to black, and the sound to silence.'),
};

export const CLIP_KEYS = {
  version: key(version, 'The scene format: 1.'),
  size: key(
    frameSize,
    'The frame in pixels: 1280x720 (the default), 1080p, 4k. Or on paper, at output.dpi: 90x60cm, 36x24in.',
  ),
  fps: key(
    rate,
    'Frames a second: 30 (the default), 29.97, 24000/1001. Kept as an exact fraction.',
  ),
  duration: key(
    duration,
    "The clip's length, or audio for that of the sound. Default: the last keyframe's time, or else a still.",
  ),
  ...PLAYBACK_KEYS,
  audio: shorthand(soundFile, ['audio.file'], 'A sound file for the video, relative to the scene.'),
  'audio.file': key(soundFile, 'The sound file, relative to the scene.'),
  'audio.start': key(time, 'The time in the sound at which the clip starts. Default 0.'),
  'output.codec': key(token('libx264', 'libx265'), 'The video encoder, such as libx265.'),
  'output.crf': key(
    real(0, 63),
    "The encoder's quality, from 0 to 63. Lower is better and larger.",
  ),
  'output.preset': key(token('fast', 'slow'), "The encoder's effort, such as slow."),
  'output.pixel-format': key(
    token('yuv420p', 'yuv444p'),
    "ffmpeg's pixel format, such as yuv444p.",
  ),
  'output.depth': key(choice(8, 10, 16), 'Bits for each color channel: 8, 10 or 16.'),
  'output.dpi': key(
    real(1, 65535),
    "A picture's print density, in pixels an inch. Default: 300 for a size on paper, and else none.",
  ),
  'output.scene': key(
    choice(true, false),
    "false leaves the scene's values out of pictures and videos. Default: true.",
  ),
  ...REVIEW_KEYS,
};

/** x1, y1, x2, y2, as in CSS. */
type BezierPoints = readonly [number, number, number, number];
export type Ease = 'linear' | 'hold' | 'smooth' | BezierPoints;

/** With x at thirds, time runs evenly along the curve, so these are t², 2t − t² and 3t² − 2t³. */
const EASES: Readonly<Record<string, Ease>> = {
  linear: 'linear',
  in: [1 / 3, 0, 2 / 3, 1 / 3],
  out: [1 / 3, 2 / 3, 2 / 3, 1],
  'in-out': [1 / 3, 0, 2 / 3, 1],
  hold: 'hold',
  smooth: 'smooth',
};
export const EASE_NAMES = Object.keys(EASES);
const OVERSHOOT = 10;

export const easeNamed = (text: string): string | undefined =>
  EASE_NAMES.find((name) => findName(text, [name, `ease-${name}`]));

const ease: ValueType<Ease> = {
  schema: {
    type: ['string', 'array'],
    items: real(-OVERSHOOT, OVERSHOOT).schema,
    examples: EASE_NAMES,
    accepts: { names: EASE_NAMES.flatMap((name) => [name, `ease-${name}`]) },
    narrower: tupleOf(4),
  },
  read(node) {
    if (!Array.isArray(node.value)) {
      const text = textOf(node);
      const name = easeNamed(text);
      if (!name) throw new Mistake(unknownName('ease', text, EASE_NAMES));
      return EASES[name]!;
    }
    const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = itemsOf(node, 4, '[0.4, 0, 0.2, 1]').map((item) =>
      parsed(item, parseReal),
    );
    if ([x1, x2].some((x) => x < 0 || x > 1) || [y1, y2].some((y) => Math.abs(y) > OVERSHOOT)) {
      const cure = `Keep each x from 0 to 1, and each y within ±${OVERSHOOT}.`;
      throw new Mistake(`these Bézier points [x1, y1, x2, y2] are out of range. ${cure}`);
    }
    return [x1, y1, x2, y2];
  },
};

export const KEYFRAME_KEYS = {
  at: key(
    time,
    'When the picture has these values: 2.5s, 250ms, 1:10, 48f, 50%, or +5s after the keyframe above.',
  ),
  over: key(time, 'Its values hold until this long before it, and then move.'),
  ease: key(
    ease,
    'The way into this keyframe: linear (the default), in, out, in-out, hold, smooth, or Bézier points.',
  ),
};
