/**
 * A valid scene, as it is written or with the values of the page's controls applied, and what its text says
 * that a parsed `Scene` omits: the keyframes as written, and the files that it names.
 */
import { randomUUID } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { recent } from '../../cache/recent.js';
import type { Section } from '../../keys/node.js';
import { SceneError, UsageError } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { DISK } from '../../node/disk.js';
import { attempt } from '../../node/file-fault.js';
import { sizeText } from '../../numeric/size.js';
import { spellOut } from '../../output/metadata/portable.js';
import { ALL_PALETTE_NAMES } from '../../palette/named.js';
import { pathsIn, trackAt } from '../../scene/keys/by-path.js';
import type { Overrides } from '../../scene/overrides.js';
import { readScene } from '../../scene/read.js';
import { withPaths } from '../../scene/rewrite.js';
import type { Scene } from '../../scene/scene.js';
import { typedValue } from '../../scene/yaml/print.js';
import {
  keyframesOf,
  nodesOf,
  put,
  readTree,
  remove,
  sectionsOf,
  type Timed,
} from '../../scene/yaml/tree.js';
import type { Sound } from '../../sound/signals.js';
import type { Vantage } from '../../viewer/protocol.js';
import { shownOf, type Viewed } from '../../viewer/viewing.js';
import { isControlled } from '../controls.js';
import { hasPart, ownerOf, partOf } from '../shots.js';
import { parseQuickly } from './replace.js';

export interface Version extends Viewed {
  readonly file: string;
  readonly revision: string;
  /** Undefined unless the scene has audio that can be read. */
  readonly sound: Sound | undefined;
  /** The controls' values, in the form that `--set` takes. Those of a shot are in `scene`'s text instead. */
  readonly set: readonly string[];
}

const reread = (text: string, file: string, overrides: Overrides): Scene =>
  readScene(text, { file, files: DISK, overrides }).scene;

const shownWith = (scene: Scene, file: string, set: readonly string[]): Scene =>
  shownOf(scene, (size) => reread(scene.merged, file, { set, size: sizeText(size) }));

export function versionOf(text: string, file: string): Version {
  const scene = parseQuickly(text, file);
  return {
    file,
    revision: randomUUID(),
    written: scene,
    scene,
    shown: shownWith(scene, file, []),
    sound:
      scene.sound ?? (scene.audio === undefined ? undefined : DISK.analyzeSound(scene.audio).sound),
    set: [],
  };
}

/** The same version with more overrides. */
export function overridden(
  version: Version,
  more: readonly string[],
  text = version.scene.merged,
): Version {
  const set = [...version.set, ...more];
  const scene = reread(text, version.file, { set });
  return { ...version, scene, shown: shownWith(scene, version.file, set), set };
}

/** Whether the scene has a key. Throws for one that no control could have sent, such as one that names a file. */
function isTriable(scene: Scene, key: string, text: string): boolean {
  const { shot, path } = ownerOf(key);
  const owner = hasPart(scene, shot) && partOf(scene, shot);
  const own = owner && pathsIn(owner).includes(path) ? trackAt(owner, path).key : undefined;
  // A save may have removed a shot, a param or a member while its value was being tried.
  if (!own && (!owner || /^(params|text|marks|color\.layers)\./.test(path))) return false;
  if (
    own &&
    isControlled(own) &&
    (own.valueType.form !== 'palette' || ALL_PALETTE_NAMES.includes(text))
  )
    return true;
  throw new UsageError(`${quoted(key)} cannot be changed from the page.`);
}

/** No override reaches a single shot, so its values are put into the text, in place of its keyframes'. */
function withTried(version: Version, tried: Readonly<Record<string, string>>): Version {
  const set: string[] = [];
  let top: Section | undefined;
  for (const [key, text] of Object.entries(tried)) {
    if (!isTriable(version.scene, key, text)) continue;
    const { shot, path } = ownerOf(key);
    if (shot === undefined) {
      set.push(`${key}=${JSON.stringify(typedValue(key, text))}`);
      continue;
    }
    const section = ((top ??= readTree(version.scene.merged)).shots as Section[])[shot]!;
    for (const one of [section, ...keyframesOf(section)]) spellOut(one, [path]);
    for (const keyframe of keyframesOf(section)) remove(keyframe, path);
    put(section, path, typedValue(key, text));
  }
  return top || set.length > 0 ? overridden(version, set, top && JSON.stringify(top)) : version;
}

/** A cache of recent versions, since all the requests for one picture try the same values. */
const trials = recent<Version>(4);

/** Applies the tried values. The scene is read again, since a value such as a map has its own defaults and limits. */
export function trying(version: Version, { tried = {} }: Vantage): Version {
  return trials(JSON.stringify([version.revision, tried]), () => {
    // A map that is tried may bring params and layers of its own.
    const isMap = ([key]: [string, string]): boolean => ownerOf(key).path === 'map';
    const rounds = [
      Object.entries(tried).filter(isMap),
      Object.entries(tried).filter((entry) => !isMap(entry)),
    ];
    try {
      return rounds.reduce((so, entries) => withTried(so, Object.fromEntries(entries)), version);
    } catch (error) {
      throw error instanceof SceneError ? new UsageError(error.mistakes[0]!.message) : error;
    }
  });
}

/** The paths that a scene may be naming, whether or not they exist or the scene has mistakes. */
export function namedFiles(text: string, scenePath: string): string[] {
  const names = new Set<string>();
  const collect = (path: string): string => {
    // A palette's path may end in # and a gradient's name.
    names.add(path).add(path.replace(/#[^#]*$/, ''));
    return path;
  };
  attempt(() => withPaths(nodesOf(text), collect), SceneError);
  return [...names].map((name) => resolve(dirname(scenePath), name));
}

/** The text of a scene or of one of its shots, with the files that it extends merged in: its top, and then its keyframes. */
export function sectionsIn(scene: Scene, shot?: number): Timed[] {
  const top = readTree(scene.merged);
  return sectionsOf(
    shot === undefined ? top : (top.shots as Section[])[shot]!,
    partOf(scene, shot),
  );
}
