/**
 * Reads `drive`: finds the key that each formula is for, and the mistakes that show without evaluating it.
 */
import { mentions } from '../formula/tree.js';
import { PARAM_PREFIX } from '../keys/key.js';
import type { Node } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import { Mistake, type Place } from '../messages/mistakes.js';
import { findName, nearestName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import { SIGNALS } from '../sound/signals.js';
import { isNumeric, pathsIn, trackAt, type Tracked } from './keys/by-path.js';
import { CLIP_KEYS } from './keys/clip-keys.js';
import { DRIVE_NAMES, readDrive } from './keys/formulas.js';
import type { Scene } from './scene.js';
import { readSettings, type TrackSettings } from './settings.js';
import type { PlacedScene } from './tracks.js';

type PlacedDrives = PlacedScene['drives'];

function pathFor(written: string, scene: Tracked): string {
  const paths = pathsIn(scene);
  const numeric = paths.filter((path) => isNumeric(trackAt(scene, path).key));
  const path = findName(written, paths);
  if (path && numeric.includes(path)) return path;
  if (path) throw new Mistake(`${path} is no number, so no formula can drive it. Use keyframes.`);
  const nearest =
    numeric.find((known) => findName(written, [known.split('.').at(-1)!])) ??
    nearestName(written, numeric);
  const cure = /^(params|text|color\.layers)\./.test(written)
    ? 'Add it to the scene first.'
    : nearest
      ? `Did you mean "${nearest}"?`
      : 'Name a number of the picture, such as julia, view.zoom or color.offset.';
  throw new Mistake(`there is no key ${quoted(written)} to drive. ${cure}`);
}

/** The key that a variable in a drive stands for. Undefined for a built-in variable, such as t or bass. */
export function pathNamed(name: string): string | undefined {
  if ((DRIVE_NAMES as readonly string[]).includes(name)) return undefined;
  return name === 'k' ? 'power' : PARAM_PREFIX + name;
}

function reportCircles(drives: PlacedDrives, { params, report }: Context): void {
  const needs = new Map(
    Object.entries(drives).map(([path, drive]) => [
      path,
      ['k', ...params].flatMap((name) => (mentions(drive.formula, name) && pathNamed(name)) || []),
    ]),
  );
  for (const [path, { place }] of Object.entries(drives)) {
    const needed = new Set(needs.get(path));
    for (const other of needed) for (const next of needs.get(other) ?? []) needed.add(next);
    if (needed.has(path))
      report.add(
        place,
        `this formula needs ${path} to work out ${path}. Write value for what it would be without it.`,
      );
  }
}

/**
 * `sections` are the scene and then its overrides. Overriding a key cancels the scene's drive for that key,
 * unless the drive's formula uses `value`.
 */
export function readDrives(
  sections: readonly Node[],
  scene: Tracked,
  pinned: TrackSettings,
  context: Context,
): PlacedDrives {
  const { report, params } = context;
  const drives = new Map<string, PlacedDrives[string]>();
  for (const [index, section] of sections.entries()) {
    const { drive: written } = readSettings(section, { drive: CLIP_KEYS.drive }, context);
    const seen = new Set<string>();
    for (const [name, node] of written?.value ?? []) {
      const { place, key = place } = node;
      const path = report.attempt(key, () => pathFor(name, scene));
      if (path === undefined) continue;
      if (seen.has(path)) report.add(key, `${path} is driven twice. Remove one, or join the two.`);
      seen.add(path);
      drives.delete(path);
      if (node.value === 'none') continue;
      const drive = report.attempt(place, () => readDrive(node, params));
      if (drive && (index > 0 || !pinned.has(path) || mentions(drive.formula, 'value')))
        drives.set(path, { ...drive, place });
    }
  }
  const byPath = Object.fromEntries(drives);
  reportCircles(byPath, context);
  return byPath;
}

/** Where a drive first names one of the sound's signals. */
export const listenerIn = (drives: PlacedDrives): Place | undefined =>
  Object.values(drives).find(({ formula }) => mentions(formula, ...SIGNALS))?.place;

export const plainDrives = (drives: PlacedDrives): Scene['drives'] =>
  Object.fromEntries(
    Object.entries(drives).map(([path, { text, formula, literals }]) => [
      path,
      { text, formula, literals },
    ]),
  );

export function driveNotes(name: string, drives: PlacedDrives, duration: number): string[] {
  const moves = Object.values(drives).some(({ formula }) => mentions(formula, 't', 'u'));
  return moves && duration === 0
    ? [`${name} has no length, so it is a still, and its drives stay at t = 0. Set duration`]
    : [];
}
