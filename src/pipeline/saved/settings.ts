/** Where saved work lives, and how much of it there may be. */
import { join } from 'node:path';
import { UsageError } from '../../messages/mistakes.js';
import { pow } from '../../numeric/pow.js';

export interface SaveSettings {
  readonly folder: string;
  readonly limitBytes: number;
  /** Ignores the work of earlier renders. This render's work is still saved. */
  readonly fresh?: boolean;
  /** Keeps the samples of every frame, for later edits. */
  readonly keepsSamples?: boolean;
}

export const SAVED_FOLDER = join('renders', '.cache');
const DEFAULT_SIZE = '20GB';
const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = UNITS.findLastIndex((_, n) => n === 0 || rounded >= pow(1000, n));
  return `${rounded / pow(1000, power)} ${UNITS[power]!}`;
}

function parseBytes(text: string, source: string): number {
  if (text.trim() === '0') return 0;
  const size = /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?)b?|b)$/i;
  const [, amount, prefix = 'b', binary] = size.exec(text.trim()) ?? [];
  if (amount === undefined) {
    throw new UsageError(
      `${source} cannot be "${text}". Write a size such as 500MB or 50GB, or 0 to save nothing.`,
    );
  }
  return Number(amount) * pow(binary ? 1024 : 1000, 'bkmgt'.indexOf(prefix.toLowerCase()));
}

/** What the command line and the environment ask for. Undefined if that is to save nothing. */
export function saveSettings(flags: {
  readonly cacheSize?: string;
  readonly fresh?: boolean;
  readonly keepSamples?: boolean;
}): SaveSettings | undefined {
  const limitBytes =
    flags.cacheSize === undefined
      ? parseBytes(process.env.ORBITREEL_CACHE_SIZE || DEFAULT_SIZE, 'ORBITREEL_CACHE_SIZE')
      : parseBytes(flags.cacheSize, '--cache-size');
  const { fresh, keepSamples: keepsSamples } = flags;
  if (limitBytes > 0) return { folder: SAVED_FOLDER, limitBytes, fresh, keepsSamples };
  if (keepsSamples)
    throw new UsageError('--keep-samples needs room for them. Raise --cache-size from 0.');
  return undefined;
}
