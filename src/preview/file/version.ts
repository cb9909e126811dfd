/**
 * A valid scene, as it is written or with the values of the page's controls applied, and what its text says
 * that a parsed `Scene` omits: the keyframes as written, and the files that it names.
 */
import { randomUUID } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { recent } from '../../cache/recent.js';
import { SceneError, UsageError } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { DISK } from '../../node/disk.js';
import { attempt } from '../../node/file-fault.js';
import { scaled, sizeText } from '../../numeric/size.js';
import { pathsIn, trackAt } from '../../scene/keys/by-path.js';
import { easeNamed } from '../../scene/keys/clip-keys.js';
import { readScene } from '../../scene/read.js';
import { withPaths } from '../../scene/rewrite.js';
import type { Scene } from '../../scene/scene.js';
import { typedValue } from '../../scene/yaml/print.js';
import { nodesOf, readTree, sectionsOf, type Timed } from '../../scene/yaml/tree.js';
import type { Sound } from '../../sound/signals.js';
import { isControlled } from '../controls.js';
import type { Vantage } from '../protocol.js';
import { parseQuickly } from './replace.js';

export interface Version {
  readonly file: string;
  readonly revision: string;
  readonly scene: Scene;
  /** The scene at the size of the page's picture. */
  readonly shown: Scene;
  readonly keyframes: readonly number[];
  /** Undefined unless the scene has audio that can be read. */
  readonly sound: Sound | undefined;
  /** The controls' values, in the form that `--set` takes. */
  readonly set: readonly string[];
}

/** A larger scene is shown at a half, a third or less of its size. */
const SHOWN_PIXELS = 1920 * 1200;

function shownOf(scene: Scene, file: string, set: readonly string[]): Scene {
  const divisor = Math.ceil(Math.sqrt((scene.size.width * scene.size.height) / SHOWN_PIXELS));
  if (divisor === 1) return scene;
  const size = sizeText(scaled(scene.size, 1 / divisor));
  return readScene(scene.source, { file, files: DISK, overrides: { set, size } }).scene;
}

export function versionOf(text: string, file: string): Version {
  const scene = parseQuickly(text, file);
  return {
    file,
    revision: randomUUID(),
    scene,
    shown: shownOf(scene, file, []),
    keyframes: keyframeTimes(scene),
    sound:
      scene.sound ?? (scene.audio === undefined ? undefined : DISK.analyzeSound(scene.audio).sound),
    set: [],
  };
}

/** A cache of recent versions, since all the requests for one picture try the same values. */
const trials = recent<Version>(4);

/**
 * Applies the tried values. The scene is parsed again, since a value such as a map has its own defaults and
 * limits.
 */
export function trying(version: Version, { tried = {} }: Vantage): Version {
  const { file, scene: written } = version;
  const set = Object.entries(tried).map(([key, text]) => {
    if (pathsIn(written).includes(key) && isControlled(trackAt(written, key).key))
      return `${key}=${JSON.stringify(typedValue(key, text))}`;
    throw new UsageError(`${quoted(key)} cannot be changed from the page.`);
  });
  if (set.length === 0) return version;
  return trials(JSON.stringify([version.revision, set]), () => {
    try {
      const { scene } = readScene(written.source, { file, files: DISK, overrides: { set } });
      return { ...version, scene, shown: shownOf(scene, file, set), set };
    } catch (error) {
      throw error instanceof SceneError ? new UsageError(error.mistakes[0]!.message) : error;
    }
  });
}

/** The name of the ease at each keyframe's time, or null for Bézier points. */
export function easesOf(scene: Scene): Map<number, string | null> {
  return new Map(
    writtenKeyframes(scene).map(({ seconds, section: { ease = 'linear' } }) => [
      seconds,
      typeof ease === 'string' ? easeNamed(ease)! : null,
    ]),
  );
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

/** A scene's keyframes, in the order in which they are written. */
export const writtenKeyframes = (scene: Scene): Timed[] =>
  sectionsOf(readTree(scene.source), scene).slice(1);

export const keyframeTimes = (scene: Scene): number[] =>
  writtenKeyframes(scene).map(({ seconds }) => seconds);
