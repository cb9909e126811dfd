// The keys of each caption, under `text.NAME`.
import { color } from '../../keys/color.js';
import { expressionIn, namesOf, type Expression } from '../../keys/expression.js';
import { fileName, readOnce } from '../../keys/files.js';
import { moving, type Group } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { textOf } from '../../keys/node.js';
import {
  listOf,
  NUMERIC,
  orAuto,
  orWord,
  real,
  seconds,
  share,
  type PictureType,
} from '../../keys/value-type.js';
import { FontFile } from '../../lettering/font.js';
import { PLACES, type Caption } from '../../lettering/typesetting.js';
import { Mistake } from '../../messages/mistakes.js';
import { findName, unknownName } from '../../messages/spelling.js';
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

/** `{key}` or `{formula}`, with `:decimals` or without, or else a doubled brace. */
export const FIELD = /\{\{|\}\}|\{([^{}:]*)(?::(\d{1,3}))?\}/g;

/** The formula in a field. Braces around a plain number, as in {1}, are text unless they ask for decimals. */
export function formulaInField(
  text: string,
  hasDecimals: boolean,
  params: readonly string[],
): Expression | undefined {
  const expression = expressionIn(text.trim(), params);
  return expression && (hasDecimals || namesOf(expression).length > 0 || /bulb/i.test(text))
    ? expression
    : undefined;
}

export const formulasIn = (say: string, params: readonly string[]): Expression[] =>
  [...say.matchAll(FIELD)].flatMap(
    ([, text, decimals]) => (text && formulaInField(text, Boolean(decimals), params)) || [],
  );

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

const middle = listOf(real(-10, 10), [0.5, 0.4]);

const place: PictureType<Caption['place']> = {
  ...middle,
  schema: {
    ...middle.schema,
    type: ['string', 'array'],
    examples: PLACES,
    accepts: { names: PLACES },
  },
  read(node, context) {
    if (typeof node.value !== 'string') return middle.read(node, context);
    const name = findName(textOf(node), PLACES);
    if (name) return name;
    throw new Mistake(unknownName('place', node.value, PLACES));
  },
};

const font: PictureType<FontFile> = {
  form: 'font',
  schema: { type: 'string', isPath: true },
  read(node, context) {
    const name = textOf(node);
    return readOnce(context, 'font', name, (path) => {
      const file = FontFile.of(fileName(name), context.files.bytes(path, LIMITS.fontBytes));
      if (file) return file;
      throw new Mistake(`${name} cannot be read as a font. Name a TrueType or OpenType file.`);
    });
  },
};

export const CAPTION_KEYS = {
  say: moving(words, '', 'step', 'The words. {view.zoom} prints that value of the picture.'),
  place: moving(
    place,
    'bottom-left',
    'list',
    'Where it stands: a name such as bottom-left (the default), or its middle as shares of the frame, such as [0.5, 0.4].',
  ),
  size: moving(
    captionSize,
    0.045,
    'linear',
    "The type's size, as a share of the frame's shorter side (default 0.045), or above 1 in pixels.",
  ),
  color: moving(color, [1, 1, 1], 'color', 'The color of the letters. Default white.'),
  opacity: moving(real(0, 1), 1, 'linear', 'How much of it shows, from 0 to 1 (the default).'),
  from: moving(seconds, 0, 'step', 'When it starts to appear. Default: the start.'),
  to: moving(orWord(seconds, ['end'], 'end'), 'end', 'step', 'When it has gone. Default: the end.'),
  fade: moving(seconds, 0, 'step', 'How long it takes to appear, and to go. Default 0.'),
  font: moving(
    orAuto(font),
    'auto',
    'step',
    'A font file, relative to the scene. The packaged fonts draw what it lacks.',
  ),
  shadow: moving(
    share(1),
    1,
    'linear',
    'The strength of its shadow, from 0 (false) to 1 (true, the default).',
  ),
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
