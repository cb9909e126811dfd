import { LIMITS } from '../../keys/limits.js';
import { NUMERIC, real, type PictureType } from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { grouped } from '../../messages/wording.js';

/** Any text, or none. */
export const words: PictureType<string> = {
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
export const captionSize: PictureType<number> = {
  ...written,
  range: [0, 1],
  read(node, context) {
    const size = written.read(node, context);
    return size > 1 ? Math.min(1, size / (context.ownSide ?? size)) : size;
  },
};
