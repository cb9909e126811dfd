/** What a scene's text says that a `Scene` no longer does: its keyframes as written, and its files. */
import { dirname, resolve } from 'node:path';
import { childOf, readDocument, type Node } from '../../scene/document.js';
import { Report, SceneError } from '../../scene/mistakes.js';
import { parseSeconds } from '../../scene/numbers.js';
import type { Scene } from '../../scene/scene.js';
import { validated } from '../../scene/validate.js';

const FILE_KEYS = ['audio', 'color.palette', 'view.location'];

function rootOf(text: string): Node {
  const report = new Report();
  return validated(readDocument({ name: '', text }, report), report);
}

function keyframesOf(root: Node): Node[] {
  const items = childOf(root, 'keyframes')?.value;
  return Array.isArray(items) ? items : [];
}

function textAt(node: Node, key: string): string | undefined {
  const leaf = key.split('.').reduce<Node | undefined>((at, step) => at && childOf(at, step), node);
  return typeof leaf?.value === 'string' ? leaf.value : undefined;
}

/** In seconds, in the order in which they are written. */
export function keyframeTimes({ source, fps, duration }: Scene): number[] {
  return keyframesOf(rootOf(source)).map((item) =>
    parseSeconds(textAt(item, 'at')!, fps, duration),
  );
}

/** The paths that a scene may be naming, whether or not they exist or the scene has mistakes. */
export function namedFiles(text: string, scenePath: string): string[] {
  let root: Node;
  try {
    root = rootOf(text);
  } catch (error) {
    if (error instanceof SceneError) return [];
    throw error;
  }
  const names = [root, ...keyframesOf(root)]
    .flatMap((node) => FILE_KEYS.flatMap((key) => textAt(node, key) ?? []))
    // A palette's path may end in # and a gradient's name.
    .flatMap((name) => [name, name.replace(/#[^#]*$/, '')]);
  return [...new Set(names)].map((name) => resolve(dirname(scenePath), name));
}
