import { mentions } from '../../formula/tree.js';
import { measuresUsedBy } from '../../kernel/measures/coloring.js';
import type { PlacedDrives } from '../drives.js';
import { readersOf, reads } from '../keys/by-mode.js';
import { PICTURE_KEYS, type PictureKeyName } from '../keys/keys.js';
import { measuresReading } from '../keys/measure-keys.js';
import type { Place } from '../messages/mistakes.js';
import { coloringsIn, type Placed, type PlacedLayer, type PlacedTracks } from '../tracks.js';
import type { SceneMap } from '../values/formula.js';
import { formulaOf, takesFunction } from '../values/map.js';

type Layers = Readonly<Record<string, PlacedLayer>>;

/** A warning if the scene sets `power`, but no formula uses k, which stands for the power. */
export function idlePower(
  tracks: PlacedTracks,
  layers: Layers,
  drives: PlacedDrives,
): { place: Place | undefined; message: string }[] {
  if ([...drives.values()].some(({ drive }) => mentions(drive.formula, 'k'))) return [];
  const formulas = (Object.keys(tracks) as PictureKeyName[])
    .filter((key) => PICTURE_KEYS[key].valueType.form === 'formula' && key !== 'function')
    .flatMap((key) => tracks[key].map(({ value }) => value as SceneMap | 'auto'));
  const all = [
    ...formulas,
    ...coloringsIn(tracks, layers).flatMap(({ value, place }) => (place ? [value] : [])),
  ];
  const hasPower = (value: SceneMap): boolean =>
    tracks.function.some((f) => mentions(formulaOf(value, f.value), 'k'));
  if (all.some((value) => typeof value !== 'string' && hasPower(value))) return [];
  const message = 'power has no effect on a formula without k. Remove it, or use k, as in z^k + c.';
  const stated =
    tracks.power.find(({ place, implied }) => place && !implied) ?? drives.get('power');
  return [{ place: stated?.place, message }];
}

export function idleFunction(
  tracks: PlacedTracks,
): { place: Place | undefined; message: string }[] {
  if (tracks.map.some(({ value }) => takesFunction(value))) return [];
  const message = 'function has no effect on this map. Remove it, or set map to newton or nova.';
  return [{ place: tracks.function.find(({ place }) => place)?.place, message }];
}

/** The keys that a scene sets and none of its modes reads. */
export function idleKeys(
  tracks: PlacedTracks,
  layers: Layers,
  drives: PlacedDrives,
): { place: Place | undefined; message: string }[] {
  const modes = tracks.mode.map(({ value }) => value);
  const used = coloringsIn(tracks, layers).flatMap(({ value }) => measuresUsedBy(value));
  const placeOf = (key: PictureKeyName): Place | undefined =>
    (tracks[key].find(({ place }) => place) ?? drives.get(key))?.place;
  const idle = (Object.keys(tracks) as PictureKeyName[]).flatMap((key) => {
    const readers = readersOf(key);
    if (readers.some((mode) => modes.includes(mode))) {
      const measures = measuresReading(key);
      if (measures.length === 0 || measures.some((name) => used.includes(name))) return [];
      const cure = `Remove it, or set color.by to ${measures.join(' or ')}.`;
      return {
        place: placeOf(key),
        message: `${key} has no effect on ${used[0] ?? 'this color'}. ${cure}`,
      };
    }
    const cure = `Remove it, or set mode to ${readers.join(' or ')}.`;
    return { place: placeOf(key), message: `${key} has no effect in ${modes[0]!} mode. ${cure}` };
  });
  if (!modes.some((mode) => reads(mode, 'color.by'))) {
    const cure = `Remove it, or set mode to ${readersOf('color.by').join(' or ')}.`;
    const stated = Object.values(layers).flatMap((layer) =>
      Object.values<readonly Placed<unknown>[]>(layer).flat(),
    );
    idle.push({
      place: stated.find(({ place }) => place)?.place,
      message: `color.layers has no effect in ${modes[0]!} mode. ${cure}`,
    });
  }
  const tones = tracks['color.tone'].map(({ value }) => value);
  if (tones.includes('gamma') || tones.includes('auto')) return idle;
  const message = 'color.gamma has no effect on this tone. Remove it, or set color.tone to gamma.';
  return modes.some((mode) => reads(mode, 'color.gamma'))
    ? [...idle, { place: placeOf('color.gamma'), message }]
    : idle;
}
