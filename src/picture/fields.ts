/** Reads the parts of a picture from a moment: any table of keys, the view, and the dynamics. */
import { withoutIdleTerms } from '../formula/polynomial.js';
import type { SceneMap } from '../keys/formula.js';
import { PARAM_PREFIX } from '../keys/group.js';
import { fieldName, type PictureKey, type PictureKeyTable } from '../keys/key.js';
import { formulaOf, takesFunction } from '../keys/map.js';
import { approximate, type ExactComplex } from '../numeric/complex.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import type { Weighted } from '../numeric/weighted.js';
import { criticalPoint, safeRadius } from './defaults.js';
import { DYNAMICS_KEYS, VIEW_KEYS, type SharedKeys } from './keys.js';
import type { Fields, Moment } from './moment.js';
import type { Dynamics, View } from './picture.js';

/** A key's value, with `change` applied to it, or to each of its parts if it is a blend. */
export function changed(
  key: PictureKey<unknown>,
  sampled: unknown,
  change: (value: never) => unknown,
): unknown {
  if (key.motion !== 'blend') return sampled === null ? null : change(sampled as never);
  return (sampled as Weighted<never>[]).map(({ weight, value }) => ({
    weight,
    value: change(value),
  }));
}

/**
 * A function that reads a table's fields at a moment. `prefix` turns the table's keys into full dotted paths.
 */
export function fieldReader<Keys extends PictureKeyTable>(
  keys: Keys,
  prefix = '',
): (moment: Moment) => Fields<Keys> {
  const entries = Object.entries(keys).map(
    ([name, key]) => [fieldName(name), prefix + name, key] as const,
  );
  return (moment) => {
    const fields: Record<string, unknown> = {};
    for (const [field, path, key] of entries) {
      const value: unknown = moment.settled(path as keyof SharedKeys);
      const isFormula = key.valueType.form === 'formula';
      fields[field] = isFormula ? changed(key, value, ({ formula }: SceneMap) => formula) : value;
    }
    return fields as Fields<Keys>;
  };
}

const viewFields = fieldReader(VIEW_KEYS);
const dynamicsFields = fieldReader(DYNAMICS_KEYS);

export const viewAt = (moment: Moment): View => ({ ...moment.camera, ...viewFields(moment) });

export function dynamicsAt(moment: Moment): Dynamics {
  const params = new Map(
    Object.keys(moment.clip.params).map((name) => [
      name,
      moment.sampled(PARAM_PREFIX + name) as ExactComplex,
    ]),
  );
  const isZero = (name: string): boolean => isSamePoint(params.get(name), ORIGIN);
  const maps = moment.value('map').flatMap(({ weight, value: map }) =>
    takesFunction(map)
      ? moment.value('function').map((f) => ({
          weight: weight * f.weight,
          value: formulaOf(map, f.value),
        }))
      : { weight, value: map.formula },
  );
  const fields = dynamicsFields(moment);
  return {
    ...fields,
    z0: approximate(fields.z0),
    exactZ0: isSamePoint(criticalPoint(moment), fields.z0) ? null : fields.z0,
    safeRadius: safeRadius(moment, fields.bailout),
    maps: maps.map(({ weight, value }) => ({ weight, value: withoutIdleTerms(value, isZero) })),
    params: Object.fromEntries(params),
  };
}

const ORIGIN = { re: '0', im: '0' };

const isSamePoint = (a: ExactComplex | undefined, b: ExactComplex): boolean =>
  a !== undefined && isSameNumber(a.re, b.re) && isSameNumber(a.im, b.im);
