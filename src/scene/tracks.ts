/** Gathers each key's values, from the top of a scene and from its keyframes, into a track. */
import { LAYERS, type LAYER_KEYS } from '../escape/keys.js';
import { mentions } from '../formula/tree.js';
import { expressionOf } from '../keys/expression.js';
import type { SceneMap } from '../keys/formula.js';
import { PARAM_PREFIX, partsOf, pathIn, type Group, type ValueOf } from '../keys/key.js';
import { SAME_TIME } from '../keys/times.js';
import { whereIs, type Place, type Report } from '../messages/mistakes.js';
import type { KeyedClip } from '../picture/moment.js';
import type { Tracked } from './keys/by-path.js';
import { CAPTIONS, type CAPTION_KEYS } from './keys/caption-keys.js';
import { PICTURE_KEYS, type PictureKeyName } from './keys/keys.js';
import { MARKS, type MARK_KEYS } from './keys/mark-keys.js';
import { SUBJECT_KEYS } from './location/as-keys.js';
import { defaultTracks } from './map-defaults.js';
import type { Drive, Keyframe, Scene, TrackValue } from './scene.js';
import { readPicture, type PictureContext, type TrackSettings } from './settings.js';
import type { TimedNode } from './timing.js';

/** One item of `keyframes`. */
export interface Cue extends Omit<TimedNode, 'node'> {
  readonly settings: TrackSettings;
}

/** A keyframe, and where its value is written. A default value has no `place`. */
export type Placed<T> = Keyframe<T> & {
  readonly place?: Place;
  readonly implied?: boolean;
  readonly over?: number | undefined;
};
export type PlacedTracks = { readonly [K in PictureKeyName]: readonly Placed<TrackValue<K>>[] };

type PlacedMembers<Keys> = Readonly<
  Record<string, { readonly [K in keyof Keys]: readonly Placed<ValueOf<Keys[K]>>[] }>
>;

/** Some keyframes, sorted by time. */
export function readCues(keyframes: readonly TimedNode[], context: PictureContext): Cue[] {
  const cues = keyframes.map(({ node, ...timing }) => ({
    ...timing,
    settings: readPicture(node, context),
  }));
  return cues.sort((a, b) => a.seconds - b.seconds);
}

export interface BuiltTracks {
  /** By dotted key. The other fields hold the same tracks. */
  readonly all: ReadonlyMap<string, Placed<unknown>[]>;
  readonly stated: Scene['stated'];
  readonly tracks: PlacedTracks;
  readonly params: Scene['params'];
  readonly layers: PlacedMembers<typeof LAYER_KEYS>;
  readonly captions: PlacedMembers<typeof CAPTION_KEYS>;
  readonly marks: PlacedMembers<typeof MARK_KEYS>;
  readonly picturedParams: Scene['picturedParams'];
  readonly computed: Scene['computed'];
}

/** A scene's values, each with the place where it is written, for the checks. */
export interface PlacedScene extends BuiltTracks, Omit<KeyedClip, keyof BuiltTracks> {
  readonly drives: Readonly<Record<string, Drive & { readonly place: Place }>>;
}

/**
 * Builds a track for each key from the top-level values and the keyframes. An `inherited` track or a `pinned`
 * value replaces a whole track.
 */
export function buildTracks(
  top: TrackSettings,
  cues: readonly Cue[],
  pinned: TrackSettings,
  report: Report,
  inherited: ReadonlyMap<string, Placed<unknown>[]> = new Map(),
): BuiltTracks {
  const tracks = new Map<string, Placed<unknown>[]>();
  const start = { seconds: 0, ease: 'linear' } as const;
  for (const { seconds, ease, over, settings } of cues) {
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
      } else track.push({ seconds, ease, over, ...setting });
      tracks.set(key, track);
    }
  }

  const defaults = Object.entries(PICTURE_KEYS).map(
    ([key, { initial }]) => [key, { value: initial }] as const,
  );
  const sections = [top, ...cues.map(({ settings }) => settings), pinned];
  const own = membersIn(LAYERS, sections, report);
  const added = followMaps(tracks, top, pinned, own.length < LAYERS.most);
  const layers = [
    ...new Set([...added.flatMap((key) => partsOf(LAYERS, key).member ?? []), ...own]),
  ];
  const captions = membersIn(CAPTIONS, sections, report);
  const marks = membersIn(MARKS, sections, report);
  const starts = new Map<string, { value: unknown }>([
    ...defaults,
    ...defaultsOf(LAYERS, layers),
    ...defaultsOf(CAPTIONS, captions),
    ...defaultsOf(MARKS, marks),
    ...top,
  ]);
  for (const key of new Set([...starts.keys(), ...tracks.keys()])) {
    const track = tracks.get(key) ?? [];
    // A param has no default, so it starts at the first value that it is given.
    const first = starts.get(key) ?? track[0]!;
    tracks.set(
      key,
      withHolds(track[0]?.seconds === 0 ? track : [{ ...first, ...start }, ...track]),
    );
  }
  for (const [key, track] of inherited) tracks.set(key, track);
  for (const [key, setting] of pinned) tracks.set(key, [{ ...start, ...setting }]);

  function tracksOf<Member>(group: Group, members: readonly string[]): Record<string, Member> {
    const keyed = (member: string): unknown =>
      Object.fromEntries(
        Object.keys(group.keys).map((key) => [key, tracks.get(pathIn(group, member, key))]),
      );
    return Object.fromEntries(members.map((member) => [member, keyed(member) as Member]));
  }
  const named = [...tracks];
  const params = named.filter(([key]) => key.startsWith(PARAM_PREFIX));
  const formulas = new Set(
    named
      .filter(([key]) => partsOf(MARKS, key).member === undefined)
      .flatMap(([, track]) =>
        track.flatMap(({ value }) => (value as Partial<SceneMap> | null)?.formula ?? []),
      ),
  );
  return {
    all: tracks,
    stated: [...new Set(sections.flatMap((settings) => [...settings.keys()]))],
    // Each value was read by its own key's value type, which gives it that key's type.
    tracks: Object.fromEntries(named.filter(([key]) => key in PICTURE_KEYS)) as never,
    params: Object.fromEntries(
      params.map(([key, keys]) => [key.slice(PARAM_PREFIX.length), keys as never]),
    ),
    layers: tracksOf(LAYERS, layers),
    captions: tracksOf(CAPTIONS, captions),
    marks: tracksOf(MARKS, marks),
    picturedParams: params
      .map(([key]) => key.slice(PARAM_PREFIX.length))
      .filter((name) => [...formulas].some((formula) => mentions(formula, name))),
    computed: named
      .filter(([, track]) => track.some(({ value }) => expressionOf(value)))
      .map(([key]) => key),
  };
}

/** Carries out each keyframe's `over`, by holding the earlier value until that long before it. */
const withHolds = (track: readonly Placed<unknown>[]): Placed<unknown>[] =>
  track.flatMap((keyframe, n) => {
    const { over = Infinity, seconds } = keyframe;
    const earlier = track[n - 1];
    if (!earlier || seconds - over < earlier.seconds + SAME_TIME) return keyframe;
    if (over < SAME_TIME) return { ...keyframe, ease: 'hold' };
    return [{ seconds: seconds - over, ease: 'hold', value: earlier.value }, keyframe];
  });

const defaultsOf = (group: Group, members: readonly string[]): [string, { value: unknown }][] =>
  members.flatMap((member) =>
    Object.entries(group.keys).map(([key, { initial }]): [string, { value: unknown }] => [
      pathIn(group, member, key),
      { value: initial },
    ]),
  );

/**
 * Adds tracks for the defaults that the scene's maps give other keys, and returns the names of those keys.
 */
function followMaps(
  tracks: Map<string, Placed<unknown>[]>,
  top: TrackSettings,
  pinned: TrackSettings,
  hasRoomForLayer: boolean,
): string[] {
  const keyed = pinned.has('map') ? [] : (tracks.get('map') ?? []);
  const { value } = pinned.get('map') ?? top.get('map') ?? { value: PICTURE_KEYS.map.initial };
  const maps = keyed[0]?.seconds === 0 ? keyed : [{ seconds: 0, ease: 'linear', value }, ...keyed];
  const isColored = [top, tracks, pinned].some((values) => values.has('color.by'));
  const defaults = defaultTracks(maps as Placed<SceneMap>[], hasRoomForLayer && !isColored);
  for (const [key, track] of defaults.filter(([key]) => !top.has(key))) {
    const stated = tracks.get(key);
    // A key that the scene first sets in a later keyframe starts from the map's default.
    if (stated?.[0]?.seconds !== 0) tracks.set(key, stated ? [track[0]!, ...stated] : track);
  }
  return defaults.map(([key]) => key);
}

/** The names of a group's members, in the order in which they first appear. */
function membersIn(group: Group, sections: readonly TrackSettings[], report: Report): string[] {
  const { most, noun, cureForTooMany } = group;
  const names = new Set<string>();
  for (const [key, { place }] of sections.flatMap((settings) => [...settings])) {
    const { member } = partsOf(group, key);
    if (member !== undefined && names.add(member).size > most)
      report.fail(place, `a scene has at most ${most} ${noun}s. ${cureForTooMany}`);
  }
  return [...names];
}

/** The tracks without their places, each of which would carry the scene's whole text along with a value. */
export function plainTracks(built: BuiltTracks): Tracked {
  type Table<T> = Readonly<Record<string, T>>;
  const each = <T>(table: Table<T>, change: (entry: T) => unknown): never =>
    Object.fromEntries(Object.entries(table).map(([key, entry]) => [key, change(entry)])) as never;
  const strip = (tracks: Table<readonly Placed<unknown>[]>): never =>
    each(tracks, (track) =>
      track.map(({ seconds, ease, value, isSeam }) => ({
        seconds,
        ease,
        value,
        ...(isSeam && { isSeam }),
      })),
    );
  return {
    tracks: strip(built.tracks),
    params: strip(built.params),
    layers: each(built.layers, strip),
    captions: each(built.captions, strip),
    marks: each(built.marks, strip),
  };
}
