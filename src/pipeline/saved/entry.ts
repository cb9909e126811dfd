/**
 * A value as a file: the outline's length, the outline (the value without its arrays' contents), a
 * checksum, the arrays' bytes, and another checksum. Arrays go to and from the disk uncopied.
 */
import { closeSync, fstatSync, openSync, readv } from 'node:fs';
import { copyFile, link, open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { bytesIn } from '../../engine/samples.js';
import { deserialize, MAX_OUTLINE_BYTES, serialize } from '../serial.js';

const WORD_BYTES = 4;

/** The checksum starts from the entry's key, so that another entry's bytes do not pass. */
const checksum = (key: string, chunks: readonly Uint8Array[]): number =>
  chunks.reduce((sum, chunk) => crc32(chunk, sum), crc32(key));

const word = (value: number): Uint8Array => new Uint8Array(Uint32Array.of(value).buffer);

/**
 * The file's contents, as chunks that share the value's memory. It must not change until they are written.
 */
export function encodeEntry(key: string, value: unknown): Uint8Array[] {
  const { outline, chunks } = serialize(value);
  const checksumOf = (parts: readonly Uint8Array[]): Uint8Array => word(checksum(key, parts));
  return [word(outline.length), outline, checksumOf([outline]), ...chunks, checksumOf(chunks)];
}

/** A `durable` file has reached the disk itself when this resolves. */
export async function writeEntry(
  path: string,
  chunks: readonly Uint8Array[],
  durable: boolean,
): Promise<void> {
  const file = await open(path, 'wx');
  try {
    const { bytesWritten } = await file.writev(chunks);
    if (bytesWritten < bytesIn(chunks)) {
      // A short write gives no error. Writing one more byte fails with the real cause.
      await file.write(new Uint8Array(1));
      throw new Error('a write was cut short');
    }
    if (durable) await file.datasync();
  } finally {
    await file.close();
  }
}

const readAt = promisify(readv);

/** The first read takes so many bytes, which nearly always hold the whole outline. */
const HEAD_BYTES = 4096;
/** One read is limited to under 2 GB. */
const CHUNKS_A_READ = 16;

/** Fills the chunks from `position` on, in as few reads as the system allows. */
async function fill(file: number, chunks: readonly Uint8Array[], position: number): Promise<void> {
  const left = chunks.filter(({ length }) => length > 0);
  while (left.length > 0) {
    let { bytesRead } = await readAt(file, left.slice(0, CHUNKS_A_READ), position);
    if (bytesRead === 0) throw new Error('the entry is cut off');
    position += bytesRead;
    while (left[0] && left[0].length <= bytesRead) bytesRead -= left.shift()!.length;
    if (left[0]) left[0] = left[0].subarray(bytesRead);
  }
}

/**
 * Rejects unless the file is whole, and was written under `key`. An array of the size of `into` is read there.
 * A recolored zoom reads thousands of entries, so only the reads go through Node's thread pool.
 */
export async function readEntry(
  path: string,
  key: string,
  into?: ArrayBufferView,
): Promise<unknown> {
  function check(chunks: readonly Uint8Array[], seal: Buffer): void {
    if (!seal.equals(word(checksum(key, chunks)))) throw new Error('the entry is damaged');
  }
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    let head = Buffer.alloc(Math.max(WORD_BYTES, Math.min(size, HEAD_BYTES)));
    await fill(file, [head], 0);
    const length = head.readUInt32LE();
    if (length > Math.min(MAX_OUTLINE_BYTES, size)) throw new Error('the entry is damaged');
    const start = length + 2 * WORD_BYTES;
    if (start > head.length) await fill(file, [(head = Buffer.alloc(start))], 0);
    const outline = head.subarray(WORD_BYTES, WORD_BYTES + length);
    check([outline], head.subarray(WORD_BYTES + length, start));

    const { value, chunks } = deserialize(outline, (bytes, shared) =>
      bytes === into?.byteLength ? into : new (shared ? SharedArrayBuffer : ArrayBuffer)(bytes),
    );
    const seal = Buffer.alloc(WORD_BYTES);
    await fill(file, [...chunks, seal], start);
    check(chunks, seal);
    return value;
  } finally {
    closeSync(file);
  }
}

const READ_BYTES = 2 ** 19;

/** Another program's file is stored unchanged, with this checksum in the entry's name. */
export async function measureFile(
  path: string,
  key: string,
): Promise<{ bytes: number; checksum: number }> {
  let [bytes, checksum] = [0, crc32(key)];
  // One buffer serves for all the reads, since fresh ones would set off the garbage collector.
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  const file = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return { bytes, checksum };
      bytes += bytesRead;
      checksum = crc32(buffer.subarray(0, bytesRead), checksum);
    }
  } finally {
    await file.close();
  }
}

/**
 * Hard-links a file, which takes no room, or else copies it. Neither file may be changed afterwards. With
 * `durable`, the data has reached the disk itself when this resolves.
 */
export async function duplicate(from: string, to: string, durable = false): Promise<void> {
  await link(from, to).catch(() => copyFile(from, to));
  if (!durable) return;
  const file = await open(to, 'r+');
  await file.datasync().finally(() => file.close());
}
