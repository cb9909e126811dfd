/** Warnings about keys that a scene sets to no effect. */
import { coloringsIn, LAYERS } from '../../escape/keys.js';
import { mentions } from '../../formula/tree.js';
import type { SceneMap } from '../../keys/formula.js';
import { formulaOf, takesFunction } from '../../keys/map.js';
import type { Warning } from '../../picture/kind.js';
import { isEver, whereStated } from '../../picture/moment.js';
import { readersOf, reads } from '../keys/by-path.js';
import { PICTURE_KEYS, type PictureKeyName } from '../keys/keys.js';
import { kindFor } from '../kinds.js';
import type { PlacedScene } from '../tracks.js';

/** A warning if the scene sets `power`, but no formula uses k, which stands for the power. */
function idlePower(scene: PlacedScene): Warning[] {
  const { tracks, drives } = scene;
  if (Object.values(drives).some(({ formula }) => mentions(formula, 'k'))) return [];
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

export const idleKeys = (scene: PlacedScene): Warning[] =>
  [idlePower, idleFunction, unreadKeys].flatMap((find) => find(scene));
