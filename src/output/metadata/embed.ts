/** Edits the metadata of a finished picture file. The pixels' bytes are never touched. */
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import type { Sharp } from 'sharp';
import { FileBytes } from '../../node/file-bytes.js';

/** Inserts `bytes` at the offset `at`, in place of `drop` bytes of the file. */
export interface Splice {
  readonly at: number;
  readonly drop?: number;
  readonly bytes: readonly Uint8Array[];
}

/** How one kind of picture holds a record. */
export interface PictureCarrier {
  /** The splices that add the record to the file, in order of position. */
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

/**
 * The start of a PNG's pHYs chunk, which gives its print density: the data's length (9), and the type. The
 * data and a checksum follow.
 */
const DENSITY_CHUNK = Buffer.from('\0\0\0\x09pHYs', 'latin1');
const DENSITY_CHUNK_BYTES = 21;
/**
 * Only this many bytes are searched: the chunk follows the header, and later pixels or text could mimic it.
 */
const HEAD_BYTES = 128;

export function atDensity(image: Sharp, dpi: number | undefined): Sharp {
  return dpi === undefined ? image : image.withDensity(dpi);
}

/** The splices that remove a PNG's density. libvips always writes one: by default, a pixel a millimeter. */
export function pngDensitySplices(file: FileBytes): Splice[] {
  const at = file.slice(0, Math.min(file.size, HEAD_BYTES)).indexOf(DENSITY_CHUNK);
  return at < 0 ? [] : [{ at, drop: DENSITY_CHUNK_BYTES, bytes: [] }];
}

/** As `pngDensitySplices`, for a PNG that is in memory. */
export function pngWithoutDensity(png: Buffer): Buffer {
  const at = png.subarray(0, HEAD_BYTES).indexOf(DENSITY_CHUNK);
  return at < 0
    ? png
    : Buffer.concat([png.subarray(0, at), png.subarray(at + DENSITY_CHUNK_BYTES)]);
}
