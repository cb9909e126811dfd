/** The measures that a moment's colors use, and their settings. */
import { parseFormula } from '../formula/parse.js';
import { measuresUsedBy } from '../kernel/measures/coloring.js';
import type { Setting, SettingValues } from '../kernel/measures/measure.js';
import type { MeasureName } from '../kernel/measures/table.js';
import { settingsOf, type MeasureKey } from '../scene/keys/measure-keys.js';
import type { SceneMap } from '../scene/values/formula.js';
import type { EscapeColor } from './frame.js';
import { layersAt } from './layers.js';
import { valueOf, type Moment } from './moment.js';

export const measuresAt = (moment: Moment): MeasureName[] => [
  ...new Set(
    [valueOf(moment, 'color.by'), ...layersAt(moment).map(({ by }) => by)].flatMap(measuresUsedBy),
  ),
];

function settingAt(moment: Moment, key: MeasureKey, { initial }: Setting): number | SceneMap {
  const auto =
    typeof initial === 'number' ? initial : { name: initial, formula: parseFormula(initial, []) };
  const read = valueOf as (moment: Moment, key: MeasureKey, auto: unknown) => unknown;
  return read(moment, key, auto) as number | SceneMap;
}

export function settingsAt(moment: Moment): EscapeColor['settings'] {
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

/** The settings in use, as a scene would write them. */
export function writtenSettings(moment: Moment): Record<string, number | string> {
  const settings = measuresAt(moment).flatMap(settingsOf);
  return Object.fromEntries(
    settings.toReversed().map(({ name, key, setting }) => {
      const value = settingAt(moment, key, setting);
      if (typeof value !== 'number') return [name, value.name];
      const words = Object.entries(('words' in setting && setting.words) || {});
      return [name, words.find(([, meaning]) => meaning === value)?.[0] ?? value];
    }),
  );
}
