/** A picture's values, as a scene would write them. */
import { onceEach } from '../cache/once-each.js';
import type { Coloring } from '../kernel/measures/coloring.js';
import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { decimalOf } from '../numeric/exact.js';
import type { Weighted } from '../numeric/weighted.js';
import { hexText } from '../palette/css.js';
import type { Palette } from '../palette/palette.js';
import { isEver } from '../scene/held.js';
import { keysOf } from '../scene/keys/by-mode.js';
import { LAYER_KEY_NAMES, LAYER_KEYS } from '../scene/keys/color-keys.js';
import { TURN_KEYS } from '../scene/keys/density-keys.js';
import type { PictureKey } from '../scene/keys/key.js';
import { PICTURE_KEYS, type PictureKeyName } from '../scene/keys/keys.js';
import { MEASURE_KEYS } from '../scene/keys/measure-keys.js';
import { convergesByDefault } from '../scene/map-defaults.js';
import type { Scene } from '../scene/scene.js';
import type { Levels } from '../scene/values/density.js';
import { mapText, takesFunction } from '../scene/values/map.js';
import type { Form } from '../scene/values/value-type.js';
import { settled } from './auto.js';
import { changed } from './fields.js';
import type { Picture } from './frame.js';
import { isDensity, isEscape } from './kinds.js';
import { layerAt } from './layers.js';
import { writtenSettings } from './measures.js';
import type { Moment, MovingKey } from './moment.js';
import { pictureAt } from './picture-at.js';

const asItIs = (value: unknown): unknown => value;

/** How a value of each form is printed. */
const PRINTERS: Record<Form, (value: never) => unknown> = {
  real: asItIs,
  whole: asItIs,
  choice: asItIs,
  rectangle: asItIs,
  tone: asItIs,
  words: asItIs,
  levels: (levels: Levels) => (levels === 'metered' ? 'auto' : levels),
  complex: compactText,
  zoom: decimalOf,
  color: hexText,
  palette: paletteText,
  formula: mapText,
  coloring: (by: Coloring) => (typeof by === 'string' ? by : by.name),
};

/** The values of a picture that depend on more than their own key. */
function derivedIn(picture: Picture): Partial<Record<PictureKeyName, unknown>> {
  const { dynamics, view } = picture;
  return {
    z0: dynamics.z0,
    iterations: dynamics.iterations,
    'view.center': view.center,
    'view.zoom': view.zoom,
    ...(isDensity(picture) && {
      'sampling.c': picture.sampling.c,
      'sampling.z0': picture.sampling.z0,
    }),
  };
}

/** Whether a key is left out of the description, because the scene has no use for it. */
function isIdle(scene: Scene, key: PictureKeyName): boolean {
  const isAlways = (other: PictureKeyName, idle: unknown): boolean =>
    !isEver(scene, other, (value) => value !== idle);
  if (key === 'function') return !isEver(scene, 'map', takesFunction);
  if (key === 'converge') return isAlways(key, null) && !isEver(scene, 'map', convergesByDefault);
  if (key in TURN_KEYS)
    return (Object.keys(TURN_KEYS) as PictureKeyName[]).every((plane) => isAlways(plane, 0));
  return key.startsWith('view.stretch.') && isAlways('view.stretch.amount', 0);
}

const idleKeysIn = onceEach(
  (scene: Scene) =>
    new Set((Object.keys(PICTURE_KEYS) as PictureKeyName[]).filter((key) => isIdle(scene, key))),
);

type Section = Record<string, unknown>;

export function writtenAt(moment: Moment): Section {
  const picture = pictureAt(moment);
  const derived = derivedIn(picture);
  const values: Section = {};
  for (const key of keysOf(picture.mode).filter(
    (key) => !(key in MEASURE_KEYS) && !idleKeysIn(moment.scene).has(key),
  )) {
    const steps = key.split('.');
    const name = steps.pop()!;
    const section = steps.reduce((outer, step) => (outer[step] ??= {}) as Section, values);
    section[name] = printed(
      PICTURE_KEYS[key],
      key in derived ? derived[key] : settled(moment, key as MovingKey),
    );
  }
  if (isEscape(picture))
    Object.assign(values.color as Section, writtenSettings(moment), writtenLayers(moment));
  const params = Object.entries(picture.dynamics.params).map(
    ([name, value]) => [name, numberOrText(value)] as const,
  );
  const { mode, map, power, ...others } = values;
  return { mode, map, power, params: Object.fromEntries(params), ...others };
}

function writtenLayers(moment: Moment): Section {
  const layers = Object.keys(moment.scene.layers).map((name) => {
    const layer = layerAt(moment, name);
    const values = LAYER_KEY_NAMES.map(
      (key) => [key, printed(LAYER_KEYS[key], layer[key])] as const,
    );
    return [name, Object.fromEntries(values)] as const;
  });
  return layers.length > 0 ? { layers: Object.fromEntries(layers) } : {};
}

/** A blend of one value is printed as that value. */
function printed(key: PictureKey<unknown>, value: unknown): unknown {
  const { valueType, motion } = key;
  if (value === null && valueType.schema.examples?.[0] === 'auto' && valueType.form === 'real')
    return 'auto';
  const shown = changed(key, value, PRINTERS[valueType.form]);
  if (motion !== 'blend') return shown;
  const parts = shown as Weighted<unknown>[];
  return parts.length === 1 ? parts[0]!.value : parts;
}

function numberOrText(value: ExactComplex): number | string {
  const { re, im } = approximate(value);
  return im === 0 ? re : compactText(value);
}

function paletteText(palette: Palette): string | string[] {
  if (typeof palette === 'string') return palette;
  const colors = palette.stops.map(({ color }) => hexText(color));
  return palette.cyclic ? [...colors, colors[0]!] : colors;
}
