/** The preview's writes to the scene, each of which can be undone and redone. */
import { diffPatch, patch, type IPatchRes } from 'node-diff3';
import { decode } from '../../keys/text-file.js';
import { UsageError } from '../../messages/mistakes.js';
import type { Direction, Retraced, Status, Written } from '../protocol.js';
import { currentBytes, parsedEdit, replace } from './replace.js';

export interface Write {
  readonly before: Buffer;
  readonly after: Buffer;
  readonly written: Written;
}

/** A change of lines: `buffer1` is where they were, and `buffer2` holds the new ones. */
type Hunk = IPatchRes<string>;

const linesOf = (text: string): string[] => text.split(/(?<=\n)/);

const hunksBetween = (a: string, b: string): Hunk[] => diffPatch(linesOf(a), linesOf(b));

/** The columns before the first key of some lines. Undefined if they hold only comments. */
function depthOf(lines: readonly string[]): number | undefined {
  // Each byte is a character here, so UTF-16 has a zero beside each.
  const keys = lines
    .map((line) => line.replaceAll('\0', ''))
    .filter((line) => !/^\s*(#|$)/.test(line));
  return keys.length > 0 ? keys[0]!.search(/\S/) : undefined;
}

/**
 * Whether two changes conflict. diff3 would refuse any two that are adjacent. Here they conflict only if
 * they overlap, or if the editor has added lines under a key that the preview's change takes away or adds.
 */
function clash(
  { buffer1: ours, buffer2: wanted }: Hunk,
  { buffer1: theirs, buffer2: added }: Hunk,
): boolean {
  const end = ours.offset + ours.length;
  if (theirs.offset < end) return theirs.offset + theirs.length > ours.offset;
  if (theirs.offset > end || theirs.length > 0) return false;
  const depths = [...ours.chunk, ...wanted.chunk].flatMap((line) => depthOf([line]) ?? []);
  return (depthOf(added.chunk) ?? 0) > Math.min(...depths);
}

/** `edited` with the change from `base` to `wanted` made as well; undefined if the two clash. */
function merged(base: string, wanted: string, edited: string): string | undefined {
  if (edited === base || edited === wanted) return wanted;
  const ours = hunksBetween(base, wanted);
  const theirs = hunksBetween(base, edited);
  if (ours.some((hunk) => theirs.some((other) => clash(hunk, other)))) return undefined;
  const inOrder = [...ours, ...theirs].sort(
    ({ buffer1: a }, { buffer1: b }) => a.offset - b.offset || a.length - b.length,
  );
  return patch(linesOf(base), inOrder).join('');
}

/** The lines that `wanted` has in place of those of `base`. */
const newLines = (base: string, wanted: string): string =>
  hunksBetween(base, wanted)
    .flatMap(({ buffer2 }) => buffer2.chunk)
    .join('');

export class History {
  private readonly writes: Record<Direction, Write[]> = { undo: [], redo: [] };

  constructor(private readonly path: string) {}

  get next(): Status['history'] {
    return { undo: this.writes.undo.at(-1)?.written, redo: this.writes.redo.at(-1)?.written };
  }

  record(write: Write): void {
    if (write.before.equals(write.after)) return;
    this.writes.undo.push(write);
    this.writes.redo = [];
  }

  /**
   * Undoes or redoes a write, keeping edits saved since. If those touch the same lines, nothing is written.
   */
  retrace(direction: Direction): Retraced {
    const { path, writes } = this;
    const write = writes[direction].at(-1);
    if (!write) throw new UsageError(`There is nothing to ${direction}.`);
    const { before, after, written } = write;
    const [base, wanted] = direction === 'undo' ? [after, before] : [before, after];
    const now = currentBytes(path);
    // Latin-1 gives each byte back as it was, whatever the file's encoding.
    const text = merged(base.toString('latin1'), wanted.toString('latin1'), now.toString('latin1'));
    if (text === undefined) return { written, byHand: newLines(decode(base), decode(wanted)) };
    const bytes = Buffer.from(text, 'latin1');
    if (!bytes.equals(wanted)) parsedEdit(bytes, path);
    replace(path, now, bytes, `Let it be written, then ${direction} again.`);
    writes[direction].pop();
    writes[direction === 'undo' ? 'redo' : 'undo'].push(write);
    return { written };
  }
}
