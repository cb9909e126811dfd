import { KEYFRAME_KEYS, PICTURE_KEYS, type PictureKeyName } from './keys/keys.js';
import { SUBJECT_KEYS } from './location/values.js';
import { defaultTracks } from './map-defaults.js';
import { whereIs, type Place, type Report } from './messages/mistakes.js';
import type { Keyframe, Scene, Tracks, TrackValue } from './scene.js';
import {
  PARAM_PREFIX,
  readPicture,
  readSettings,
  type PictureContext,
  type TrackSettings,
} from './settings.js';
import type { Ease } from './values/eases.js';
import type { SceneMap } from './values/formula.js';
import type { Node } from './yaml/document.js';

/** One item of `keyframes`. */
export interface Cue {
  readonly seconds: number;
  /** Where its time is written. */
  readonly place: Place;
  readonly ease: Ease;
  readonly settings: TrackSettings;
}

/** A keyframe, and where its value is written. A default is written nowhere. */
export type Placed<T> = Keyframe<T> & { readonly place?: Place; readonly implied?: boolean };
export type PlacedTracks = { readonly [K in PictureKeyName]: readonly Placed<TrackValue<K>>[] };

/** The items of `keyframes`, sorted by time. */
export function readCues(
  items: readonly Node[],
  toSeconds: (time: string) => number,
  context: PictureContext,
): Cue[] {
  const cues = items.flatMap((item) => {
    const { at, ease } = readSettings(item, KEYFRAME_KEYS, context);
    const settings = readPicture(item, context);
    const seconds = at && context.report.attempt(at.place, () => toSeconds(at.value));
    if (!at || seconds === undefined) return [];
    return { seconds, place: at.place, ease: ease?.value ?? 'linear', settings };
  });
  return cues.sort((a, b) => a.seconds - b.seconds);
}

/** Times written in different units may differ by rounding alone. */
export const SAME_TIME = 1e-9;

/** Sorts values into a track for each. `pinned` values replace whole tracks. */
export function buildTracks(
  top: TrackSettings,
  cues: readonly Cue[],
  pinned: TrackSettings,
  report: Report,
): { picture: PlacedTracks; params: Record<string, Placed<unknown>[]> } {
  const tracks = new Map<string, Placed<unknown>[]>();
  const start = { seconds: 0, ease: 'linear' } as const;
  for (const { seconds, ease, settings } of cues) {
    for (const [key, setting] of settings) {
      const track = tracks.get(key) ?? [];
      // A zoom to a location must not morph or fade into that location's fractal on the way.
      if (setting.implied && SUBJECT_KEYS.includes(key)) {
        const stated = top.get(key);
        if (stated && !stated.implied) continue;
        if (!stated && track.length === 0 && seconds > 0) track.push({ ...start, ...setting });
      }
      const last = track.at(-1);
      if (last?.place && seconds - last.seconds < SAME_TIME) {
        const rival = `the keyframe ${whereIs(last.place)}`;
        const message = `${rival} also sets ${key} at ${seconds}s. Remove one, or change its time.`;
        report.add(setting.place, message);
      } else track.push({ seconds, ease, ...setting });
      tracks.set(key, track);
    }
  }

  const defaults = Object.entries(PICTURE_KEYS).map(
    ([key, { initial }]) => [key, { value: initial }] as const,
  );
  const starts = new Map<string, { value: unknown }>([...defaults, ...top]);
  const stated = new Set(tracks.keys());
  const late = [...tracks].filter(([key, track]) => !top.has(key) && track[0]?.seconds !== 0);
  for (const key of new Set([...starts.keys(), ...tracks.keys()])) {
    const track = tracks.get(key) ?? [];
    // A param has no default, so it starts at the first value that it is given.
    const first = starts.get(key) ?? track[0]!;
    if (track[0]?.seconds !== 0) tracks.set(key, [{ ...first, ...start }, ...track]);
  }
  const pinnedMap = pinned.get('map');
  const maps = (pinnedMap ? [{ ...start, ...pinnedMap }] : tracks.get('map')) as Placed<SceneMap>[];
  for (const [key, track] of defaultTracks(maps)) {
    // A key that the scene first sets in a later keyframe starts from the map's default.
    const later = late.find(([other]) => other === key)?.[1];
    if (later) tracks.set(key, [track[0]!, ...later]);
    else if (!top.has(key) && !stated.has(key)) tracks.set(key, track);
  }
  for (const [key, setting] of pinned) tracks.set(key, [{ ...start, ...setting }]);

  const named = [...tracks];
  const params = named.filter(([key]) => key.startsWith(PARAM_PREFIX));
  return {
    // Each value was read by its own key's value type, which gives it that key's type.
    picture: Object.fromEntries(named.filter(([key]) => key in PICTURE_KEYS)) as never,
    params: Object.fromEntries(params.map(([key, keys]) => [key.slice(PARAM_PREFIX.length), keys])),
  };
}

/** Without places, which would drag the scene's text along with every value. */
export function plainTracks({
  picture,
  params,
}: ReturnType<typeof buildTracks>): Pick<Scene, 'tracks' | 'params'> {
  const strip = (tracks: Readonly<Record<string, readonly Placed<unknown>[]>>): unknown =>
    Object.fromEntries(
      Object.entries(tracks).map(([key, track]) => [
        key,
        track.map(({ seconds, ease, value }) => ({ seconds, ease, value })),
      ]),
    );
  return { tracks: strip(picture) as Tracks, params: strip(params) as Scene['params'] };
}
