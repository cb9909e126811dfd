// The keys that measures declare for themselves. A default is `auto`, which each measure fills in.
import type { Setting } from '../../kernel/measures/measure.js';
import {
  MEASURE_NAMES,
  measureOf,
  type MeasureName,
  type MEASURES,
} from '../../kernel/measures/table.js';
import { namedFormula, type SceneMap } from '../values/formula.js';
import { orAuto, orWord, real } from '../values/value-type.js';
import { moving, type PictureKey } from './key.js';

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

export const MEASURE_KEYS = Object.fromEntries(
  MEASURE_NAMES.flatMap(settingsOf).map(({ key, setting }) => [key, keyOf(setting)]),
) as MeasureKeys;

/** The measures that read a key. */
export const measuresReading = (key: string): MeasureName[] =>
  MEASURE_NAMES.filter((measure) => settingsOf(measure).some((setting) => setting.key === key));
