/** The keys of what is drawn on the plane: marks, axes and the legend. */
import { color } from '../../keys/color.js';
import { namesOf, readExpression, type Expression } from '../../keys/expression.js';
import { moving, shorthand, type Group } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { parsed } from '../../keys/node.js';
import {
  NUMERIC,
  orAuto,
  orWord,
  parseReal,
  real,
  share,
  type PictureType,
} from '../../keys/value-type.js';
import { Mistake } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { pointOrOff } from '../../picture/keys.js';
import { captionSize, words } from './caption-keys.js';

const curve: PictureType<Expression> = {
  form: 'expression',
  schema: { type: NUMERIC, examples: ['exp(2*pi*i*s)'] },
  read(node, context) {
    const expression = readExpression(node, context, ['s']);
    if (namesOf(expression).includes('s')) return expression;
    throw new Mistake('a curve is a formula of s, which runs from 0 to 1, as in exp(2*pi*i*s).');
  },
};

function parseTurns(text: string): number {
  const [top = '', bottom = '1', extra] = text.split('/');
  const turns = parseReal(top) / parseReal(bottom);
  if (extra === undefined && turns >= 0 && turns <= 1) return turns;
  throw new Mistake(
    `${quoted(text)} is not an angle in turns. Write one from 0 to 1, such as 1/7.`,
  );
}

const turns: PictureType<number> = {
  form: 'real',
  schema: { type: NUMERIC, examples: ['1/7'], minimum: 0, maximum: 1 },
  read: (node) => parsed(node, parseTurns),
};

export const MARK_KEYS = {
  point: moving(
    pointOrOff,
    null,
    'complex',
    'A dot at this point, which may be a formula of params.',
  ),
  orbit: moving(
    real(0, LIMITS.orbitSteps),
    0,
    'linear',
    "How many steps of the point's orbit to draw, joined by lines. Default 0.",
  ),
  curve: moving(
    orWord(curve, ['none'], null),
    null,
    'fade',
    'A curve: a formula of s, which runs from 0 to 1.',
  ),
  ray: moving(
    orWord(turns, ['none'], null),
    null,
    'linear',
    'The external ray of z^2 + c at this angle in turns, such as 1/7.',
  ),
  label: moving(words, '', 'step', 'Words beside it, written as a caption is.'),
  color: moving(
    orAuto(color),
    'auto',
    'color',
    'The color of its lines, dots and label. Default: white, or black on a light ground.',
  ),
  size: moving(
    captionSize,
    0.032,
    'linear',
    "Its label's size, as a share of the shorter side (default 0.032), or above 1 in pixels. Dots and lines grow with it.",
  ),
  opacity: moving(real(0, 1), 1, 'linear', 'How much of it shows, from 0 to 1 (the default).'),
};

export const MARKS: Group<typeof MARK_KEYS> = {
  section: 'marks',
  noun: 'mark',
  example: '{ point: -0.75+0.1i, orbit: 60, label: c }',
  keys: MARK_KEYS,
  shorthand: 'point',
  most: LIMITS.marks,
  cureForTooMany: 'Remove some, or let one move by keyframes.',
};

export const AXES_KEYS = {
  'axes.opacity': moving(
    orAuto(share(1)),
    'auto',
    'linear',
    'How much of the axes shows, from 0 to 1. Default: 1 if the scene has axes.',
  ),
  'axes.grid': moving(share(1), 0, 'linear', 'true draws a line across the picture at each tick.'),
  'axes.color': moving(
    orAuto(color),
    'auto',
    'color',
    'The color of the axes. Default: white, or black on a light ground.',
  ),
};

export const AXES_SHORTHAND = shorthand(
  share(1),
  ['axes.opacity'],
  'true draws the real and imaginary axes, with ticks.',
);

export const LEGEND_KEY = moving(
  share(1),
  0,
  'linear',
  'true draws a color bar with values, or in flame mode the color wheel.',
);
