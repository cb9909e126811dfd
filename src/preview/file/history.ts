/** The preview's writes to the scene, each of which can be undone and redone. */
import { decode } from '../../scene/yaml/text-file.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import type { Added, Direction, Retraced, Status } from '../protocol.js';
import { merged, newLines } from './merge.js';
import { bytesOf, parsed, replace } from './replace.js';

export interface Write {
  readonly before: Buffer;
  readonly after: Buffer;
  readonly added: Added;
}

export class History {
  private readonly writes: Record<Direction, Write[]> = { undo: [], redo: [] };

  constructor(private readonly path: string) {}

  get next(): Status['history'] {
    return { undo: this.writes.undo.at(-1)?.added, redo: this.writes.redo.at(-1)?.added };
  }

  record(write: Write): void {
    if (write.before.equals(write.after)) return;
    this.writes.undo.push(write);
    this.writes.redo = [];
  }

  /** Keeps what an editor has saved since. If that touches the same lines, nothing is written. */
  retrace(direction: Direction): Retraced {
    const { path, writes } = this;
    const write = writes[direction].at(-1);
    if (!write) throw new UsageError(`There is nothing to ${direction}.`);
    const { before, after, added } = write;
    const [base, wanted] = direction === 'undo' ? [after, before] : [before, after];
    const now = bytesOf(path);
    // Latin-1 gives each byte back as it was, whatever the file's encoding.
    const text = merged(base.toString('latin1'), wanted.toString('latin1'), now.toString('latin1'));
    if (text === undefined) return { added, byHand: newLines(decode(base), decode(wanted)) };
    const bytes = Buffer.from(text, 'latin1');
    if (!bytes.equals(wanted)) parsed(bytes, path);
    replace(path, now, bytes, `Let it be written, then ${direction} again.`);
    writes[direction].pop();
    writes[direction === 'undo' ? 'redo' : 'undo'].push(write);
    return { added };
  }
}
