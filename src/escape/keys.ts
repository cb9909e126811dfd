/** The keys of an escape picture: its colors, its layers, and the settings that measures declare. */
import { parseFormula } from '../formula/parse.js';
import { mentions } from '../formula/tree.js';
import type { Setting } from '../kernel/measures/measure.js';
import {
  isOfInside,
  MEASURE_NAMES,
  measureOf,
  type Coloring,
  type MeasureName,
  type MEASURES,
} from '../kernel/measures/table.js';
import { color } from '../keys/color.js';
import { namedFormula, parsedFormula, type SceneMap } from '../keys/formula.js';
import { moving, type Group, type PictureKey } from '../keys/key.js';
import { choice, orAuto, orWord, real, type PictureType } from '../keys/value-type.js';
import { Mistake } from '../messages/mistakes.js';
import { findName, unknownName } from '../messages/spelling.js';
import { PALETTE_KEYS, type SharedKeys } from '../picture/keys.js';
import type { KeyedClip, Keyframed, KeyframesOf, Moment } from '../picture/moment.js';

/** Reads `color.by`: a measure's name, or a formula of measures. */
function parseColoring(text: string, params: readonly string[]): Coloring {
  const measure = findName(text, MEASURE_NAMES);
  if (measure) return measure;
  const isWord = /^[a-z][\w-]*$/i.test(text) && !params.includes(text);
  if (isWord && !MEASURE_NAMES.some((name) => text.startsWith(`${name}-`)))
    throw new Mistake(unknownName('color.by', text, MEASURE_NAMES));
  const free = MEASURE_NAMES.filter((name) => !params.includes(name));
  const formula = parseFormula(text, params, free);
  const measures = free.filter((name) => mentions(formula, name));
  const inside = measures.find(isOfInside);
  const outside = measures.find((name) => !isOfInside(name));
  if (!inside || !outside) return { name: text, formula, measures };
  throw new Mistake(
    `${inside} exists only inside the set, and ${outside} only outside. Give each a layer of its own.`,
  );
}

const coloring: PictureType<Coloring> = {
  form: 'coloring',
  schema: {
    type: 'string',
    examples: [...MEASURE_NAMES, 'smooth/40 + stripes'],
    accepts: { names: MEASURE_NAMES, variables: MEASURE_NAMES },
  },
  read: (node, { params }) => parsedFormula(node, (text) => parseColoring(text, params)),
};

const by = moving(
  coloring,
  'smooth',
  'fade',
  `What picks the color: ${MEASURE_NAMES.join(', ')}, or a formula of them. Default smooth.`,
);
const cycle = moving(
  orWord(real(-1e6, 1e6), ['auto'], null),
  1,
  'linear',
  'How fast the palette repeats. Default 1. auto fits it to the counts in view.',
);
const offset = moving(
  real(-1e6, 1e6),
  0,
  'linear',
  'Where the palette starts, in passes through it. Default 0.',
);

/** The keys of each layer, under `color.layers.NAME`. */
export const LAYER_KEYS = {
  by,
  palette: PALETTE_KEYS['color.palette'],
  cycle,
  offset,
  opacity: moving(
    real(0, 1),
    1,
    'linear',
    'How much of the layer shows, from 0 to 1 (the default).',
  ),
  blend: moving(
    choice('normal', 'multiply', 'screen', 'overlay', 'soft-light', 'add'),
    'normal',
    'fade',
    'How the layer mixes with what lies under it. Default normal.',
  ),
};

export const LAYERS: Group<typeof LAYER_KEYS> = {
  section: 'color.layers',
  noun: 'layer',
  example: '{ by: stripes, blend: multiply }',
  keys: LAYER_KEYS,
  most: 8,
  cureForTooMany: 'Remove one, or join two in a formula.',
};

/** Each of these keys becomes a field of an escape picture's `color`. */
export const ESCAPE_COLOR_KEYS = {
  ...PALETTE_KEYS,
  'color.by': by,
  'color.inside': moving(
    color,
    [0, 0, 0],
    'color',
    'The color of points that never escape. Default black. Put a # color in quotes.',
  ),
  'color.cycle': cycle,
  'color.passes': moving(
    orAuto(real(-1e3, 1e3)),
    'auto',
    'linear',
    'With cycle: auto, how much of the palette a view spans. Default 0.55 of a cyclic palette, and all of any other.',
  ),
  'color.offset': offset,
  'color.shade': moving(real(0, 1), 0, 'linear', 'Relief lighting, from 0 (the default) to 1.'),
  'color.light.angle': moving(
    real(-1e9, 1e9),
    135,
    'linear',
    "Where shade's light comes from, in degrees counter-clockwise from the right. Default 135.",
  ),
  'color.light.height': moving(
    real(5, 90),
    45,
    'linear',
    'Degrees that the light stands above the picture, from 5 to 90. Default 45.',
  ),
  'color.light.gloss': moving(
    real(0, 1),
    0.1,
    'linear',
    'The highlights, from 0 to 1. Default 0.1.',
  ),
};

type SettingsOf<M> = M extends { readonly settings?: infer S }
  ? string extends keyof S
    ? never
    : S
  : never;
type Declared = SettingsOf<(typeof MEASURES)[MeasureName]>;
type NamesOf<S, Kind> = S extends unknown
  ? {
      [Name in keyof S & string]: S[Name] extends Kind & { isDerived?: never }
        ? `color.${Name}`
        : never;
    }[keyof S & string]
  : never;

type MeasureKeys = Record<
  NamesOf<Declared, { initial: number }>,
  PictureKey<number | 'auto', 'linear'>
> &
  Record<NamesOf<Declared, { initial: string }>, PictureKey<SceneMap | 'auto', 'fade'>>;

export type MeasureKey = keyof MeasureKeys;

function keyOf(setting: Setting): PictureKey<unknown> {
  const { description } = setting;
  if ('formulas' in setting)
    return moving(orAuto(namedFormula(setting.formulas)), 'auto', 'fade', description);
  const number = Object.entries(setting.words ?? {}).reduce(
    (valueType, [word, meaning]) => orWord(valueType, [word], meaning),
    real(...setting.range),
  );
  return moving(orAuto(number), 'auto', setting.motion ?? 'linear', description);
}

/** The settings that a scene may give a measure, each with its key. */
export const settingsOf = (
  measure: MeasureName,
): { name: string; key: MeasureKey; setting: Setting }[] =>
  Object.entries(measureOf(measure).settings ?? {})
    .filter(([, setting]) => !('isDerived' in setting))
    .map(([name, setting]) => ({
      name,
      key: `color.${name}` as MeasureKey,
      setting,
    }));

/** Each default is `auto`, which the measure fills in. */
export const MEASURE_KEYS = Object.fromEntries(
  MEASURE_NAMES.flatMap(settingsOf).map(({ key, setting }) => [key, keyOf(setting)]),
) as MeasureKeys;

/** The measures that read a key. */
export const measuresReading = (key: string): MeasureName[] =>
  MEASURE_NAMES.filter((measure) => settingsOf(measure).some((setting) => setting.key === key));

export const ESCAPE_KEYS = { ...ESCAPE_COLOR_KEYS, ...MEASURE_KEYS };

export const ESCAPE_SECTIONS = { 'color.light': 'The light that shade casts.' };

type Keys = SharedKeys & typeof ESCAPE_KEYS;

export interface EscapeClip extends KeyedClip<Keys> {
  /** By name, from the bottom one up. */
  readonly layers: Readonly<Record<string, KeyframesOf<typeof LAYER_KEYS>>>;
}

export interface EscapeMoment extends Moment<Keys> {
  readonly mode: 'escape';
  readonly clip: EscapeClip;
}

export const isEscapeMoment = (moment: Moment): moment is EscapeMoment => moment.mode === 'escape';

/** The keyframes of `color.by`, followed by those of each layer's `by`. */
export const coloringsIn = ({ tracks, layers }: EscapeClip): Keyframed<Coloring> => [
  ...tracks['color.by'],
  ...Object.values(layers).flatMap(({ by }) => by),
];
