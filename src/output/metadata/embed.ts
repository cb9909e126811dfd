/** Splices a record into a finished picture file. The pixels' bytes are never touched. */
import { createReadStream } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { FileBytes } from './file-bytes.js';

/** Puts `bytes` at `at`, in place of `drop` of the file's own. */
interface Splice {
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

/** Adds a record to a picture in its staging folder. It is streamed, since it may be a gigabyte. */
export async function embed(carrier: PictureCarrier, path: string, record: string): Promise<void> {
  const splices = FileBytes.of(path, (file) =>
    carrier.splices(file, Buffer.from(record, 'latin1')),
  );
  const own = (start: number, end = Infinity): AsyncIterable<Uint8Array> =>
    createReadStream(path, { start, end: end - 1, highWaterMark: COPY_BYTES });
  async function* spliced(): AsyncGenerator<Uint8Array> {
    let from = 0;
    for (const { at, drop = 0, bytes } of splices) {
      yield* own(from, at);
      yield Buffer.concat(bytes);
      from = at + drop;
    }
    yield* own(from);
  }
  const copy = join(dirname(path), 'spliced');
  await writeFile(copy, spliced());
  await rename(copy, path);
}
