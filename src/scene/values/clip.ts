import { readOnce } from '../../keys/files.js';
import { LIMITS } from '../../keys/limits.js';
import { parsed, textOf } from '../../keys/node.js';
import { parseRate } from '../../keys/numbers.js';
import { inNotation, scalar, whole, type ValueType } from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import type { Rate } from '../../numeric/rate.js';

/** Kept as text, since its meaning depends on the scene's fps and duration. */
export const time: ValueType<string> = {
  schema: { ...inNotation('time'), examples: ['2.5s', '250ms', '1:10', '48f'], minimum: 0 },
  read: textOf,
};

/** A time, or `audio` for the sound's length. */
export const duration: ValueType<string> = {
  ...time,
  schema: { ...time.schema, accepts: { notation: 'time', names: ['audio'] } },
};

export const rate: ValueType<Rate> = {
  schema: {
    ...inNotation('rate'),
    examples: [30, 60, '24000/1001'],
    minimum: 1 / LIMITS.fps,
    maximum: LIMITS.fps,
  },
  read: (node) => parsed(node, parseRate),
};

export const version: ValueType<number> = {
  schema: { type: 'number', narrower: { enum: [1] } },
  read(node, context) {
    const number = whole(1, Infinity).read(node, context);
    if (number === 1) return number;
    throw new Mistake(`this scene is in format ${number}, and only 1 is known. Upgrade orbitreel.`);
  },
};

/** A name to pass to ffmpeg, restricted so that it cannot be mistaken for an option or a filter. */
export function token(...examples: string[]): ValueType<string> {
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
export const soundFile: ValueType<string> = {
  schema: { type: 'string' },
  read: (node, context) =>
    readOnce(context, 'sound', textOf(node), (path) => context.files.findSound(path)),
};
