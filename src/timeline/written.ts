/** A picture's values, as a scene would write them. */
import { onceEach } from '../cache/once-each.js';
import { takesFunction } from '../keys/map.js';
import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { isEver } from '../picture/moment.js';
import { printed } from '../picture/written.js';
import { COMMON_KEYS, type PictureKeyName } from '../scene/keys/keys.js';
import { convergesByDefault } from '../scene/map-defaults.js';
import type { Scene } from '../scene/scene.js';
import { pictureAt, type MovingKey, type SceneMoment } from './moment.js';

/** Whether a key is left out of the description, because the scene has no use for it. */
function isIdle(scene: Scene, key: string): boolean {
  const isAlways = (other: PictureKeyName, idle: unknown): boolean =>
    !isEver(scene, other, (value) => value !== idle);
  if (key === 'function') return !isEver(scene, 'map', takesFunction);
  if (key === 'converge') return isAlways(key, null) && !isEver(scene, 'map', convergesByDefault);
  return key.startsWith('view.stretch.') && isAlways('view.stretch.amount', 0);
}

const describedKeys = onceEach((scene: Scene) =>
  Object.entries(COMMON_KEYS).filter(([path]) => !isIdle(scene, path)),
);

type Section = Record<string, unknown>;

export function writtenAt(moment: SceneMoment): Section {
  const picture = pictureAt(moment);
  const { dynamics, view } = picture;
  // These depend on more than their own key.
  const derived: Section = {
    z0: dynamics.z0,
    iterations: dynamics.iterations,
    'view.center': view.center,
    'view.zoom': view.zoom,
  };
  const common = describedKeys(moment.clip).map(
    ([path, key]) =>
      [path, printed(key, derived[path] ?? moment.settled(path as MovingKey))] as const,
  );
  const values: Section = {};
  for (const [path, value] of [
    ...common,
    ...Object.entries(moment.kind.describe(moment, picture)),
  ]) {
    const steps = path.split('.');
    const name = steps.pop()!;
    steps.reduce((outer, step) => (outer[step] ??= {}) as Section, values)[name] = value;
  }
  const params = Object.entries(dynamics.params).map(
    ([name, value]) => [name, numberOrText(value)] as const,
  );
  const { mode, map, power, ...others } = values;
  return { mode, map, power, params: Object.fromEntries(params), ...others };
}

function numberOrText(value: ExactComplex): number | string {
  const { re, im } = approximate(value);
  return im === 0 ? re : compactText(value);
}
