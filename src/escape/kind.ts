/** The escape-time kind of picture: how it is read from a moment, described and checked. */
import { recent } from '../cache/recent.js';
import { parseFormula } from '../formula/parse.js';
import { mentions, named, PREV } from '../formula/tree.js';
import type { Setting, SettingValues } from '../kernel/measures/measure.js';
import {
  MEASURE_NAMES,
  measuresUsedBy,
  paintsInside,
  paletteFor,
  type Coloring,
  type MeasureName,
} from '../kernel/measures/table.js';
import type { SceneMap } from '../keys/formula.js';
import { pathIn } from '../keys/key.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import {
  dynamicsAt,
  fieldReader,
  memberAt,
  printed,
  viewAt,
  writtenKeys,
} from '../picture/fields.js';
import type { PictureKind } from '../picture/kind.js';
import type { Moment } from '../picture/moment.js';
import { blendHasAlpha } from '../picture/picture.js';
import { escapeGround, escapeLegend } from './color/legend.js';
import { cycleFactor, ESCAPE_AUTOS, highPowerColors } from './defaults.js';
import {
  coloringsIn,
  ESCAPE_COLOR_KEYS,
  ESCAPE_KEYS,
  isEscapeMoment,
  LAYER_KEYS,
  LAYERS,
  measuresReading,
  settingsOf,
  type EscapeMoment,
  type MeasureKey,
} from './keys.js';
import { baseHasAlpha, type EscapeColor, type EscapePicture, type Layer } from './picture.js';
import { rootHuesOf } from './roots/hues.js';

function layerAt(moment: EscapeMoment, name: string): Layer {
  const read = (key: string): unknown => moment.sampled(pathIn(LAYERS, name, key));
  // A layer with a blend mode is mostly meant to lighten and darken, so its default palette is gray.
  const usual = read('blend') === 'normal' ? paletteFor(read('by') as Coloring) : 'gray';
  return memberAt(moment, LAYERS, name, usual ?? DEFAULT_PALETTE);
}

export const layersAt = (moment: EscapeMoment): Layer[] =>
  Object.keys(moment.clip.layers).map((name) => layerAt(moment, name));

const measuresAt = (moment: EscapeMoment): MeasureName[] => [
  ...new Set(
    [moment.value('color.by'), ...layersAt(moment).map(({ by }) => by)].flatMap(measuresUsedBy),
  ),
];

function settingAt(moment: EscapeMoment, key: MeasureKey, { initial }: Setting): number | SceneMap {
  const auto =
    typeof initial === 'number' ? initial : { name: initial, formula: parseFormula(initial, []) };
  return moment.sampled(key, auto) as number | SceneMap;
}

export function settingsAt(moment: EscapeMoment): EscapeColor['settings'] {
  const used = measuresAt(moment).filter((measure) => settingsOf(measure).length > 0);
  const valuesOf = (measure: MeasureName): SettingValues =>
    Object.fromEntries(
      settingsOf(measure).map(({ name, key, setting }) => {
        const value = settingAt(moment, key, setting);
        return [name, typeof value === 'number' ? value : value.formula];
      }),
    );
  return Object.fromEntries(used.map((measure) => [measure, valuesOf(measure)]));
}

/** The settings in use, by dotted key, as a scene would write them. */
export function writtenSettings(moment: EscapeMoment): Record<string, number | string> {
  const settings = measuresAt(moment).flatMap(settingsOf);
  return Object.fromEntries(
    settings.toReversed().map(({ key, setting }) => {
      const value = settingAt(moment, key, setting);
      if (typeof value !== 'number') return [key, value.name];
      const words = Object.entries(('words' in setting && setting.words) || {});
      return [key, words.find(([, meaning]) => meaning === value)?.[0] ?? value];
    }),
  );
}

/** The values of each layer, by dotted key, as a scene would write them. */
function writtenLayers(moment: EscapeMoment): Record<string, unknown> {
  const values = Object.keys(moment.clip.layers).flatMap((name) =>
    Object.entries(layerAt(moment, name)).map(([key, value]) => [
      pathIn(LAYERS, name, key),
      printed(LAYER_KEYS[key as keyof Layer], value),
    ]),
  );
  return Object.fromEntries(values) as Record<string, unknown>;
}

/** Whether a moment is an escape picture that colors by root. */
const showsRoots = (moment: Moment): boolean =>
  isEscapeMoment(moment) && measuresAt(moment).includes('root');

const colorFields = fieldReader(ESCAPE_COLOR_KEYS);

const formulasOfMeasures = recent<Coloring>(MEASURE_NAMES.length);

/** With a range, a point's place in the palette is linear in its value, which is what a formula's name gives. */
function overRange({ by, range }: Pick<EscapeColor, 'by' | 'range'>): Partial<EscapeColor> {
  if (!range) return {};
  const [low = 0, high = 1] = range;
  // Keyframes or a drive may bring the ends together.
  const cycle = 1 / (high - low || Number.EPSILON);
  const formula =
    typeof by === 'string'
      ? formulasOfMeasures(by, () => ({ name: by, formula: named(by), measures: [by] }))
      : by;
  return { by: formula, cycle, offset: -low * cycle };
}

export function escapePictureAt(moment: EscapeMoment): EscapePicture {
  const color = { ...colorFields(moment), ...highPowerColors(moment) };
  const cycle = color.cycle && color.cycle * cycleFactor(moment);
  const settings = {
    ...settingsAt(moment),
    ...(showsRoots(moment) && { root: rootHuesOf(moment, showsRoots) }),
  };
  return {
    mode: moment.mode,
    view: viewAt(moment),
    dynamics: dynamicsAt(moment),
    color: { ...color, cycle, ...overRange(color), layers: layersAt(moment), settings },
  };
}

export const ESCAPE: PictureKind<EscapePicture, EscapeMoment> = {
  modes: { escape: ESCAPE_KEYS },
  home: (map, power) => map.home(power),
  autos: ESCAPE_AUTOS,
  pictureAt: escapePictureAt,
  describe: (moment) => ({
    ...writtenKeys(moment, ESCAPE_COLOR_KEYS),
    ...Object.fromEntries(
      Object.entries(highPowerColors(moment)).map(([key, value]) => [`color.${key}`, value]),
    ),
    ...writtenSettings(moment),
    ...writtenLayers(moment),
  }),
  legend: escapeLegend,
  ground: escapeGround,
  isTranslucent: ({ color }) => baseHasAlpha(color),
  isEverTranslucent: (_, { tracks }) =>
    blendHasAlpha(tracks['color.inside']) || blendHasAlpha(tracks['color.palette']),

  check(clip, report) {
    // With prev, a cycle lies in two complex dimensions, and the kernels do not search for such cycles.
    const ofCycles = coloringsIn(clip).find(({ value }) => paintsInside(value));
    if (ofCycles?.place && clip.tracks.map.some(({ value }) => mentions(value.formula, PREV))) {
      const cause = 'a map with prev, such as phoenix, has no period or multiplier here.';
      report.add(ofCycles.place, `${cause} Use another measure, and color.inside for the inside.`);
    }
  },

  whyIdle(key, clip) {
    const isRanged = clip.tracks['color.range'].every(({ value }) => value !== null);
    if (isRanged && (key === 'color.cycle' || key === 'color.offset'))
      return `${key} has no effect with color.range. Remove one.`;
    if (key === 'color.passes') {
      const cycles = [
        clip.tracks['color.cycle'],
        ...Object.values(clip.layers).map(({ cycle }) => cycle),
      ];
      if (cycles.flat().some(({ value }) => value === null)) return undefined;
      return `${key} has no effect without cycle: auto. Remove it, or set color.cycle to auto.`;
    }
    const measures = measuresReading(key);
    if (measures.length === 0) return undefined;
    const used = coloringsIn(clip).flatMap(({ value }) => measuresUsedBy(value));
    if (measures.some((name) => used.includes(name))) return undefined;
    const cure = `Remove it, or set color.by to ${measures.join(' or ')}.`;
    return `${key} has no effect on ${used[0] ?? 'this color'}. ${cure}`;
  },
};
