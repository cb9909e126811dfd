/** Verdicts as text. */
import { timeName } from './plan.js';
import { STATUSES, type Verdict } from './verdict.js';

export interface FrameResult extends Verdict {
  /** The scene's name, and its path from the working directory. */
  readonly scene: string;
  readonly path: string;
}

/** Never 0% for a frame in which any pixel changed. */
export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

/** `2 changed, 31 same`. */
export function tally(verdicts: readonly Verdict[]): string {
  return STATUSES.flatMap((status) => {
    const { length } = verdicts.filter((verdict) => verdict.status === status);
    return length > 0 ? `${length} ${status}` : [];
  }).join(', ');
}

/** A name that cannot break a line, or steer the terminal. */
export const printable = (name: string): string => name.replace(/\p{Cc}/gu, '\ufffd');

/** A line for each frame, in columns. */
export function listing(frames: readonly FrameResult[]): string {
  const rows = frames.map(({ status, scene, seconds, changed, detail = '' }) => [
    status,
    printable(scene),
    timeName(seconds),
    percent(changed),
    detail,
  ]);
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map((row) => row[at]!.length))) ?? [];
  const pad = (cell: string, at: number): string =>
    at === 2 || at === 3 ? cell.padStart(widths[at]!) : cell.padEnd(widths[at]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
