/** Verdicts as text: for the terminal, and as a summary for a pull request, whose pictures lie beside it. */
import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { dirname, join, parse, posix } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { counted } from '../messages/wording.js';
import { writeWhole } from './album.js';
import { timeName } from './chosen-frames.js';
import type { Judged } from './judge.js';
import { labelOf } from './places.js';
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

export const hasPassed = ({ frames }: SceneReview): boolean =>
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

const SIDES = ['approved', 'current', 'difference'] as const;
/** These limits keep a summary short enough to read. The report has the rest. */
const MOST = { frames: 6, scenes: 20, values: 6, characters: 60 };

/** A user's text is set as code, in which no sign is markup, and no mention or address becomes a link. */
function code(text: string): string {
  const plain = printable(text);
  const longest = Math.max(0, ...(plain.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  return longest > 0 ? `${fence} ${plain} ${fence}` : fence + plain + fence;
}

const cut = (text: string): string =>
  text.length > MOST.characters ? `${text.slice(0, MOST.characters - 1)}…` : text;

/** The summary, and the pictures that an earlier one left beside it. */
export async function markdownFiles(file: string): Promise<string[]> {
  const { name, ext } = parse(file);
  if (!/^\.(md|markdown)$/i.test(ext))
    throw new UsageError(`the summary ${file} is Markdown. Give it a name that ends in .md.`);
  const folder = dirname(file);
  const ours = new RegExp(`^-\\d+-(${SIDES.join('|')})\\.png$`);
  const names = existsSync(folder) ? await readdir(folder) : [];
  const pictures = names.filter(
    (other) => other.startsWith(name) && ours.test(other.slice(name.length)),
  );
  return [file, ...pictures.map((picture) => join(folder, picture))];
}

function notesOn({ verdict: { status, changed, detail, values }, pictures }: Judged): string {
  const changes = values
    .slice(0, MOST.values)
    .map(({ key, approved = 'none', current = 'none' }) =>
      code(`${key}: ${cut(approved)} → ${cut(current)}`),
    );
  const share = pictures.difference && changed > 0 ? `, ${percent(changed)} of the pixels` : '';
  return [`**${status}**${share}`, ...(detail ? [code(detail)] : []), ...changes]
    .join('<br>')
    .replaceAll('|', '\\|');
}

export async function writeMarkdown(file: string, reviews: readonly SceneReview[]): Promise<void> {
  const pictures = new Map<string, Buffer>();
  let rows = 0;

  function rowOf(frame: Judged): string {
    rows++;
    const cells = SIDES.map((side) => {
      const png = frame.pictures[side];
      if (!png) return '';
      const name = `${parse(file).name}-${rows}-${side}.png`;
      pictures.set(name, png);
      return `![${side}](${encodeURIComponent(name).replaceAll('(', '%28').replaceAll(')', '%29')})`;
    });
    return `| ${[timeName(frame.verdict.seconds), ...cells, notesOn(frame)].join(' | ')} |`;
  }

  function sectionOf({ album, edits, frames }: SceneReview): string[] {
    const failed = frames.filter(({ verdict }) => verdict.status !== 'same');
    const worth = ({ verdict, pictures }: Judged): number =>
      pictures.difference ? 1 + verdict.changed : 0;
    const shown = new Set(failed.toSorted((a, b) => worth(b) - worth(a)).slice(0, MOST.frames));
    const table = [
      '| Time | Approved | Current | Changed pixels | Verdict |',
      '| --- | --- | --- | --- | --- |',
    ];
    return [
      `### ${code(album.scene)}`,
      editsInWords(edits)
        .map((words) => `- ${code(words)}`)
        .join('\n'),
      [...table, ...failed.filter((frame) => shown.has(frame)).map(rowOf)].join('\n'),
      failed.length > shown.size
        ? `${counted(failed.length - shown.size, 'more frame')} in the report.`
        : '',
    ];
  }

  const failed = reviews.filter((review) => !hasPassed(review));
  const verdicts = reviews.flatMap(({ frames }) => frames.map(({ verdict }) => verdict));
  const paragraphs = [
    '## Frame review',
    failed.length === 0
      ? `No change in ${counted(reviews.length, 'scene')}.`
      : `Changes in ${failed.length} of ${counted(reviews.length, 'scene')}. Frames: ${tally(verdicts)}.`,
    reviews.some(({ approval }) => approval === 'partial') ? `Note: ${PARTIAL}.` : '',
    ...failed.slice(0, MOST.scenes).flatMap(sectionOf),
    failed.length > MOST.scenes
      ? `${counted(failed.length - MOST.scenes, 'more scene')} in the report.`
      : '',
    failed.length > 0
      ? 'To accept these frames, run `render diff` and `render approve`, and commit `renders/approved/`.'
      : '',
  ];
  for (const stale of (await markdownFiles(file)).slice(1)) await rm(stale);
  for (const [name, png] of pictures) await writeWhole(join(dirname(file), name), png);
  await writeWhole(file, `${paragraphs.filter(Boolean).join('\n\n')}\n`);
}
