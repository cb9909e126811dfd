/** NumPy's .npy files, which hold the numbers behind a picture. */
import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { FileBytes } from '../node/file-bytes.js';
import { attempt } from '../node/file-fault.js';
import type { Size } from '../numeric/size.js';
import { bytesOf } from '../runtime/runtime.js';

const MAGIC = '\x93NUMPY\x01\x00';
const PREFIX_BYTES = MAGIC.length + 2;
const ALIGNMENT = 64;
/** A .npy header may have no extra keys, so our files are marked by a second space after the comma. */
const SIGNATURE = "{'descr': '<f8',  ";

/** NumPy's format 1.0: a magic string, the header's length and a padded header. The numbers follow. */
export function npyHeader({ width, height }: Size, planes: number): Buffer {
  const axes = [height, width, ...(planes > 1 ? [planes] : [])].join(', ');
  const fields = `${SIGNATURE}'fortran_order': False, 'shape': (${axes}), }`;
  const length = Math.ceil((PREFIX_BYTES + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${MAGIC}\0\0${fields}`.padEnd(length - 1) + '\n', 'latin1');
  header.writeUInt16LE(length - PREFIX_BYTES, MAGIC.length);
  return header;
}

export async function writeNpy(path: string, data: Float64Array, size: Size): Promise<void> {
  await writeFile(path, [npyHeader(size, data.length / (size.width * size.height)), bytesOf(data)]);
}

/** Undefined for a file that cannot be read, or is in another format. */
export function readNpyHeader(path: string): { shape: number[]; isOurs: boolean } | undefined {
  return attempt(() => {
    // Opening a pipe would wait for a writer.
    if (!statSync(path).isFile()) return undefined;
    return FileBytes.of(path, (file) => {
      if (!file.has(0, MAGIC)) return undefined;
      const end = PREFIX_BYTES + file.number(MAGIC.length, 2, 'little');
      const header = file.slice(PREFIX_BYTES, end).toString('latin1');
      const shape = /'shape': \((.*?)\)/.exec(header)?.[1]?.split(',').map(Number) ?? [];
      return { shape, isOurs: header.startsWith(SIGNATURE) };
    });
  });
}
