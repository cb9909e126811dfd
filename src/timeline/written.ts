/** A picture's values, as a scene would write them. */
import { onceEach } from '../cache/once-each.js';
import { PARAM_PREFIX } from '../keys/key.js';
import { takesFunction } from '../keys/map.js';
import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { printed } from '../picture/fields.js';
import { isEver } from '../picture/moment.js';
import { COMMON_KEYS, type PictureKeyName } from '../scene/keys/keys.js';
import { convergesByDefault } from '../scene/map-defaults.js';
import type { Scene } from '../scene/scene.js';
import { pictureAt, type MovingKey, type SceneMoment } from './moment.js';

/** Whether a key is left out of the description, because the scene has no use for it. */
function isIdle(scene: Scene, key: string): boolean {
  const isAlways = (other: PictureKeyName, idle: unknown): boolean =>
    !isEver(scene, other, (value) => value !== idle);
  if (key === 'color.range') return isAlways(key, null) && !(`${key}.0` in scene.drives);
  if (key === 'function') return !isEver(scene, 'map', takesFunction);
  if (key === 'converge') return isAlways(key, null) && !isEver(scene, 'map', convergesByDefault);
  return key.startsWith('view.stretch.') && isAlways('view.stretch.amount', 0);
}

const describedKeys = onceEach((scene: Scene) =>
  Object.entries(COMMON_KEYS).filter(([path]) => !isIdle(scene, path)),
);

type Values = Record<string, unknown>;

/** The picture's values, nested under the scene's keys. */
export function writtenAt(moment: SceneMoment): Values {
  const picture = pictureAt(moment);
  const { dynamics, view } = picture;
  // These depend on more than their own key.
  const derived: Values = {
    z0: dynamics.z0,
    iterations: dynamics.iterations,
    'view.center': view.center,
    'view.zoom': view.zoom,
  };
  const common = describedKeys(moment.clip).map(
    ([path, key]) =>
      [path, printed(key, derived[path] ?? moment.settled(path as MovingKey))] as const,
  );
  const params = Object.keys(moment.clip.params).map(
    (name) => [name, numberOrText(moment.sampled(PARAM_PREFIX + name) as ExactComplex)] as const,
  );
  // These keys come first.
  const values = { mode: null, map: null, power: null, params: Object.fromEntries(params) };
  for (const [path, value] of [
    ...common,
    ...Object.entries(moment.kind.describe(moment, picture)).filter(
      ([path]) => !isIdle(moment.clip, path),
    ),
  ]) {
    const steps = path.split('.');
    const name = steps.pop()!;
    steps.reduce<Values>((outer, step) => (outer[step] ??= {}) as Values, values)[name] = value;
  }
  return values;
}

export function numberOrText(value: ExactComplex): number | string {
  const { re, im } = approximate(value);
  return im === 0 ? re : compactText(value);
}
