/** A scene's text as nodes, with the files that it `extends` merged in. */
import { NO_FILES } from '../keys/files.js';
import { LIMITS } from '../keys/limits.js';
import {
  childOf,
  entriesIn,
  itemsIn,
  plain,
  textOf,
  type Node,
  type Section,
} from '../keys/node.js';
import { fileText, plainLines } from '../keys/text-file.js';
import type { Context, Schema } from '../keys/value-type.js';
import { Mistake, type Report, type Source } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { validated } from './checks/validate.js';
import { CLIP_KEYS, DEFAULT_FPS } from './keys/clip-keys.js';
import { leavesOf } from './keys/formulas.js';
import { PANEL_SCHEMA, SHOT_SCHEMA } from './keys/schema.js';
import { inSeconds, withPaths } from './rewrite.js';
import { readSettings } from './settings.js';
import { readDocument } from './yaml/document.js';
import { sceneText } from './yaml/print.js';

function readRoot(source: Source, report: Report): Node {
  const start = { source, start: 0, end: 0 };
  if (new TextEncoder().encode(source.text).length > LIMITS.sceneBytes) {
    report.fail(start, `a scene has at most ${grouped(LIMITS.sceneBytes)} bytes. Shorten it.`);
  }
  const written = readDocument(source, report);
  if (written.value === '') {
    report.fail(start, 'the scene is empty. Add a key, such as "mode: escape", or run: render new');
  }
  // A newer format's keys would all look like mistakes, so only its version is reported.
  if (Number(childOf(written, 'version')?.value) > 1) {
    readSettings(
      written,
      { version: CLIP_KEYS.version },
      { report, files: NO_FILES, params: [], results: new Map() },
    );
    report.throwIfAny();
  }
  return validated(written, report);
}

const mapping = (node: Node, entries: readonly (readonly [string, Node])[]): Node => ({
  ...node,
  value: new Map(entries),
});

/** These sections take dotted and nested keys alike, so they are merged by their dotted keys. */
const DOTTED = ['drive', 'vary'];
/** Each of these takes the place of all that a base says about where the camera looks. */
const FRAMINGS = ['window', 'location'];
const CAMERA = ['center', 'zoom'];

/** Mappings merge key by key. Anything else replaces the base, except for a section that is empty. */
function over(base: Node, own: Node, name = ''): Node {
  if (!(base.value instanceof Map)) return own;
  if (own.value === '') return base;
  if (!(own.value instanceof Map)) return own;
  const entriesOf = DOTTED.includes(name) ? leavesOf : entriesIn;
  const entries = new Map(entriesOf(base));
  const has = (key: string): boolean => childOf(own, key) !== undefined;
  if (name === 'view' && (FRAMINGS.some(has) || CAMERA.every(has)))
    for (const key of FRAMINGS.some(has) ? [...FRAMINGS, ...CAMERA] : ['window'])
      entries.delete(key);
  // A shot has one transition.
  if (name === 'transition') entries.clear();
  for (const [key, child] of entriesOf(own)) {
    const earlier = entries.get(key);
    entries.set(key, earlier ? over(earlier, child, key) : child);
  }
  return mapping(own, [...entries]);
}

const ABSOLUTE = /^([/\\]|[a-z]:)/i;

/** A path in a file, as the scene that names that file would write it. */
const besides = (file: string, path: string): string =>
  ABSOLUTE.test(path) ? path : file.replace(/[^/\\]*$/, '') + path;

const valuesIn = (node: Node): number =>
  [...itemsIn(node), ...entriesIn(node).map(([, child]) => child)].reduce(
    (sum, child) => sum + valuesIn(child),
    1,
  );

/** What a shot and a panel may hold, and what they are called. */
type Role = { readonly noun: string; readonly schema: Schema } | undefined;

/** What a shot or a panel takes from a whole scene. The film decides the rest, such as the size. */
function asPart(scene: Node, { noun, schema }: NonNullable<Role>, context: Context): Node {
  const keys = schema.properties!;
  const excess = ['shots', 'panels', 'vary'].find(
    (key) => !(key in keys) && childOf(scene, key)?.value,
  );
  if (excess)
    throw new Mistake(
      `this scene has ${excess}, which a ${noun} cannot have. Extend one of its parts.`,
    );
  const fps = readSettings(scene, { fps: CLIP_KEYS.fps }, context).fps?.value ?? DEFAULT_FPS;
  const entries = entriesIn(inSeconds(scene, fps)).map(
    ([key, child]) => [key === 'duration' ? 'length' : key, child] as const,
  );
  return mapping(
    scene,
    entries.filter(([key]) => key in keys),
  );
}

/** The scene with all its `extends` carried out, and its text then. Every path is relative to `source`. */
export function readMerged(source: Source, context: Context): { root: Node; text: string } {
  const { files, report, results } = context;
  const documents = new Map<string, Node>();
  let values = 0;

  /** `chain` has the real paths of the files that lead here. */
  function baseNamed(name: Node, chain: readonly string[]): Node {
    const written = textOf(name);
    const path = files.pathOf(written, name.place.source.name);
    const real = files.realPath(path);
    if (chain.includes(real))
      throw new Mistake(`${written} leads back to this file. Remove one "extends" from the cycle.`);
    if (chain.length > LIMITS.extendsDepth)
      throw new Mistake(
        `"extends" goes at most ${LIMITS.extendsDepth} files deep. Join some of them.`,
      );
    results.set(real, { input: { kind: 'scene', path: real, written: [] }, result: undefined });
    if (!documents.has(real)) {
      const text = plainLines(fileText(files.bytes(path, LIMITS.sceneBytes), path));
      documents.set(real, readRoot({ name: path, text }, report));
    }
    const document = documents.get(real)!;
    if ((values += valuesIn(document)) > LIMITS.values)
      report.fail(
        name.place,
        `the extended files hold more than ${grouped(LIMITS.values)} values in all. Extend fewer, or shorter ones.`,
      );
    return withPaths(merged(document, [...chain, real]), (inner) => besides(written, inner));
  }

  function merged(node: Node, chain: readonly string[], role?: Role): Node {
    if (!(node.value instanceof Map)) return node;
    const own = entriesIn(node).flatMap(([key, child]): [string, Node][] => {
      if (key === 'shots' && Array.isArray(child.value)) {
        const shots = child.value.map((shot) =>
          merged(shot, chain, { noun: 'shot', schema: SHOT_SCHEMA }),
        );
        return [[key, { ...child, value: shots }]];
      }
      if (key !== 'panels' || child.value === '') return key === 'extends' ? [] : [[key, child]];
      const panels = entriesIn(child).map(
        ([name, panel]) =>
          [name, merged(panel, chain, { noun: 'panel', schema: PANEL_SCHEMA })] as const,
      );
      return [[key, mapping(child, panels)]];
    });
    const named = childOf(node, 'extends');
    const names = !named ? [] : Array.isArray(named.value) ? named.value : [named];
    const bases = names.flatMap(
      (name) =>
        report.attempt(name.place, () => {
          const base = baseNamed(name, chain);
          return role ? asPart(base, role, context) : base;
        }) ?? [],
    );
    // Without a base, much of the rest would look like mistakes too.
    if (bases.length < names.length) report.throwIfAny();
    return [...bases, mapping(node, own)].reduce((base, next) => over(base, next));
  }

  const root = merged(readRoot(source, report), [files.realPath(source.name)]);
  if (documents.size === 0) return { root, text: source.text };
  const text = sceneText(plain(root) as Section);
  if (new TextEncoder().encode(text).length > LIMITS.sceneBytes) {
    const most = grouped(LIMITS.sceneBytes);
    report.fail(
      root.place,
      `with the files that it extends, the scene has over ${most} bytes. Shorten them.`,
    );
  }
  return { root, text };
}
