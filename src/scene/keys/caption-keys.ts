// The keys of each caption, under `text.NAME`.
import { color } from '../../keys/color.js';
import { moving, type Group } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { choice, NUMERIC, real, type PictureType } from '../../keys/value-type.js';
import { PLACES } from '../../lettering/typesetting.js';
import { Mistake } from '../../messages/mistakes.js';
import { grouped } from '../../messages/wording.js';

/** Any text, or none. */
const words: PictureType<string> = {
  form: 'words',
  schema: {
    type: [...NUMERIC, 'boolean', 'null'],
    examples: ['zoom {view.zoom}'],
    narrower: { maxLength: LIMITS.captionLength },
  },
  read({ value }) {
    if (typeof value !== 'string') throw new Mistake('put these words in quotes.');
    if (value.length <= LIMITS.captionLength) return value;
    throw new Mistake(
      `a caption has at most ${grouped(LIMITS.captionLength)} characters. Shorten it.`,
    );
  },
};

const written = real(0, LIMITS.side);

/**
 * A size above 1 is in pixels at the scene's own size. It is converted to a share of the shorter side, so
 * that the caption scales with the frame.
 */
const captionSize: PictureType<number> = {
  ...written,
  range: [0, 1],
  read(node, context) {
    const size = written.read(node, context);
    return size > 1 ? Math.min(1, size / (context.ownSide ?? size)) : size;
  },
};

export const CAPTION_KEYS = {
  say: moving(words, '', 'step', 'The words. {view.zoom} prints that value of the picture.'),
  place: moving(
    choice(...PLACES),
    'bottom-left',
    'step',
    'Where in the frame it stands. Default bottom-left.',
  ),
  size: moving(
    captionSize,
    0.045,
    'linear',
    "The type's size, as a share of the frame's shorter side (default 0.045), or above 1 in pixels.",
  ),
  color: moving(color, [1, 1, 1], 'color', 'The color of the letters. Default white.'),
  opacity: moving(real(0, 1), 1, 'linear', 'How much of it shows, from 0 to 1 (the default).'),
};

export const CAPTIONS: Group<typeof CAPTION_KEYS> = {
  section: 'text',
  noun: 'caption',
  example: '{ say: "zoom {view.zoom}", place: bottom-left }',
  keys: CAPTION_KEYS,
  shorthand: 'say',
  most: LIMITS.captions,
  cureForTooMany: 'Let one say several things in turn, by keyframes.',
};
