import {
  LAYER_KEY_NAMES,
  LAYER_KEYS,
  layerKey,
  layerOf,
  type LayerKeyName,
} from './keys/color-keys.js';
import { KEYFRAME_KEYS, PICTURE_KEYS, type PictureKeyName } from './keys/keys.js';
import { LIMITS } from './limits.js';
import { SUBJECT_KEYS } from './location/values.js';
import { whereIs, type Place, type Report } from './messages/mistakes.js';
import type { Keyframe, LayerTracks, Scene, Tracks, TrackValue } from './scene.js';
import {
  PARAM_PREFIX,
  readPicture,
  readSettings,
  type PictureContext,
  type TrackSettings,
} from './settings.js';
import type { Ease } from './values/eases.js';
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

export type PlacedLayer = {
  readonly [K in LayerKeyName]: readonly Placed<LayerTracks[K][number]['value']>[];
};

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
): {
  picture: PlacedTracks;
  params: Record<string, Placed<unknown>[]>;
  layers: Record<string, PlacedLayer>;
} {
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
  const layers = layersIn([top, ...cues.map(({ settings }) => settings), pinned], report);
  const layerDefaults = layers.flatMap((layer) =>
    LAYER_KEY_NAMES.map(
      (key) => [layerKey(layer, key), { value: LAYER_KEYS[key].initial }] as const,
    ),
  );
  const starts = new Map<string, { value: unknown }>([...defaults, ...layerDefaults, ...top]);
  for (const key of new Set([...starts.keys(), ...tracks.keys()])) {
    const track = tracks.get(key) ?? [];
    // A param has no default, so it starts at the first value that it is given.
    const first = starts.get(key) ?? track[0]!;
    if (track[0]?.seconds !== 0) tracks.set(key, [{ ...first, ...start }, ...track]);
  }
  for (const [key, setting] of pinned) tracks.set(key, [{ ...start, ...setting }]);

  const tracksOf = (layer: string): PlacedLayer =>
    Object.fromEntries(
      LAYER_KEY_NAMES.map((key) => [key, tracks.get(layerKey(layer, key))]),
    ) as never;
  const named = [...tracks];
  const params = named.filter(([key]) => key.startsWith(PARAM_PREFIX));
  return {
    // Each value was read by its own key's value type, which gives it that key's type.
    picture: Object.fromEntries(named.filter(([key]) => key in PICTURE_KEYS)) as never,
    params: Object.fromEntries(params.map(([key, keys]) => [key.slice(PARAM_PREFIX.length), keys])),
    layers: Object.fromEntries(layers.map((layer) => [layer, tracksOf(layer)])),
  };
}

/** The names of the layers, in the order in which they first appear. */
function layersIn(sections: readonly TrackSettings[], report: Report): string[] {
  const names = new Set<string>();
  for (const [key, { place }] of sections.flatMap((settings) => [...settings])) {
    const name = layerOf(key);
    if (name !== undefined && names.add(name).size > LIMITS.layers)
      report.fail(
        place,
        `a scene has at most ${LIMITS.layers} layers. Remove one, or join two in a formula.`,
      );
  }
  return [...names];
}

/** Each `by` that a scene has at any time, the base's first. */
export const coloringsIn = <T>(
  tracks: { 'color.by': readonly T[] },
  layers: Readonly<Record<string, { by: readonly T[] }>>,
): T[] => [...tracks['color.by'], ...Object.values(layers).flatMap(({ by }) => by)];

/** Without places, which would drag the scene's text along with every value. */
export function plainTracks({
  picture,
  params,
  layers,
}: ReturnType<typeof buildTracks>): Pick<Scene, 'tracks' | 'params' | 'layers'> {
  const strip = (tracks: Readonly<Record<string, readonly Placed<unknown>[]>>): unknown =>
    Object.fromEntries(
      Object.entries(tracks).map(([key, track]) => [
        key,
        track.map(({ seconds, ease, value }) => ({ seconds, ease, value })),
      ]),
    );
  return {
    tracks: strip(picture) as Tracks,
    params: strip(params) as Scene['params'],
    layers: Object.fromEntries(
      Object.entries(layers).map(([name, layer]) => [name, strip(layer) as LayerTracks]),
    ),
  };
}
