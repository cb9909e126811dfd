/** Writes out what a scene took from location and palette files. The files are not read again. */
import { isDeepStrictEqual } from 'node:util';
import { LAYERS } from '../../escape/keys.js';
import type { SceneMap } from '../../keys/formula.js';
import { mapText } from '../../keys/map.js';
import { SAME_TIME } from '../../keys/times.js';
import { complexText } from '../../numeric/complex.js';
import { hexText, unmixed } from '../../palette/color-spaces.js';
import { curveOf } from '../../palette/curve.js';
import {
  alphaOf,
  PASS_STEPS,
  passPositions,
  rgbOf,
  withAlpha,
  type Color,
  type Gradient,
  type Palette,
  type Rgb,
} from '../../palette/palette.js';
import { trackAt } from '../../scene/keys/by-path.js';
import { CAPTIONS } from '../../scene/keys/caption-keys.js';
import { PICTURE_KEYS, type PictureKeyName } from '../../scene/keys/keys.js';
import { MARKS } from '../../scene/keys/mark-keys.js';
import { SUBJECT_KEYS } from '../../scene/location/as-keys.js';
import type { Keyframe, Scene, Track } from '../../scene/scene.js';
import { memberKeysIn, put, remove, valueAt, type Timed } from '../../scene/yaml/tree.js';

const LOCATION_KEYS = [
  ...(SUBJECT_KEYS as readonly PictureKeyName[]),
  ...(['iterations', 'view.center', 'view.zoom', 'view.rotate', 'view.stretch.amount'] as const),
];

const keyframeAt = <T>(track: Track<T>, seconds: number): Keyframe<T> | undefined =>
  track.find((keyframe) => Math.abs(keyframe.seconds - seconds) < SAME_TIME);

/** A map, point, number or switch as text. Undefined for a window or a formula, which only the scene itself can give. */
function locationText(value: unknown): string | string[] | undefined {
  if (value === null) return 'none';
  if (typeof value !== 'object') return (value as string | number | boolean).toString();
  if ('expression' in value) return undefined;
  if ('name' in value) return mapText(value as SceneMap);
  return 'window' in value ? undefined : complexText(value as { re: string; im: string });
}

export function inlineLocations(sections: readonly [Timed, ...Timed[]], scene: Scene): void {
  const [top, ...keyframes] = sections;
  const isLocated = ({ section }: Timed): boolean =>
    valueAt(section, 'view.location') !== undefined;
  if (!sections.some(isLocated)) return;
  // A keyframe's location may also decide which fractal the clip starts in, so the top level is inlined too.
  for (const timed of [...keyframes.filter(isLocated), top]) {
    const { seconds, section } = timed;
    const together = keyframes.filter((other) => Math.abs(other.seconds - seconds) < SAME_TIME);
    for (const key of LOCATION_KEYS) {
      if ([timed, ...together].some((other) => valueAt(other.section, key) !== undefined)) continue;
      const isChosen = SUBJECT_KEYS.includes(key) && valueAt(top.section, key) !== undefined;
      if (timed !== top && (isChosen || scene.pinned.includes(key))) continue;
      const keyframe = keyframeAt<unknown>(scene.tracks[key], seconds);
      const isDefault = ({ value }: Keyframe<unknown>): boolean =>
        isDeepStrictEqual(value, PICTURE_KEYS[key].initial);
      if (key === 'view.stretch.amount' && scene.tracks[key].every(isDefault)) continue;
      if (keyframe && !(timed === top && !scene.part && isDefault(keyframe)))
        put(section, key, locationText(keyframe.value));
    }
    remove(section, 'view.location');
  }
}

/** A color as CSS text. Levels are rounded to a millionth, which is far below what 16 bits show. */
function colorText(color: Color): string {
  const levels = rgbOf(color).map((level) => Number((255 * level).toFixed(6)));
  const alpha = alphaOf(color);
  if (alpha < 1) return `rgb(${levels.join(' ')} / ${Number(alpha.toFixed(8))})`;
  return levels.every(Number.isInteger) ? hexText(color) : `rgb(${levels.join(' ')})`;
}

/**
 * A gradient as a list of colors. Lists are evenly spaced, so an uneven gradient is resampled at each entry
 * of its lookup table.
 */
function colorList(gradient: Gradient): string[] {
  const { stops, cyclic } = gradient;
  const gaps = cyclic ? stops.length : stops.length - 1;
  const even = gaps > 1 && gaps <= PASS_STEPS && stops.every(({ at }, n) => at === n / gaps);
  const curve = curveOf(gradient);
  const colors = even
    ? stops.map(({ color }) => color)
    : passPositions(cyclic).map((at) => unmixed(curve.colorAt(at)));
  const list = colors.map(colorText);
  if (cyclic) return [...list, list[0]!];
  // Equal first and last colors would make the list cyclic, so the last is changed by an invisible amount.
  const last = colors.at(-1)!;
  const nudged = rgbOf(last).map((level) => level + (level < 0.5 ? 1e-8 : -1e-8));
  return list[0] === list.at(-1)
    ? list.with(-1, colorText(withAlpha(nudged as unknown as Rgb, alphaOf(last))))
    : list;
}

/** Each palette that is a file: its section, and its dotted key. */
function paletteFilesIn(sections: readonly Timed[]): (Timed & { key: string })[] {
  return sections.flatMap((timed) =>
    ['color.palette', ...memberKeysIn(timed.section, LAYERS, ['palette'])].flatMap((key) => {
      const palette = valueAt(timed.section, key);
      return typeof palette === 'string' && palette.includes('.') ? { ...timed, key } : [];
    }),
  );
}

export function inlinePalettes(sections: readonly Timed[], scene: Scene): void {
  for (const { seconds, section, key } of paletteFilesIn(sections)) {
    const value = keyframeAt(trackAt(scene, key).track, seconds)!.value as Palette;
    put(section, key, typeof value === 'string' ? value : colorList(value));
  }
}

/**
 * Rewrites captions' and marks' sizes as shares of the frame. A size in pixels refers to the scene's own size, which an
 * override has replaced.
 */
export function inlineTypeSizes(sections: readonly Timed[], scene: Scene): void {
  for (const { seconds, section } of sections) {
    for (const key of [CAPTIONS, MARKS].flatMap((group) =>
      memberKeysIn(section, group, ['size']),
    )) {
      const size = valueAt(section, key) && keyframeAt(trackAt(scene, key).track, seconds);
      if (size) put(section, key, String(size.value));
    }
  }
}
