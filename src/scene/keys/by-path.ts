/** Looks up any key that can be keyframed by its dotted path: its track, and the modes that read it. */
import { LAYERS } from '../../escape/keys.js';
import { point } from '../../keys/expression.js';
import {
  moving,
  PARAM_PREFIX,
  partsOf,
  pathIn,
  type PictureKey,
  type PictureKeyTable,
} from '../../keys/key.js';
import { type Form } from '../../keys/value-type.js';
import type { Scene, Track } from '../scene.js';
import { CAPTIONS } from './caption-keys.js';
import {
  COMMON_KEYS,
  FRAME_KEYS,
  kindFor,
  MODE_NAMES,
  PICTURE_KEYS,
  type ModeName,
  type PictureKeyName,
} from './keys.js';
import { MARKS } from './mark-keys.js';

const PARAM_KEY = moving(point, { re: '0', im: '0' }, 'complex', 'A number of the formula.');

/** The groups of named members, each with the field of `Scene` that holds its tracks. */
export const GROUPS = [
  { group: LAYERS, field: 'layers' },
  { group: CAPTIONS, field: 'captions' },
  { group: MARKS, field: 'marks' },
] as const;

export const isPictureKey = (path: string): path is PictureKeyName =>
  Object.hasOwn(PICTURE_KEYS, path);

export interface KeyTrack {
  readonly path: string;
  readonly key: PictureKey<unknown>;
  readonly track: Track<unknown>;
}

export type Tracked = Pick<Scene, 'tracks' | 'params' | 'layers' | 'captions' | 'marks'>;

/** `path` is one of `pathsIn(scene)`. */
export function trackAt(scene: Tracked, path: string): KeyTrack {
  if (isPictureKey(path)) return { path, key: PICTURE_KEYS[path], track: scene.tracks[path] };
  for (const { group, field } of GROUPS) {
    const { member, key = '' } = partsOf(group, path);
    if (member === undefined) continue;
    const tracks: Readonly<Record<string, Track<unknown>>> = scene[field][member]!;
    return { path, key: (group.keys as PictureKeyTable)[key]!, track: tracks[key]! };
  }
  return { path, key: PARAM_KEY, track: scene.params[path.slice(PARAM_PREFIX.length)]! };
}

export const pathsIn = (scene: Tracked): string[] => [
  ...Object.keys(PICTURE_KEYS),
  ...Object.keys(scene.params).map((name) => PARAM_PREFIX + name),
  ...GROUPS.flatMap(({ group, field }) =>
    Object.keys(scene[field]).flatMap((member) =>
      Object.keys(group.keys).map((key) => pathIn(group, member, key)),
    ),
  ),
];

const NUMBERS: readonly Form[] = ['real', 'whole', 'complex', 'zoom', 'list'];

/** Whether a drive's formula can give the key its value. */
export const isNumeric = ({ valueType, motion }: PictureKey<unknown>): boolean =>
  NUMBERS.includes(valueType.form) && motion !== 'fade';

/** How many numbers a key holds, if it is a list. */
export const lengthOf = ({ valueType }: PictureKey<unknown>): number | undefined =>
  valueType.form === 'list' ? valueType.schema.narrower!.minItems : undefined;

export const reads = (mode: ModeName, key: PictureKeyName): boolean =>
  key in COMMON_KEYS || key in FRAME_KEYS || key in kindFor(mode).modes[mode]!;

export const readersOf = (key: PictureKeyName): ModeName[] =>
  MODE_NAMES.filter((mode) => reads(mode, key));

/** The keys that a mode reads: first those common to all modes, then its own. */
export const keysOf = (mode: ModeName): PictureKeyName[] =>
  Object.keys({ ...COMMON_KEYS, ...kindFor(mode).modes[mode] }) as PictureKeyName[];
