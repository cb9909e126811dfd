import { findMap } from '../../formula/maps.js';
import { parseFormula } from '../../formula/parse.js';
import type { Size } from '../../numeric/size.js';
import type { PictureKeyName, PictureValue } from '../keys/keys.js';
import { zoomIn, type Location } from './location.js';

/** The keys that say which fractal a location is in, as opposed to where in it. */
export const SUBJECT_KEYS: readonly string[] = [
  'map',
  'power',
  'julia',
  'z0',
  'bailout',
  'view.flip',
];

/** The picture's values that a location stands for, by key. */
export function locationValues(location: Location, size: Size): [string, unknown][] {
  const { map, bailout } = location;
  const values: { [K in PictureKeyName]?: PictureValue<K> } = {
    map: { name: map, formula: findMap(map)?.formula ?? parseFormula(map, []) },
    power: location.power,
    julia: location.julia ?? null,
    z0: location.z0 ?? 'auto',
    ...(bailout && { bailout }),
    iterations: location.iterations ?? 'auto',
    'view.center': location.center,
    'view.zoom': zoomIn(size, location),
    'view.rotate': location.rotate,
    'view.flip': location.flip,
  };
  return Object.entries(values);
}
