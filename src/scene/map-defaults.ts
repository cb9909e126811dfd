/** The keys whose defaults follow a built-in map. */
import { ROOT_COLORS, STEPS_OPACITY } from '../escape/defaults.js';
import type { SceneMap } from '../keys/formula.js';
import { USUAL_CONVERGE } from '../picture/keys.js';
import { PICTURE_KEYS, type PictureKeyName, type PictureValue } from './keys/keys.js';
import type { Keyframe } from './scene.js';

type Defaults = { readonly [K in PictureKeyName]?: PictureValue<K> } & {
  readonly 'params.p'?: PictureValue<'julia'>;
};

const MAP_DEFAULTS = new Map<string, Defaults>([
  ['newton', { power: 3, converge: USUAL_CONVERGE, julia: { re: '0', im: '0' } }],
  ['nova', { power: 3, converge: USUAL_CONVERGE }],
  ['magnet', { converge: USUAL_CONVERGE }],
  // Ushiki's value.
  ['phoenix', { 'params.p': { re: '-0.5', im: '0' } }],
]);

type Values = Readonly<Record<string, unknown>>;

/** The defaults that a map gives other keys. If a hybrid's steps disagree, the earlier step wins. */
function defaultsOf({ name, steps }: SceneMap): Values {
  if (!steps) return MAP_DEFAULTS.get(name) ?? {};
  return steps.map(defaultsOf).reduce((earlier, later) => ({ ...later, ...earlier }));
}

export const convergesByDefault = (map: SceneMap): boolean => 'converge' in defaultsOf(map);

/** A key's value under a map that has no default for it. */
function usualValue(key: string, defaults: readonly Values[]): unknown {
  if (key in PICTURE_KEYS) return PICTURE_KEYS[key as PictureKeyName].initial;
  return key === STEPS_OPACITY ? 0 : defaults.find((values) => key in values)![key];
}

/** For each key that any of these maps has a default for, a track whose value changes with the map. */
export function defaultTracks(
  maps: readonly Keyframe<SceneMap>[],
  withColors: boolean,
): [string, Keyframe<unknown>[]][] {
  const defaults = maps.map(({ value }): Values => ({
    ...defaultsOf(value),
    ...(withColors && value.name === 'newton' && ROOT_COLORS),
  }));
  const keys = new Set(defaults.flatMap((values) => Object.keys(values)));
  return [...keys].map((key) => {
    const usual = usualValue(key, defaults);
    const track = maps.map(({ seconds, ease }, n) => ({
      seconds,
      ease,
      value: defaults[n]![key] ?? usual,
    }));
    return [key, track];
  });
}
