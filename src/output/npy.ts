import { writeFile } from 'node:fs/promises';
import { bytesOf } from './frame-data.js';
import type { Numbers } from './sink.js';

const MAGIC = '\x93NUMPY\x01\x00';
const PREFIX_BYTES = MAGIC.length + 2;
const ALIGNMENT = 64;

/** NumPy's format 1.0: a magic string, the header's length, a padded header, then the numbers. */
export async function writeNpy(path: string, { shape, data }: Numbers): Promise<void> {
  const axes = shape.join(', ') + (shape.length === 1 ? ',' : '');
  const fields = `{'descr': '<f8', 'fortran_order': False, 'shape': (${axes}), }`;
  const length = Math.ceil((PREFIX_BYTES + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${MAGIC}\0\0${fields}`.padEnd(length - 1) + '\n', 'latin1');
  header.writeUInt16LE(length - PREFIX_BYTES, MAGIC.length);
  await writeFile(path, [header, bytesOf(data)]);
}
