/** Warnings about what is allowed but probably not meant. */
import { coloringsIn, LAYERS } from '../../escape/keys.js';
import { isExplosive } from '../../formula/growth.js';
import { mentions } from '../../formula/tree.js';
import { readsVariable } from '../../keys/expression.js';
import type { SceneMap } from '../../keys/formula.js';
import { PARAM_PREFIX } from '../../keys/key.js';
import { definitionOf, formulaOf, takesFunction } from '../../keys/map.js';
import { SAME_TIME } from '../../keys/times.js';
import type { Place } from '../../messages/mistakes.js';
import { approximate } from '../../numeric/complex.js';
import { DYNAMICS_KEYS } from '../../picture/keys.js';
import type { Warning } from '../../picture/kind.js';
import { isEver, whereStated } from '../../picture/moment.js';
import { expressionsIn } from '../drives.js';
import { readersOf, reads } from '../keys/by-path.js';
import { kindFor, PICTURE_KEYS, type PictureKeyName } from '../keys/keys.js';
import { indexHeldAt } from '../scene.js';
import { type Cue, type Placed, type PlacedScene } from '../tracks.js';
import { convergesAt, convergingMap, flatMap } from './flat-maps.js';

export interface PlacedWarning extends Warning {
  readonly place: Place;
}

/** Each kind of warning is given once. */
export function findWarnings(
  scene: PlacedScene,
  cues: readonly Cue[],
  hasPicture: boolean,
): PlacedWarning[] {
  const { drives, computed, duration } = scene;
  const late = cues.find(({ seconds }) => seconds > duration + SAME_TIME);
  const message = `the clip ends at ${duration}s, before this keyframe. Raise duration to reach it.`;
  // If a drive changes the dynamics, the keyframes alone do not tell how the orbits behave.
  const isDriven = [...Object.keys(drives), ...computed].some(
    (key) => key in DYNAMICS_KEYS || key.startsWith(PARAM_PREFIX),
  );
  const ofPicture = (): (Warning | undefined)[] => [
    ...(isDriven ? [] : [flatMap(scene) ?? convergingMap(scene), ...bailoutWarnings(scene)]),
    ...idlePower(scene),
    ...idleFunction(scene),
    ...unreadKeys(scene),
  ];
  return [late && { place: late.place, message }, ...(hasPicture ? ofPicture() : [])].flatMap(
    (warning) => (warning?.place ? { place: warning.place, message: warning.message } : []),
  );
}

/** Checks the bailout against the map, the power and julia, at each keyframe of any of the four. */
function bailoutWarnings(scene: PlacedScene): (Warning | undefined)[] {
  const { tracks } = scene;
  let returning: Warning | undefined;
  let small: Warning | undefined;
  const keyframes = [tracks.map, tracks.power, tracks.julia, tracks.bailout].flat();
  for (const seconds of new Set(keyframes.map((keyframe) => keyframe.seconds))) {
    const held = <T>(track: readonly Placed<T>[]): Placed<T> => track[indexHeldAt(track, seconds)]!;
    const [map, power, bailout] = [held(tracks.map), held(tracks.power), held(tracks.bailout)];
    const definition = definitionOf(map.value);
    if (definition.orbitsReturn(power.value)) {
      returning ??= {
        place: power.place ?? map.place,
        message: 'large orbits can return at this power, so bailout shapes the picture.',
      };
      continue;
    }
    const { re, im } = approximate(held(tracks.julia).value ?? { re: '0', im: '0' });
    const safe = definition.escapeRadius(power.value, Math.hypot(re, im));
    const isSmall = bailout.value !== 'auto' && !bailout.implied && bailout.value < safe;
    // Where orbits converge, no radius is safe, and a small one draws the edges of their basins.
    if (isSmall && !small && !definition.ofFunction && !convergesAt(seconds, scene)) {
      const radius = `${Number(safe.toPrecision(4))}, the safe radius at power ${power.value}`;
      small = {
        place: bailout.place,
        message: isExplosive(definition.formula, power.value)
          ? 'this map brings large orbits back, so points of the set may be lost. Remove bailout to count only those that leave.'
          : `bailout is below ${radius}, so points of the set may be lost. Raise or remove it.`,
      };
    }
  }
  return [returning, small];
}

/** A warning if the scene sets `power`, but no formula uses k, which stands for the power. */
function idlePower(scene: PlacedScene): Warning[] {
  const { tracks, drives } = scene;
  if (expressionsIn(scene).some(({ expression }) => readsVariable(expression, 'k'))) return [];
  const formulas = (Object.keys(tracks) as PictureKeyName[])
    .filter((key) => PICTURE_KEYS[key].valueType.form === 'formula' && key !== 'function')
    .flatMap((key) => tracks[key].map(({ value }) => value as SceneMap | 'auto'));
  const all = [
    ...formulas,
    ...coloringsIn(scene).flatMap(({ value, place }) => (place ? [value] : [])),
  ];
  const hasPower = (value: SceneMap): boolean =>
    tracks.function.some((f) => mentions(formulaOf(value, f.value), 'k'));
  if (all.some((value) => typeof value !== 'string' && hasPower(value))) return [];
  const message = 'power has no effect on a formula without k. Remove it, or use k, as in z^k + c.';
  const stated = tracks.power.find(({ place, implied }) => place && !implied) ?? drives.power;
  return [{ place: stated?.place, message }];
}

function idleFunction(scene: PlacedScene): Warning[] {
  if (isEver(scene, 'map', takesFunction)) return [];
  const message = 'function has no effect on this map. Remove it, or set map to newton or nova.';
  return [{ place: whereStated(scene, 'function'), message }];
}

/** The keys that none of the scene's modes reads, and those that a mode's kind finds idle. */
function unreadKeys(scene: PlacedScene): Warning[] {
  const modes = [...new Set(scene.tracks.mode.map(({ value }) => value))];
  const unread = (name: string, key: PictureKeyName): string =>
    `${name} has no effect in ${modes[0]!} mode. Remove it, or set mode to ${readersOf(key).join(' or ')}.`;
  const idle = (Object.keys(scene.tracks) as PictureKeyName[]).flatMap((key): Warning[] => {
    const place = whereStated(scene, key);
    const reader = modes.find((mode) => reads(mode, key));
    const message = place && (reader ? kindFor(reader).whyIdle?.(key, scene) : unread(key, key));
    return message ? [{ place, message }] : [];
  });
  if (!modes.some((mode) => reads(mode, 'color.by'))) {
    const stated = Object.values(scene.layers).flatMap((layer) => Object.values(layer).flat());
    const place = stated.find((keyframe) => keyframe.place)?.place;
    idle.push({ place, message: unread(LAYERS.section, 'color.by') });
  }
  const kinds = [...new Set(modes.map(kindFor))];
  return [...idle, ...kinds.flatMap((kind) => kind.warnings?.(scene) ?? [])];
}
