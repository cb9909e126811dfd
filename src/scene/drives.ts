/**
 * Reads `drive`: finds the key that each formula is for, and the mistakes that show without evaluating it.
 */
import {
  expressionOf,
  readExpression,
  readsVariable,
  type Expression,
} from '../keys/expression.js';
import { PARAM_PREFIX } from '../keys/key.js';
import type { Node } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import { Mistake, type Place, type Report } from '../messages/mistakes.js';
import { findName, nearestName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import { BANDS } from '../sound/signals.js';
import { isNumeric, lengthOf, pathsIn, trackAt, type Tracked } from './keys/by-path.js';
import { formulasIn } from './keys/caption-keys.js';
import { CLIP_KEYS } from './keys/clip-keys.js';
import type { Scene } from './scene.js';
import { readSettings, type TrackSettings } from './settings.js';
import type { PlacedScene } from './tracks.js';

type PlacedDrives = PlacedScene['drives'];

/** A formula as it is written, under its dotted key. */
export type WrittenDrive = readonly [path: string, formula: Node];

/** In a drive, these variables hide a param of the same name, as they have since format 1 began. */
const FIRST_VARIABLES: readonly string[] = ['t', 'u', 'value', ...BANDS, 'beat'];

/** The key that a drive is for, without the index of a list's item. */
export const drivenKey = (path: string): string => path.replace(/\.\d$/, '');

function pathFor(written: string, scene: Tracked): string {
  const paths = pathsIn(scene);
  const numeric = paths.filter((path) => isNumeric(trackAt(scene, path).key));
  const path = findName(drivenKey(written), paths);
  const index = written.slice(drivenKey(written).length);
  const length = path && lengthOf(trackAt(scene, path).key);
  if (
    path &&
    (length ? index !== '' && Number(index.slice(1)) < length : index === '') &&
    numeric.includes(path)
  )
    return path + index;
  if (length)
    throw new Mistake(
      `${path} is a list of ${length} numbers. Give it a list of as many formulas.`,
    );
  if (path && index) throw new Mistake('write one formula here, not a list.');
  if (path) throw new Mistake(`${path} is no number, so no formula can drive it. Use keyframes.`);
  const nearest =
    numeric.find((known) => findName(written, [known.split('.').at(-1)!])) ??
    nearestName(written, numeric);
  const cure = /^(params|text|marks|color\.layers)\./.test(written)
    ? 'Add it to the scene first.'
    : nearest
      ? `Did you mean "${nearest}"?`
      : 'Name a number of the picture, such as julia, view.zoom or color.offset.';
  throw new Mistake(`there is no key ${quoted(written)} to drive. ${cure}`);
}

/** The keys that an expression reads, by the names that stand for them. */
export const keysReadBy = (expression: Expression): [name: string, path: string][] => [
  ...expression.params.map((name): [string, string] => [name, PARAM_PREFIX + name]),
  ...(readsVariable(expression, 'k') ? [['k', 'power'] as [string, string]] : []),
];

/** A formula of a scene, with the key that it is for. */
export interface PlacedExpression {
  readonly path: string;
  readonly expression: Expression;
  readonly place: Place;
}

/** The drives, and the formulas that stand for points. */
export const expressionsIn = ({
  drives,
  computed,
  all,
}: Pick<PlacedScene, 'drives' | 'computed' | 'all'>): PlacedExpression[] => [
  ...Object.entries(drives).map(([path, expression]) => ({
    path,
    expression,
    place: expression.place,
  })),
  ...computed.flatMap((path) =>
    all.get(path)!.flatMap(({ value, place }) => {
      const expression = expressionOf(value);
      return expression && place ? { path, expression, place } : [];
    }),
  ),
];

/** The formulas that give no key its value: the marks' curves, and those in the words of captions and labels. */
export function curvesAndFieldsIn({
  marks,
  captions,
  params,
}: PlacedScene): Omit<PlacedExpression, 'path'>[] {
  const texts = [
    ...Object.values(captions).map(({ say }) => say),
    ...Object.values(marks).map(({ label }) => label),
  ].flat();
  const fields = [...new Map(texts.map((text) => [text.value, text])).values()].flatMap(
    ({ value, place }) =>
      formulasIn(value, Object.keys(params)).map((expression) => ({ value: expression, place })),
  );
  return [...Object.values(marks).flatMap(({ curve }) => curve), ...fields].flatMap(
    ({ value, place }) => (value && place ? { expression: value, place } : []),
  );
}

export function reportCircles(expressions: readonly PlacedExpression[], report: Report): void {
  const needs = new Map<string, string[]>();
  for (const { path, expression } of expressions)
    needs.set(path, [
      ...new Set([...(needs.get(path) ?? []), ...keysReadBy(expression).map(([, key]) => key)]),
    ]);
  for (const { path, expression, place } of expressions) {
    const needed = new Set(keysReadBy(expression).map(([, key]) => key));
    for (const other of needed) for (const next of needs.get(other) ?? []) needed.add(next);
    if (needed.has(path))
      report.add(
        place,
        `this formula needs ${path} to work out ${path}. In a drive, write value for what it would be without it.`,
      );
  }
}

export function writtenDrives(section: Node, context: Context): WrittenDrive[] {
  const { drive } = readSettings(section, { drive: CLIP_KEYS.drive }, context);
  return (drive?.value ?? []).flatMap(([path, node]): WrittenDrive[] =>
    Array.isArray(node.value)
      ? node.value.map((item, index) => [`${path}.${index}`, { ...item, key: node.key }])
      : [[path, node]],
  );
}

/** What a scene's own drives are read over. */
interface Groundwork {
  readonly pinned: TrackSettings;
  /** The drives of the scene around it. */
  readonly inherited: PlacedDrives;
  /** The keys that it states itself. */
  readonly isStated: (path: string) => boolean;
}

/**
 * `sections` hold the drives of the scene and then those of each override. Overriding a key cancels the scene's
 * drive for that key, unless the drive's formula uses `value`. So does stating a key that an inherited drive is for.
 */
export function readDrives(
  sections: readonly (readonly WrittenDrive[])[],
  scene: Tracked,
  { pinned, inherited, isStated }: Groundwork,
  context: Context,
): PlacedDrives {
  const { report } = context;
  const params = context.params.filter((name) => !FIRST_VARIABLES.includes(name));
  const drives = new Map<string, PlacedDrives[string]>();
  for (const [path, drive] of Object.entries(inherited))
    if (!isStated(drivenKey(path)) || readsVariable(drive, 'value'))
      drives.set(path, { ...drive, isInherited: true });
  for (const [index, section] of sections.entries()) {
    const seen = new Set<string>();
    for (const [name, node] of section) {
      const { place, key = place } = node;
      const path = report.attempt(key, () => pathFor(name, scene));
      if (path === undefined) continue;
      if (seen.has(path)) report.add(key, `${path} is driven twice. Remove one, or join the two.`);
      seen.add(path);
      drives.delete(path);
      if (node.value === 'none') continue;
      const drive = report.attempt(place, () =>
        readExpression(node, { ...context, params }, ['value']),
      );
      if (drive && (index > 0 || !pinned.has(drivenKey(path)) || readsVariable(drive, 'value')))
        drives.set(path, { ...drive, place });
    }
  }
  return Object.fromEntries(drives);
}

export const plainDrives = (drives: PlacedDrives): Scene['drives'] =>
  Object.fromEntries(
    Object.entries(drives).map(([path, drive]) => {
      const plain = { ...drive };
      Reflect.deleteProperty(plain, 'place');
      return [path, plain];
    }),
  );

export function driveNotes(
  name: string,
  expressions: readonly PlacedExpression[],
  duration: number,
): string[] {
  const moves = expressions.some(({ expression }) => readsVariable(expression, 't', 'u'));
  return moves && duration === 0
    ? [`${name} has no length, so it is a still, and its drives stay at t = 0. Set duration`]
    : [];
}
