/** The picture that one moment gives. */
import { withoutIdleTerms } from '../formula/polynomial.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { approximate, type ExactComplex } from '../numeric/complex.js';
import { PARAM_PREFIX } from '../scene/keys/by-path.js';
import { ESCAPE_COLOR_KEYS } from '../scene/keys/color-keys.js';
import { DYNAMICS_KEYS, VIEW_KEYS } from '../scene/keys/keys.js';
import type { ModeKind } from '../scene/modes/mode.js';
import { formulaOf, takesFunction } from '../scene/values/map.js';
import { cameraAt } from './camera.js';
import { criticalPoint, cycleFactor, safeRadius } from './defaults.js';
import { densityAt } from './density.js';
import { fieldReader } from './fields.js';
import type { Dynamics, Picture, View } from './frame.js';
import { layersAt } from './layers.js';
import { measuresAt, settingsAt } from './measures.js';
import { modeAt, sampled, valueOf, type Moment } from './moment.js';
import { rootHuesOf } from './root-hues.js';

const viewFields = fieldReader(VIEW_KEYS);
const dynamicsFields = fieldReader(DYNAMICS_KEYS);
const escapeColorFields = fieldReader(ESCAPE_COLOR_KEYS);

export const viewAt = (moment: Moment): View => ({ ...cameraAt(moment), ...viewFields(moment) });

function dynamicsAt(moment: Moment): Dynamics {
  const params = new Map(
    Object.keys(moment.scene.params).map((name) => [
      name,
      sampled(moment, PARAM_PREFIX + name) as ExactComplex,
    ]),
  );
  const isZero = (name: string): boolean => isSamePoint(params.get(name), ORIGIN);
  const maps = valueOf(moment, 'map').flatMap(({ weight, value: map }) =>
    takesFunction(map)
      ? valueOf(moment, 'function').map((f) => ({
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

/** What a picture of each kind has besides its mode and its view. */
const PARTS: { [K in ModeKind]: (moment: Moment) => Omit<Picture<K>, 'mode' | 'view'> } = {
  escape(moment) {
    const color = escapeColorFields(moment);
    const cycle = color.cycle && color.cycle * cycleFactor(moment);
    const settings = {
      ...settingsAt(moment),
      ...(measuresAt(moment).includes('root') && { root: rootHuesOf(moment.scene, dynamicsAt) }),
    };
    return {
      dynamics: dynamicsAt(moment),
      color: { ...color, cycle, layers: layersAt(moment), settings },
    };
  },
  density(moment) {
    const density = densityAt(moment);
    const iterations = Math.max(...density.channels.map((channel) => channel.iterations));
    return { dynamics: { ...dynamicsAt(moment), iterations }, ...density };
  },
};

export function pictureAt(moment: Moment): Picture {
  const parts = PARTS[modeAt(moment).kind](moment);
  return { mode: valueOf(moment, 'mode'), view: viewAt(moment), ...parts } as Picture;
}
