/** Reads from a scene's text what a parsed `Scene` omits: the keyframes as written, and the files it names. */
import { dirname, resolve } from 'node:path';
import { LAYERS } from '../../escape/keys.js';
import type { Section } from '../../keys/node.js';
import { SceneError } from '../../messages/mistakes.js';
import { easeNamed } from '../../scene/keys/clip-keys.js';
import type { Scene } from '../../scene/scene.js';
import { keyframesOf, memberKeysIn, readTree, sectionsOf, valueAt } from '../../scene/yaml/tree.js';

const FILE_KEYS = ['audio', 'color.palette', 'view.location'];

/** The keyframes' times in seconds, in the order in which they are written. */
export function keyframeTimes(scene: Scene): number[] {
  const [, ...keyframes] = sectionsOf(readTree(scene.source), scene);
  return keyframes.map(({ seconds }) => seconds);
}

/** The name of the ease at each keyframe's time, or null for Bézier points. */
export function easesOf(scene: Scene): Map<number, string | null> {
  const [, ...keyframes] = sectionsOf(readTree(scene.source), scene);
  return new Map(
    keyframes.map(({ seconds, section: { ease = 'linear' } }) => [
      seconds,
      typeof ease === 'string' ? easeNamed(ease)! : null,
    ]),
  );
}

/** The paths that a scene may be naming, whether or not they exist or the scene has mistakes. */
export function namedFiles(text: string, scenePath: string): string[] {
  let top: Section;
  try {
    top = readTree(text);
  } catch (error) {
    if (error instanceof SceneError) return [];
    throw error;
  }
  const names = [top, ...keyframesOf(top)]
    .flatMap((section) =>
      [...FILE_KEYS, ...memberKeysIn(section, LAYERS, ['palette'])].map((key) =>
        valueAt(section, key),
      ),
    )
    .filter((value) => typeof value === 'string')
    // A palette's path may end in # and a gradient's name.
    .flatMap((name) => [name, name.replace(/#[^#]*$/, '')]);
  return [...new Set(names)].map((name) => resolve(dirname(scenePath), name));
}
