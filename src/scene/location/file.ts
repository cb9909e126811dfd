import { basename, extname, isAbsolute, join } from 'node:path';
import { textOf, type Field } from '../field.js';
import { LIMITS } from '../limits.js';
import { Mistake, quoted, type Source } from '../mistakes.js';
import { readTextFile } from '../text-file.js';
import { readDeepDrill } from './deep-drill.js';
import { readKalles } from './kalles.js';
import type { Location } from './location.js';
import { readToml } from './toml.js';
import { readXaos } from './xaos.js';

const READERS = new Map<string, (source: Source) => Location>([
  ['.kfr', readKalles],
  ['.toml', readToml],
  ['.ini', readDeepDrill],
  ['.loc', readDeepDrill],
  ['.xpf', readXaos],
]);

export function isLocationFile(path: string): boolean {
  return READERS.has(extname(path).toLowerCase());
}

/** Throws a `Mistake`, placed in the file if it could be read. */
export function readLocation(path: string): Location {
  const read = READERS.get(extname(path).toLowerCase());
  if (read) return read({ name: path, text: readTextFile(path, LIMITS.locationBytes) });
  const known = [...READERS.keys()].join(', ');
  throw new Mistake(
    `${quoted(basename(path))} is not a location file. Use one that ends in ${known}.`,
  );
}

export const location: Field<Location> = {
  schema: { type: 'string', examples: ['place.kfr'] },
  read(node, { folder }) {
    const path = textOf(node);
    return readLocation(isAbsolute(path) ? path : join(folder, path));
  },
};
