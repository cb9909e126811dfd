// The parts of a picture or video that hold text: our scene, or another program's location.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { grouped } from '../messages/wording.js';

const WINDOW_BYTES = 4096;
/** The limit on a part: a scene has at most a million bytes, and a JSON escape turns one byte into six. */
const MOST_PART_BYTES = 8_000_000;

/** A file, or the text in it, is cut off or garbled. The message says how. */
export class Damage extends Error {}

export function refuseOversized(bytes: number): void {
  if (bytes > MOST_PART_BYTES) throw new Damage(`it is over ${grouped(MOST_PART_BYTES)} bytes`);
}

/**
 * Reads any range of a file, however large the file is. Every range is checked, since lengths come from the
 * file.
 */
export class FileBytes {
  private windowStart = 0;

  private constructor(
    private readonly descriptor: number,
    readonly size: number,
    private window: Buffer = Buffer.alloc(0),
  ) {}

  /** A file that is in memory. Its window holds all of it, so nothing is ever read. */
  static over(bytes: Buffer): FileBytes {
    return new FileBytes(-1, bytes.length, bytes);
  }

  static of<T>(path: string, use: (file: FileBytes) => T): T {
    const descriptor = openSync(path, 'r');
    try {
      return use(new FileBytes(descriptor, fstatSync(descriptor).size));
    } finally {
      closeSync(descriptor);
    }
  }

  slice(start: number, end: number): Buffer {
    refuseOversized(end - start);
    if (!(start <= end && end <= this.size)) throw new Damage('the file is cut off');
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      this.window = Buffer.alloc(Math.max(WINDOW_BYTES, end - start));
      this.windowStart = start;
      readSync(this.descriptor, this.window, 0, this.window.length, start);
    }
    return Buffer.from(this.window.subarray(start - this.windowStart, end - this.windowStart));
  }

  /** Whether these Latin-1 characters stand at `at`. */
  has(at: number, text: string): boolean {
    const end = at + text.length;
    return end <= this.size && this.slice(at, end).toString('latin1') === text;
  }

  number(at: number, length: number, first: 'big' | 'little' = 'big'): number {
    const bytes = this.slice(at, at + length);
    return (first === 'big' ? bytes : bytes.reverse()).reduce((sum, byte) => 256 * sum + byte, 0);
  }
}

/** Inserts `bytes` at the offset `at`, in place of `drop` bytes of the file. */
export interface Splice {
  readonly at: number;
  readonly drop?: number;
  readonly bytes: readonly Uint8Array[];
}

const PNG_SIGNATURE_BYTES = 8;

/** Where each chunk's type starts, and where the data after it ends. A length and a checksum enclose them. */
export function* pngChunks(file: FileBytes): Generator<[number, number]> {
  for (let at = PNG_SIGNATURE_BYTES; at < file.size && !file.has(at + 4, 'IEND');) {
    const end = at + 8 + file.number(at, 4);
    yield [at + 4, end];
    at = end + 4;
  }
}

export const JPEG_COMMENT = '\xff\xfe';

/** Where each segment before the pixels starts and ends. It is a marker, a length and data. */
export function* jpegSegments(file: FileBytes): Generator<[number, number]> {
  for (let at = 2; file.has(at, '\xff') && !file.has(at + 1, '\xda');) {
    const end = at + 2 + file.number(at + 2, 2);
    yield [at, end];
    at = end;
  }
}

/** How TIFF and BigTIFF start in little-endian order, which is the one that Orbitreel writes. */
export const TIFF_SIGNATURES = { classic: 'II*\0', big: 'II+\0' } as const;

/** The bytes in an offset, and in a directory's count of entries. The first directory's offset lies at `word`. */
export const TIFF_LAYOUTS = { classic: { word: 4, count: 2 }, big: { word: 8, count: 8 } };

export type TiffLayout = typeof TIFF_LAYOUTS.big;

export const tiffLayout = (file: FileBytes): TiffLayout =>
  TIFF_LAYOUTS[file.has(0, TIFF_SIGNATURES.big) ? 'big' : 'classic'];

const tiffNumber = (file: FileBytes, at: number, length: number): number =>
  file.number(at, length, file.has(0, 'II') ? 'little' : 'big');

/** The tag, start and end of each entry in the first directory. It is a tag, a type, a count and a value. */
export function* tiffEntries(file: FileBytes): Generator<[number, number, number]> {
  const { word, count } = tiffLayout(file);
  const directory = tiffNumber(file, word, word);
  const bytes = 4 + 2 * word;
  const length = tiffNumber(file, directory, count) * bytes;
  refuseOversized(length);
  for (let at = directory + count; at < directory + count + length; at += bytes)
    yield [tiffNumber(file, at, 2), at, at + bytes];
}

export const TIFF_DESCRIPTION = 270;

/** A TIFF's description, unless that is so short that it stands in its entry, in place of an offset. */
export function* tiffTexts(file: FileBytes): Generator<Buffer> {
  const { word } = tiffLayout(file);
  for (const [tag, at] of tiffEntries(file)) {
    const length = tiffNumber(file, at + 4, word);
    if (tag !== TIFF_DESCRIPTION || length <= word) continue;
    const start = tiffNumber(file, at + 4 + word, word);
    yield file.slice(start, start + length);
  }
}
