/** An entry that is another program's file, stored unchanged. Its checksum is in the entry's name. */
import { createReadStream } from 'node:fs';
import { copyFile, link, open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';

const READ_BYTES = 2 ** 20;

/** The checksum starts from the entry's key, so that another entry's bytes do not pass. */
export async function measureFile(
  path: string,
  key: string,
): Promise<{ bytes: number; checksum: number }> {
  let [bytes, checksum] = [0, crc32(key)];
  for await (const chunk of createReadStream(path, { highWaterMark: READ_BYTES })) {
    bytes += (chunk as Buffer).length;
    checksum = crc32(chunk as Buffer, checksum);
  }
  return { bytes, checksum };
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
