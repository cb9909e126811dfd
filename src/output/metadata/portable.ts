/** A scene's values as one text that renders the same anywhere, and names no place on this machine. */
import { win32 } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { CHANNEL_NAMES } from '../../density/keys.js';
import { PARAM_PREFIX, partsOf } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import type { Section, Tree } from '../../keys/node.js';
import { Report, UsageError } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { attempt } from '../../node/file-fault.js';
import { sizeText } from '../../numeric/size.js';
import { GROUPS } from '../../scene/keys/by-path.js';
import { CAPTIONS } from '../../scene/keys/caption-keys.js';
import { CLIP_KEYS } from '../../scene/keys/clip-keys.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from '../../scene/keys/keys.js';
import { overrideScenes, type Overrides } from '../../scene/overrides.js';
import type { Scene } from '../../scene/scene.js';
import { sceneText } from '../../scene/yaml/print.js';
import { withoutComments } from '../../scene/yaml/syntax.js';
import {
  isSection,
  keyframesOf,
  memberKeysIn,
  put,
  readTree,
  remove,
  writtenSeconds,
  sectionOf,
  sectionsOf,
  valueAt,
  type Timed,
} from '../../scene/yaml/tree.js';
import { describeAt } from '../../timeline/describe.js';
import { inlineCaptionSizes, inlineLocations, inlinePalettes, paletteFilesIn } from './inline.js';
import type { SceneRecord } from './record.js';

const CAMERA = ['view.center', 'view.zoom'];

/** Sets the scene's fps. Times in frames depend on the old rate, so they are first converted to seconds. */
function changeRate(top: Section, scene: Scene, fps: Tree): void {
  const inSeconds = (time: Tree): Tree => {
    if (Array.isArray(time)) return time.map(inSeconds);
    return /f$/i.test(time as string) ? `${writtenSeconds(time, top, scene)}s` : time;
  };
  for (const section of [top, ...keyframesOf(top)]) {
    for (const key of ['duration', 'review.times', 'at']) {
      const time = valueAt(section, key);
      if (time !== undefined) put(section, key, inSeconds(time));
    }
  }
  top.fps = fps;
}

/**
 * Expands a shorthand that covers `key`, so that `key` can be set alone. A window becomes a center and a
 * zoom, and a channel's bare number becomes its `iterations`.
 */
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

/** Expands each caption that is written as bare text to `{ say: text }`. */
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
 * When an override fixes the zoom, the camera does not zoom out to travel between centers. A scene without
 * the override gets the same effect from a zoom keyframe midway between each two centers.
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

/**
 * Writes the overrides of `--set`, `--size` and `--fps` into a scene's own values. `extras` are those that
 * `scene` was loaded with, lowest priority first.
 */
function pinOverrides(top: Section, extras: readonly Section[], scene: Scene): void {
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
  // The other pinned keys come from a window or a location. The scene's own values would outrank those.
  for (const key of scene.pinned) if (!stated.has(key)) remove(top, key);
  for (const [key, value] of values) {
    if (key === 'view.window') for (const part of CAMERA) remove(top, part);
    separate(start, key, scene);
    put(top, key, value);
  }
  if (scene.pinned.includes('view.zoom')) holdZoom(top, scene);
}

export const RENDERED_WITH = '# Rendered with:';

/** Removes the comment lines that `render new` adds, since the editor's schema hint holds a local path. */
export function withoutPreface(text: string): string {
  return text
    .replace(/^[ \t]*#[ \t]*yaml-language-server:.*(\r?\n|$)/gm, '')
    .replace(new RegExp(`^${RENDERED_WITH}.*\\n`), '');
}

const isWithinLimits = (text: string): boolean =>
  Buffer.byteLength(text) <= LIMITS.sceneBytes &&
  attempt(() => readTree(text), UsageError) !== undefined;

/** `overrides` are those that `scene` was loaded with. */
export function portableScene(scene: Scene, overrides: Overrides = {}): SceneRecord {
  const source = withoutComments(scene.source);
  const written = readTree(source);

  function recordOf(withPalettes: boolean): SceneRecord {
    const files = new Set<string>();
    function keepByName(section: Section, key: string): void {
      const path = valueAt(section, key);
      if (typeof path !== 'string') return;
      // Windows's path rules also recognize the paths of other systems.
      const isOutside = win32.isAbsolute(path) || path.split(/[/\\]/).includes('..');
      const name = isOutside ? win32.basename(path) : path;
      put(section, key, name);
      files.add(name);
    }
    const top = structuredClone(written);
    pinOverrides(top, overrideScenes(overrides, new Report()).map(sectionOf), scene);
    if (overrides.scale !== undefined) {
      put(top, 'size', sizeText(scene.size));
      // Only a size on paper implies a density.
      if (valueAt(top, 'output.dpi') === undefined)
        put(top, 'output.dpi', scene.output.dpi?.toString());
    }
    const sections = sectionsOf(top, scene);
    if (['size', 'output.dpi'].some((key) => valueAt(top, key) !== valueAt(written, key)))
      inlineCaptionSizes(sections, scene);
    // The sound is not carried, but the clip's length is.
    if (typeof top.duration === 'string' && findName(top.duration, ['audio']))
      top.duration = `${scene.duration}s`;
    inlineLocations(sections, scene);
    if (withPalettes) inlinePalettes(sections, scene);
    for (const { section, key } of paletteFilesIn(sections)) keepByName(section, key);
    keepByName(top, 'audio');
    const text = isDeepStrictEqual(top, written) ? source : sceneText(top);
    return { scene: text, ...(files.size > 0 && { files: [...files] }) };
  }

  const whole = recordOf(true);
  return whole.scene === source || isWithinLimits(whole.scene) ? whole : recordOf(false);
}
