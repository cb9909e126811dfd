/** Writes the overrides of `--set`, `--size` and `--fps` into a scene's own values. */
import { GROUPS, PARAM_PREFIX } from '../../scene/keys/by-path.js';
import { CAPTIONS } from '../../scene/keys/caption-keys.js';
import { CHANNEL_NAMES } from '../../scene/keys/density-keys.js';
import { partsOf } from '../../scene/keys/group.js';
import { CLIP_KEYS, COMPOUND_KEYS, PICTURE_KEYS } from '../../scene/keys/keys.js';
import type { Scene } from '../../scene/scene.js';
import {
  isSection,
  keyframesOf,
  memberKeysIn,
  put,
  remove,
  secondsOf,
  sectionsOf,
  valueAt,
  type Section,
  type Timed,
  type Tree,
} from '../../scene/yaml/tree.js';
import { describeAt } from '../../timeline/describe.js';

const CAMERA = ['view.center', 'view.zoom'];

/** A time in frames counts the scene's own rate, so it must be in seconds before that changes. */
function changeRate(top: Section, scene: Scene, fps: Tree): void {
  const inSeconds = (time: Tree): Tree => {
    if (Array.isArray(time)) return time.map(inSeconds);
    return /f$/i.test(time as string) ? `${secondsOf(time, top, scene)}s` : time;
  };
  for (const section of [top, ...keyframesOf(top)]) {
    for (const key of ['duration', 'review.times', 'at']) {
      const time = valueAt(section, key);
      if (time !== undefined) put(section, key, inSeconds(time));
    }
  }
  top.fps = fps;
}

/** Spells out what sets `key` together with others: a window, or a channel's bare limit. */
function separate({ seconds, section }: Timed, key: string, scene: Scene): void {
  if (CAMERA.includes(key) && valueAt(section, 'view.window') !== undefined) {
    const values = describeAt(scene, seconds) as Section;
    for (const part of CAMERA) put(section, part, valueAt(values, part));
    remove(section, 'view.window');
  }
  const channel = /^(channels\.\w+)\./.exec(key)?.[1];
  const limit = channel && valueAt(section, channel);
  if (limit && typeof limit === 'string') put(section, `${channel}.iterations`, limit);
}

/** A caption that is bare words becomes one with `say`. */
function spellOutCaptions(section: Section): void {
  const captions = section[CAPTIONS.section];
  if (!isSection(captions)) return;
  for (const [name, say] of Object.entries(captions))
    if (typeof say === 'string') captions[name] = { say };
}

/** The picture's keys that one override sets, with their values. */
function pictureValues(extra: Section): [string, Tree][] {
  const params = Object.keys(isSection(extra.params) ? extra.params : {});
  const limits = CHANNEL_NAMES.flatMap((name): [string, Tree][] => {
    const limit = valueAt(extra, `channels.${name}`);
    return limit && typeof limit === 'string' ? [[`channels.${name}.iterations`, limit]] : [];
  });
  const compounds = Object.keys(COMPOUND_KEYS).filter((key) => key.startsWith('view.'));
  const keys = [...Object.keys(PICTURE_KEYS), ...compounds, ...params.map((n) => PARAM_PREFIX + n)];
  const members = GROUPS.flatMap(({ group }) => memberKeysIn(extra, group));
  return [...limits, ...valuesOf(extra, [...keys, ...members])];
}

function valuesOf(extra: Section, keys: readonly string[]): [string, Tree][] {
  return keys.flatMap((key) => {
    const value = valueAt(extra, key);
    return value === undefined ? [] : [[key, value]];
  });
}

/**
 * Under a pinned zoom the camera never pulls back to travel between centers. In a scene's own keys,
 * a zoom keyframe midway between each two centers has that effect.
 */
function holdZoom(top: Section, scene: Scene): void {
  const zoom = valueAt(top, 'view.zoom');
  const stops = scene.tracks['view.center'];
  if (zoom === undefined || stops.length === 1) return;
  const ways = stops.slice(1).map(({ seconds }, index) => ({
    at: `${(stops[index]!.seconds + seconds) / 2}s`,
    view: { zoom },
  }));
  top.keyframes = [...keyframesOf(top), ...ways];
}

/** `extras` are the overrides, weakest first, that `scene` was loaded with. */
export function pinOverrides(top: Section, extras: readonly Section[], scene: Scene): void {
  const clipKeys = [...Object.keys(CLIP_KEYS), 'keyframes'];
  const clip = new Map(extras.flatMap((extra) => valuesOf(extra, clipKeys)));
  for (const [key, value] of clip) if (key !== 'fps') put(top, key, value);
  if (clip.has('fps')) changeRate(top, scene, clip.get('fps')!);

  const drives = Object.entries(scene.drives).map(([key, { text }]) => [key, text] as const);
  if (extras.length > 0)
    put(top, 'drive', drives.length > 0 ? Object.fromEntries(drives) : undefined);

  const [start, ...keyframes] = sectionsOf(top, scene);
  if (scene.pinned.some((key) => partsOf(CAPTIONS, key).member))
    [top, ...keyframesOf(top), ...extras].forEach(spellOutCaptions);
  for (const key of scene.pinned) {
    for (const timed of [start, ...keyframes]) separate(timed, key, scene);
    for (const { section } of keyframes) remove(section, key);
  }
  const values = extras.flatMap(pictureValues);
  const stated = new Set(values.map(([key]) => key));
  // What is left is set by a window or a location, which the scene's own value would outrank.
  for (const key of scene.pinned) if (!stated.has(key)) remove(top, key);
  for (const [key, value] of values) {
    if (key === 'view.window') for (const part of CAMERA) remove(top, part);
    separate(start, key, scene);
    put(top, key, value);
  }
  if (scene.pinned.includes('view.zoom')) holdZoom(top, scene);
}
