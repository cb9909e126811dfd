/** Edits the metadata of a finished picture file. The pixels' bytes are never touched. */
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { FileBytes } from '../../scene/file-bytes.js';

/** Puts `bytes` at `at`, in place of `drop` of the file's own. */
export interface Splice {
  readonly at: number;
  readonly drop?: number;
  readonly bytes: readonly Uint8Array[];
}

/** How one kind of picture holds a record. */
export interface PictureCarrier {
  /** In order of position. */
  readonly splices: (file: FileBytes, record: Buffer) => Splice[];
  readonly read: (file: FileBytes) => Buffer | undefined;
}

const COPY_BYTES = 2 ** 20;

/**
 * Copies the picture at `path` to `copy`, with the splices that `edit` finds, in order of position.
 * It is streamed, since it may be a gigabyte.
 */
export async function copySpliced(
  path: string,
  copy: string,
  edit: (file: FileBytes) => Splice[],
): Promise<void> {
  const splices = FileBytes.of(path, edit);
  const own = (start: number, end = Infinity): AsyncIterable<Uint8Array> =>
    createReadStream(path, { start, end: end - 1, highWaterMark: COPY_BYTES });
  async function* spliced(): AsyncGenerator<Uint8Array> {
    let from = 0;
    for (const { at, drop = 0, bytes } of splices) {
      if (at > from) yield* own(from, at);
      yield Buffer.concat(bytes);
      from = at + drop;
    }
    yield* own(from);
  }
  await writeFile(copy, spliced());
}

export function recordSplices(
  carrier: PictureCarrier,
  file: FileBytes,
  record: string | undefined,
): Splice[] {
  return record === undefined ? [] : carrier.splices(file, Buffer.from(record, 'latin1'));
}
