/** The keys whose defaults follow a built-in map. */
import {
  PICTURE_KEYS,
  USUAL_CONVERGE,
  type PictureKeyName,
  type PictureValue,
} from './keys/keys.js';
import type { Keyframe } from './scene.js';
import type { SceneMap } from './values/formula.js';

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

/** In a hybrid, the earlier step decides. */
function defaultsOf({ name, steps }: SceneMap): Readonly<Record<string, unknown>> {
  if (!steps) return MAP_DEFAULTS.get(name) ?? {};
  return steps.map(defaultsOf).reduce((earlier, later) => ({ ...later, ...earlier }));
}

/** For each key that one of these maps has a default for, a track that follows them. */
export function defaultTracks(
  maps: readonly Keyframe<SceneMap>[],
): [string, Keyframe<unknown>[]][] {
  const defaults = maps.map(({ value }) => defaultsOf(value));
  const keys = new Set(defaults.flatMap((values) => Object.keys(values)));
  return [...keys].map((key) => {
    const usual =
      key in PICTURE_KEYS
        ? PICTURE_KEYS[key as PictureKeyName].initial
        : defaults.find((values) => key in values)![key];
    const track = maps.map(({ seconds, ease }, n) => ({
      seconds,
      ease,
      value: defaults[n]![key] ?? usual,
    }));
    return [key, track];
  });
}
