/** What the commands share: their options, the parsers of those, and their exit codes. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseCount } from '../keys/numbers.js';
import { Mistake } from '../messages/mistakes.js';
import { attempt } from '../node/file-fault.js';

export const FFMPEG = ['--ffmpeg <path>', 'the ffmpeg program to use'] as const;
export const THREADS = ['--threads <n>', 'how many threads render (default: every core)'] as const;
export const BACKEND = [
  '--backend <name>',
  'auto (default), gpu, cpu, or one that "render doctor" lists',
] as const;
export const FARM = '--farm [url]';
export const QUIET = ['-q, --quiet', 'show no progress'] as const;

/** A count as a scene writes it, or NaN if the text is not a whole number from 0 up. */
function countIn(text: string): number {
  const count = attempt(() => parseCount(text), Mistake) ?? NaN;
  return Number.isInteger(count) && count >= 0 && count < 1e15 ? count : NaN;
}

export function wholeNumber(text: string): number {
  const count = countIn(text);
  if (count >= 0) return count;
  throw new InvalidArgumentError('Write a whole number, such as 8.');
}

/** `100,200` is refused, since it could mean frames 100 and 200, or frame 100200. */
export function frameRange(text: string): { first: number; last: number } {
  const [first = NaN, last = first, extra] = text.split(/[-–]/).map(countIn);
  if (first <= last && extra === undefined && !/^\d+,\d+$/.test(text)) return { first, last };
  throw new InvalidArgumentError('Write the first frame and the last, such as 30-59.');
}

export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function withOverrides(command: Command): Command {
  return command
    .option('--size <size>', "in place of the scene's: 1920x1080, 4k, 90x60cm")
    .option('--scale <factor>', 'multiply the size, and keep the shape: 0.5, 2')
    .option('--fps <rate>', "in place of the scene's: 60, 29.97, 24000/1001")
    .option('--set <key=value>', 'override a value, as in view.zoom=8 (repeatable)', repeated)
    .option('--vary <key=a,b,c>', 'one labeled panel for each value (repeatable)', repeated);
}

export interface MomentFlags {
  readonly at?: string;
  readonly frame?: number;
}

export function withMoment(command: Command): Command {
  const at = new Option('--at <time>', 'the frame at a time: 2.5s, 1:10, 48f, 50%');
  return command
    .addOption(at.conflicts('frame'))
    .option('--frame <n>', 'one frame, counted from 0', wholeNumber);
}

/** How a command ends: its exit codes, and Ctrl-C. */

export const EXIT = { done: 0, failed: 1, mistake: 2, interrupted: 130 } as const;
