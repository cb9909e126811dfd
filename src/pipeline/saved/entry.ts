/**
 * A value as a file: the outline's length, the outline (the value without its arrays' contents), a
 * checksum, the arrays' bytes, and another checksum. Arrays go to and from the disk uncopied.
 */
import { copyFile, link, open, type FileHandle } from 'node:fs/promises';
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

async function fill(file: FileHandle, chunk: Uint8Array): Promise<Uint8Array> {
  for (let at = 0; at < chunk.length;) {
    const { bytesRead } = await file.read(chunk, at, chunk.length - at);
    if (bytesRead === 0) throw new Error('the entry is cut off');
    at += bytesRead;
  }
  return chunk;
}

/** Rejects unless the file is whole, and was written under `key`. An array of the size of `into` is read there. */
export async function readEntry(
  path: string,
  key: string,
  into?: ArrayBufferView,
): Promise<unknown> {
  const file = await open(path);
  const readWord = async (): Promise<number> =>
    new Uint32Array((await fill(file, new Uint8Array(WORD_BYTES))).buffer)[0]!;
  async function readSealed(chunks: readonly Uint8Array[]): Promise<void> {
    for (const chunk of chunks) await fill(file, chunk);
    if ((await readWord()) !== checksum(key, chunks)) throw new Error('the entry is damaged');
  }
  try {
    const length = await readWord();
    if (length > Math.min(MAX_OUTLINE_BYTES, (await file.stat()).size))
      throw new Error('the entry is damaged');
    const outline = Buffer.alloc(length);
    await readSealed([outline]);
    const { value, chunks } = deserialize(outline, (bytes, shared) =>
      bytes === into?.byteLength ? into : new (shared ? SharedArrayBuffer : ArrayBuffer)(bytes),
    );
    await readSealed(chunks);
    return value;
  } finally {
    await file.close();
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
