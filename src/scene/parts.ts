/** Finds a scene's panels, and what a shot or a panel takes from the scene around it. */
import { checkName, partsOf } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import { childOf, entriesIn, itemsIn, plain, type Node, type Tree } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import type { Report } from '../messages/mistakes.js';
import { unknownName } from '../messages/spelling.js';
import { validated } from './checks/validate.js';
import type { WrittenDrive } from './drives.js';
import { CAPTIONS } from './keys/caption-keys.js';
import { leavesOf } from './keys/formulas.js';
import { PANEL_SCHEMA } from './keys/schema.js';
import { nestedNode } from './overrides.js';
import type { TrackSettings } from './settings.js';
import { timedKeyframes, withMarkers, type TimedNode } from './timing.js';
import type { BuiltTracks, Placed } from './tracks.js';

/** All that is written for a scene, a shot or a panel. */
export interface Script {
  readonly node: Node;
  /** Its own keyframes, in the order in which they are written, and then those that its scene has for it. */
  readonly keyframes: readonly TimedNode[];
  readonly ownKeyframes: number;
  /** The overrides that address it. */
  readonly extras: readonly Node[];
  /** The drives that its scene has for it, in the scene's text and then in each override. */
  readonly drives: readonly (readonly WrittenDrive[])[];
}

export interface PanelScript extends Script {
  readonly name: string;
  readonly label?: string;
}

const PANEL_KEY = /^panels\.([^.]+)\.(.+)$/;

export const isForPanel = ([path]: WrittenDrive): boolean => PANEL_KEY.test(path);

/** A value as a label shows it. */
function labelOf(value: Tree): string {
  if (typeof value === 'string') return value.replace(/(?<![a-df-z])-(?=[\d.i ])/gi, '−');
  const parts = Array.isArray(value)
    ? value.map(labelOf)
    : Object.entries(value).map(([key, part]) => `${key}: ${labelOf(part)}`);
  return `[${parts.join(', ')}]`;
}

/** The lists of `vary`, by dotted key. An override replaces the list for its key. */
export const variedIn = (sections: readonly Node[]): [string, Node][] => [
  ...new Map(
    sections.flatMap((section) => leavesOf(childOf(section, 'vary') ?? { ...section, value: '' })),
  ),
];

/** A panel for each combination of the varied values. The last key changes fastest. */
function variedPanels(varied: readonly [string, Node][], report: Report): PanelScript[] {
  let combinations: (readonly [string, Node])[][] = [[]];
  for (const [path, list] of varied) {
    const values = itemsIn(list);
    if (values.length === 0)
      report.fail(list.place, `vary takes a list of values for ${path}, such as [0, -1, i].`);
    if (combinations.length * values.length > LIMITS.panels)
      report.fail(list.place, `a scene has at most ${LIMITS.panels} panels. Vary fewer values.`);
    combinations = combinations.flatMap((earlier) =>
      values.map((value) => [...earlier, [path, value] as const]),
    );
  }
  return combinations.map((values, index) => ({
    name: String(index + 1),
    label: values
      .map(([path, value]) => `${path.split('.').at(-1)!} = ${labelOf(plain(value))}`)
      .join(', '),
    node: { ...varied[0]![1], value: '' },
    keyframes: [],
    ownKeyframes: 0,
    // A varied value holds for the whole clip, as an override does.
    extras: values.map(([path, value], n) => {
      const { key, place } = varied[n]![1];
      return validated(nestedNode(path.split('.'), value, key ?? place), report, PANEL_SCHEMA);
    }),
    drives: [],
  }));
}

/** The panels of a scene or a shot. `drives` are all that it writes, and `context` has its clock. */
export function panelScripts(
  { node, keyframes, extras }: Script,
  drives: Script['drives'],
  context: Context,
): PanelScript[] {
  const { report } = context;
  const named = entriesIn(childOf(node, 'panels'));
  const names = named.map(([name]) => name);
  const addressed = [
    ...[...keyframes.map((keyframe) => keyframe.node), ...extras].flatMap((section) =>
      entriesIn(childOf(section, 'panels')),
    ),
    ...drives
      .flat()
      .filter(isForPanel)
      .map(([path, drive]) => [PANEL_KEY.exec(path)![1]!, drive] as const),
  ];
  for (const [name, { key, place }] of addressed.filter(([name]) => !names.includes(name))) {
    const none = 'there are no panels here. Add this one under "panels:" first.';
    report.add(key ?? place, names.length > 0 ? unknownName('panel', name, names) : none);
  }

  const varied = variedIn([node, ...extras]);
  const [firstVaried] = varied;
  if (firstVaried && (named.length > 0 || itemsIn(childOf(node, 'shots')).length > 0))
    report.fail(
      firstVaried[1].key ?? firstVaried[1].place,
      'vary makes panels of one picture, and this scene has shots or panels. Vary one of those alone.',
    );
  if (firstVaried) return variedPanels(varied, report);

  return named.map(([name, panel], index) => {
    const place = panel.key ?? panel.place;
    if (index >= LIMITS.panels)
      report.fail(place, `a scene has at most ${LIMITS.panels} panels. Use fewer.`);
    report.attempt(place, () => checkName(name, 'panel', place));
    const within = (section: Node): Node[] => {
      const own = childOf(childOf(section, 'panels') ?? { ...section, value: '' }, name);
      return own ? [own] : [];
    };
    const clock = withMarkers([panel], context.clock!, context);
    const own = timedKeyframes(childOf(panel, 'keyframes'), clock, context);
    const given = keyframes.flatMap((keyframe) =>
      within(keyframe.node).map((part) => ({ ...keyframe, node: part })),
    );
    return {
      name,
      node: panel,
      keyframes: [...own, ...given],
      ownKeyframes: own.length,
      extras: extras.flatMap(within),
      drives: drives.map((section) =>
        section.flatMap(([path, drive]) => {
          const [, owner, key = ''] = PANEL_KEY.exec(path) ?? [];
          return owner === name ? [[key, drive] as const] : [];
        }),
      ),
    };
  });
}

/** A scene's captions are drawn once, over all its parts. Its other values are their defaults. */
export const isPassedDown = (path: string): boolean => partsOf(CAPTIONS, path).member === undefined;

export const passedDown = (settings: TrackSettings): TrackSettings =>
  new Map([...settings].filter(([path]) => isPassedDown(path)));

/**
 * The tracks that a part takes whole from the scene around it: those that are set there, and that the part
 * does not state. `shift` is the part's time when the scene's clock is at 0.
 */
export function inheritedTracks(
  { all, stated }: BuiltTracks,
  own: readonly TrackSettings[],
  shift: number,
): Map<string, Placed<unknown>[]> {
  const isOwn = (path: string): boolean => own.some((settings) => settings.has(path));
  // A track that nothing states follows the map, so it holds only if the map does.
  const isTaken = (path: string): boolean =>
    isPassedDown(path) && !isOwn(path) && (stated.includes(path) || !isOwn('map'));
  const taken = [...all].filter(
    ([path, track]) => (track.length > 1 || track[0]!.place) && isTaken(path),
  );
  return new Map(
    taken.map(([path, track]) => [
      path,
      track.map((keyframe) =>
        track.length > 1 ? { ...keyframe, seconds: keyframe.seconds + shift } : keyframe,
      ),
    ]),
  );
}
