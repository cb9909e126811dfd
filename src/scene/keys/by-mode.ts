/**
 * The keys that only some modes read. A mode refers to these tables by name, so that worker threads need not
 * load them.
 */
import type { TableName } from '../modes/mode.js';
import { MODE_NAMES, MODES, type ModeName } from '../modes/modes.js';
import { ESCAPE_COLOR_KEYS, PALETTE_KEYS } from './color-keys.js';
import {
  CHANNEL_KEYS,
  DOMAIN_KEYS,
  ORBIT_KEYS,
  SAMPLING_KEYS,
  TONE_KEYS,
  TURN_KEYS,
} from './density-keys.js';
import { PICTURE_KEYS, type PictureKeyName } from './keys.js';
import { MEASURE_KEYS } from './measure-keys.js';

const TABLES: Record<TableName, object> = {
  palette: PALETTE_KEYS,
  escapeColor: ESCAPE_COLOR_KEYS,
  measures: MEASURE_KEYS,
  turn: TURN_KEYS,
  orbits: ORBIT_KEYS,
  channels: CHANNEL_KEYS,
  sampling: SAMPLING_KEYS,
  domain: DOMAIN_KEYS,
  tone: TONE_KEYS,
};

/** A key that is in none of the tables is read by every mode. */
export const reads = (mode: ModeName, key: PictureKeyName): boolean =>
  MODES[mode].keys.some((table) => key in TABLES[table]) || isCommon(key);

const isCommon = (key: PictureKeyName): boolean =>
  !Object.values(TABLES).some((table) => key in table);

export const readersOf = (key: PictureKeyName): ModeName[] =>
  MODE_NAMES.filter((mode) => reads(mode, key));

const namesIn = (table: object): PictureKeyName[] => Object.keys(table) as PictureKeyName[];

/** The keys that a mode reads: first those common to all modes, then its own. */
export const keysOf = (mode: ModeName): PictureKeyName[] => [
  ...namesIn(PICTURE_KEYS).filter(isCommon),
  ...MODES[mode].keys.flatMap((table) => namesIn(TABLES[table])),
];
