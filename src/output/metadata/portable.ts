/** A scene's values as one text that renders the same anywhere, and names no place on this machine. */
import { win32 } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { PARAM_PREFIX, type Key } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { childOf, nodeOf, plain, type Node, type Section, type Tree } from '../../keys/node.js';
import { parseRate } from '../../keys/numbers.js';
import { Report, UsageError } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { attempt } from '../../node/file-fault.js';
import { sizeText } from '../../numeric/size.js';
import { validated } from '../../scene/checks/validate.js';
import { GROUPS } from '../../scene/keys/by-path.js';
import { CLIP_KEYS, DEFAULT_FPS } from '../../scene/keys/clip-keys.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from '../../scene/keys/keys.js';
import { overrideScenes, type Overrides } from '../../scene/overrides.js';
import { variedIn } from '../../scene/parts.js';
import { inSeconds, withPaths } from '../../scene/rewrite.js';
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
  nodesOf,
  sectionOf,
  sectionsOf,
  valueAt,
  type Timed,
} from '../../scene/yaml/tree.js';
import { describeAt } from '../../timeline/describe.js';
import { inlineLocations, inlinePalettes, inlineTypeSizes } from './inline.js';
import type { SceneRecord } from './record.js';

const CAMERA = ['view.center', 'view.zoom'];

/**
 * Turns a window into a center and a zoom, so that `key` can be set alone.
 */
function separate({ seconds, section }: Timed, key: string, scene: Scene): void {
  if (CAMERA.includes(key) && valueAt(section, 'view.window') !== undefined) {
    const values = describeAt(scene, seconds) as Section;
    for (const part of CAMERA) put(section, part, valueAt(values, part));
    remove(section, 'view.window');
  }
}

const SHORTHANDS = Object.entries<Key<unknown>>({ ...CLIP_KEYS, ...COMPOUND_KEYS });

/** Expands the shorthands that cover any of these keys, such as a channel's bare number or a caption's bare text. */
export function spellOut(section: Section, keys: readonly string[]): void {
  const members = GROUPS.flatMap(({ group }) =>
    memberKeysIn(section, group, group.shorthand ? [group.shorthand] : []).map(
      (key) => [key.slice(0, key.lastIndexOf('.')), { sets: [key] }] as const,
    ),
  );
  for (const [path, { sets = [] }] of [...SHORTHANDS, ...members]) {
    const value = valueAt(section, path);
    if (value && typeof value === 'string' && keys.some((key) => key.startsWith(`${path}.`)))
      for (const key of sets) put(section, key, value);
  }
}

/** The picture's keys that one override sets, with their values. */
function pictureValues(extra: Section): [string, Tree][] {
  const params = Object.keys(isSection(extra.params) ? extra.params : {});
  const compounds = Object.keys(COMPOUND_KEYS).filter((key) => key.startsWith('view.'));
  const keys = [...Object.keys(PICTURE_KEYS), ...compounds, ...params.map((n) => PARAM_PREFIX + n)];
  const members = GROUPS.flatMap(({ group }) => memberKeysIn(extra, group));
  spellOut(extra, [...keys, ...members]);
  return valuesOf(extra, [...keys, ...members]);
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
function holdZoom({ sections, scene }: Written, zoom: Tree | undefined): void {
  const [{ section: top }, ...keyframes] = sections;
  const stops = scene.tracks['view.center'];
  const isOwn = keyframes.some(({ section }) =>
    ['center', 'window', 'location'].some((key) => valueAt(section, `view.${key}`)),
  );
  if (zoom === undefined || stops.length === 1 || !isOwn) return;
  const ways = stops.slice(1).map(({ seconds }, index) => ({
    at: `${(stops[index]!.seconds + seconds) / 2}s`,
    view: { zoom },
  }));
  top.keyframes = [...keyframesOf(top), ...ways];
}

/** A scene, a shot or a panel, with the sections that hold its values and the overrides that address it. */
interface Written {
  readonly scene: Scene;
  readonly sections: readonly [Timed, ...Timed[]];
  readonly extras: readonly Section[];
  /** The zoom that an override gives the scene around it. */
  readonly zoom?: Tree | undefined;
}

/** The whole, and then each of its shots and panels. The panels of `vary` have no text of their own. */
function withParts(whole: Written): Written[] {
  const { scene, sections, extras } = whole;
  const [{ section: top }] = sections;
  const zoom = extras.map((extra) => valueAt(extra, 'view.zoom')).findLast(Boolean) ?? whole.zoom;
  const shots = scene.shots.map((shot, n) => ({
    scene: shot.scene,
    sections: sectionsOf((top.shots as Section[])[n]!, shot.scene),
    extras: [],
    zoom,
  }));
  const panels = scene.panels.flatMap(({ name, label, scene: own }): Written[] => {
    if (label !== undefined) return [];
    const within = (section: Section): Section[] =>
      [valueAt(section, `panels.${name}`)].filter(isSection);
    const given = sections
      .slice(1)
      .flatMap(({ seconds, section }) =>
        within(section).map((part) => ({ seconds, section: part })),
      );
    const addressed = extras.flatMap(within);
    if (addressed.length > 0 && within(top).length === 0) put(top, `panels.${name}`, {});
    return [
      {
        scene: own,
        sections: [...sectionsOf(within(top)[0] ?? {}, own), ...given],
        extras: addressed,
        zoom,
      },
    ];
  });
  return [{ ...whole, zoom }, ...[...shots, ...panels].flatMap(withParts)];
}

/** Writes the overrides of a clip's keys into the scene. `extras` come lowest priority first. */
function overrideClip(top: Section, extras: readonly Section[]): void {
  const keys = [...Object.keys(CLIP_KEYS), 'keyframes'];
  for (const extra of extras) {
    spellOut(extra, keys);
    const markers = Object.keys(isSection(extra.markers) ? extra.markers : {}).map(
      (name) => `markers.${name}`,
    );
    const isSingle = (key: string): boolean =>
      key !== 'markers' && !keys.some((other) => other.startsWith(`${key}.`));
    for (const [key, value] of valuesOf(extra, [...keys.filter(isSingle), ...markers])) {
      spellOut(top, [key]);
      put(top, key, value);
    }
  }
  const { audio } = top;
  if (extras.length > 0 && isSection(audio) && Object.keys(audio).join() === 'file')
    top.audio = audio.file!;
}

/** Writes the overrides of the picture's keys into the text of a scene, or of one of its parts. */
function pinOverrides(written: Written, isAntialiased: boolean): void {
  const { scene, sections, extras } = written;
  const [start, ...keyframes] = sections;
  const top = start.section;
  const drives = Object.entries(scene.drives).flatMap(([key, { text, isInherited }]) =>
    isInherited ? [] : [[key, text] as const],
  );
  put(top, 'drive', drives.length > 0 ? Object.fromEntries(drives) : undefined);
  if (scene.part && isAntialiased) remove(top, 'antialias');
  for (const [key, value] of extras.flatMap((extra) => valuesOf(extra, ['antialias'])))
    put(top, key, value);

  for (const { section } of sections) spellOut(section, scene.pinned);
  for (const key of scene.pinned) {
    for (const timed of sections) separate(timed, key, scene);
    for (const { section } of keyframes) remove(section, key);
  }
  const values = extras.flatMap(pictureValues);
  const stated = new Set(values.map(([key]) => key));
  // The other pinned keys come from a window, a location or the scene around this one. Its own values would outrank those.
  for (const key of scene.pinned) if (!stated.has(key)) remove(top, key);
  for (const [key, value] of values) {
    if (key === 'view.window') for (const part of CAMERA) remove(top, part);
    separate(start, key, scene);
    put(top, key, value);
  }
  if (scene.pinned.includes('view.zoom'))
    holdZoom(written, written.zoom ?? valueAt(top, 'view.zoom'));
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
  const source = withoutComments(scene.merged);
  const document = nodesOf(source);
  const written = sectionOf(document);
  const given = overrideScenes(overrides, new Report()).map((extra) =>
    validated(extra, new Report()),
  );
  // Times in frames refer to the scene's own rate, which an override replaces.
  const ownFps = written.fps === undefined ? DEFAULT_FPS : parseRate(written.fps as string);
  const timed = (node: Node): Section =>
    sectionOf(given.some((extra) => childOf(extra, 'fps')) ? inSeconds(node, ownFps) : node);

  function recordOf(withPalettes: boolean): SceneRecord {
    const top = timed(document);
    const extras = given.map(timed);
    overrideClip(top, extras);
    if (given.some((extra) => childOf(extra, 'vary')))
      top.vary = Object.fromEntries(
        variedIn([document, ...given]).map(([key, list]) => [key, plain(list)]),
      );
    const parts = (): Written[] => withParts({ scene, sections: sectionsOf(top, scene), extras });
    if (extras.length > 0)
      for (const part of parts())
        pinOverrides(
          part,
          extras.some((extra) => 'antialias' in extra),
        );
    if (overrides.scale !== undefined) {
      put(top, 'size', sizeText(scene.size));
      // Only a size on paper implies a density.
      if (valueAt(top, 'output.dpi') === undefined)
        put(top, 'output.dpi', scene.output.dpi?.toString());
    }
    const isResized = ['size', 'output.dpi'].some(
      (key) => valueAt(top, key) !== valueAt(written, key),
    );
    for (const { sections, scene: own } of parts()) {
      if (isResized) inlineTypeSizes(sections, own);
      // The sound is not carried, but the clip's length is.
      const [{ section }] = sections;
      const length = own.part ? 'length' : 'duration';
      if (typeof section[length] === 'string' && findName(section[length], ['audio']))
        section[length] = `${own.duration}s`;
      inlineLocations(sections, own);
      if (withPalettes) inlinePalettes(sections, own);
    }
    const files = new Set<string>();
    const named = withPaths(nodeOf(top, document.place), (path) => {
      // Windows's path rules also recognize the paths of other systems.
      const isOutside = win32.isAbsolute(path) || path.split(/[/\\]/).includes('..');
      const name = isOutside ? win32.basename(path) : path;
      files.add(name);
      return name;
    });
    const text = isDeepStrictEqual(plain(named), written)
      ? source
      : sceneText(plain(named) as Section);
    return { scene: text, ...(files.size > 0 && { files: [...files] }) };
  }

  const whole = recordOf(true);
  return whole.scene === source || isWithinLimits(whole.scene) ? whole : recordOf(false);
}
