/** Verdicts as text. */
import { posix } from 'node:path';
import { counted } from '../messages/wording.js';
import { labelOf } from './places.js';
import { timeName } from './plan.js';
import type { SceneReview } from './scene-review.js';
import { STATUSES, type ChangedRange, type Edits, type Verdict } from './verdict.js';

interface Named {
  /** The scene's name, and its path from the working directory. */
  readonly scene: string;
  readonly path: string;
}

export type FrameResult = Named & Verdict;
export type EditsResult = Named & Edits;

const namesOf = ({ album }: SceneReview): Named => ({
  scene: posix.parse(album.scene).name,
  path: album.scene,
});

export const resultsOf = (review: SceneReview): FrameResult[] =>
  review.frames.map(({ verdict }) => ({ ...namesOf(review), ...verdict }));

export const editsOf = (review: SceneReview): EditsResult[] =>
  review.edits.settings.length + review.edits.ranges.length > 0
    ? [{ ...namesOf(review), ...review.edits }]
    : [];

export const isSame = ({ frames }: SceneReview): boolean =>
  frames.every(({ verdict }) => verdict.status === 'same');

export const PARTIAL =
  'some approvals are from an earlier release, and cover only their own frames. Approve them again to cover every frame';

const MOST_RANGES = 10;

/** To the millisecond, which tells any two frames apart. */
const shortTime = (seconds: number): string => timeName(Number(seconds.toFixed(3)));

function rangeInWords({ from, to, keys }: ChangedRange): string {
  const when =
    from === to ? `at ${shortTime(from)}` : `between ${shortTime(from)} and ${shortTime(to)}`;
  return `${keys.join(', ')} changed ${when}`;
}

export function editsInWords({ settings, ranges }: Edits): string[] {
  const rest = ranges.slice(MOST_RANGES);
  return [
    ...settings.map(
      ({ key, approved = 'not set', current = 'not set' }) =>
        `${key} was ${approved}, and is ${current}`,
    ),
    ...ranges.slice(0, MOST_RANGES).map(rangeInWords),
    ...(rest.length > 0
      ? [`${counted(rest.length, 'more range')} changed, up to ${shortTime(rest.at(-1)!.to)}`]
      : []),
  ];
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

/** A line for each frame, in columns, and then one for each edit. */
export function listing(frames: readonly FrameResult[], edits: readonly EditsResult[]): string {
  const rows = frames.map(({ status, path, seconds, changed, detail = '' }) => [
    status,
    printable(labelOf(path)),
    timeName(seconds),
    percent(changed),
    printable(detail),
  ]);
  const widths =
    rows[0]?.map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]!.length), 0)) ?? [];
  const pad = (cell: string, at: number): string =>
    at === 2 || at === 3 ? cell.padStart(widths[at]!) : cell.padEnd(widths[at]!);
  const sentences = edits.flatMap((edit) =>
    editsInWords(edit).map((words) => printable(`${labelOf(edit.path)}: ${words}`)),
  );
  return [...rows.map((row) => row.map(pad).join('  ').trimEnd()), ...sentences].join('\n');
}
