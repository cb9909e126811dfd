/** A scene as it is written, in plain values: every scalar is still text, and no default is filled in. */
import { pathIn, type Group } from '../../keys/key.js';
import { plain, type Node, type Section, type Tree } from '../../keys/node.js';
import { Report } from '../../messages/mistakes.js';
import { validated } from '../checks/validate.js';
import type { Scene } from '../scene.js';
import { readDocument } from './document.js';

export const isSection = (tree: Tree | undefined): tree is Section =>
  typeof tree === 'object' && !Array.isArray(tree);

/** With aliases expanded, and names spelled as the schema spells them. */
export function sectionOf(node: Node): Section {
  const tree = plain(validated(node, new Report()));
  return isSection(tree) ? tree : {};
}

export const nodesOf = (text: string): Node =>
  validated(readDocument({ name: 'scene', text }, new Report()), new Report());

export const readTree = (text: string): Section => sectionOf(nodesOf(text));

/** The value of a dotted key. */
export function valueAt(section: Section, key: string): Tree | undefined {
  return key
    .split('.')
    .reduce<Tree | undefined>(
      (parent, name) =>
        isSection(parent) && Object.hasOwn(parent, name) ? parent[name] : undefined,
      section,
    );
}

/** Sets a dotted key, or removes it if `value` is undefined. */
export function put(section: Section, key: string, value: Tree | undefined): void {
  if (value === undefined && valueAt(section, key) === undefined) return;
  const [name = '', ...rest] = key.split('.');
  let changed = value;
  if (rest.length > 0) {
    const inner = valueAt(section, name);
    const parent = isSection(inner) ? inner : {};
    put(parent, rest.join('.'), value);
    changed = Object.keys(parent).length > 0 ? parent : undefined;
  }
  if (changed === undefined) Reflect.deleteProperty(section, name);
  else section[name] = changed;
}

/** Removes a dotted key, and any section that this empties. */
export function remove(section: Section, key: string): void {
  put(section, key, undefined);
}

export function keyframesOf({ keyframes }: Section): Section[] {
  return Array.isArray(keyframes) ? keyframes.filter(isSection) : [];
}

/** The top of a scene, or a keyframe. */
export interface Timed {
  readonly seconds: number;
  readonly section: Section;
}

/** The scene's top level, and then each keyframe in the order in which they are written. */
export function sectionsOf(top: Section, scene: Scene): [Timed, ...Timed[]] {
  const keyframes = keyframesOf(top).map((section, n) => ({
    seconds: scene.keyframeTimes[n] ?? NaN,
    section,
  }));
  return [{ seconds: 0, section: top }, ...keyframes];
}

/** The dotted keys that a section's layers, captions or marks may have. */
export function memberKeysIn(
  section: Section,
  group: Group,
  keys = Object.keys(group.keys),
): string[] {
  const members = valueAt(section, group.section);
  return Object.keys(isSection(members) ? members : {}).flatMap((name) =>
    keys.map((key) => pathIn(group, name, key)),
  );
}
