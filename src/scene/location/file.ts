import { basename, extname, isAbsolute, join } from 'node:path';
import { readOnce, textOf, type ValueType } from '../values/value-type.js';
import { LIMITS } from '../limits.js';
import { Mistake, type Source } from '../messages/mistakes.js';
import { readTextFile } from '../yaml/text-file.js';
import { quoted } from '../messages/wording.js';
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
  if (!read) {
    const known = [...READERS.keys()].join(', ');
    throw new Mistake(
      `${quoted(basename(path))} is not a location file. Use one that ends in ${known}.`,
    );
  }
  const text = unpasted(readTextFile(path, LIMITS.locationBytes));
  if (text.trim() === '') throw new Mistake(`${path} is empty. Save the location again.`);
  return read({ name: path, text });
}

/** Without what a page or a chat adds: code fences, curly quotes, odd spaces and unseen characters. */
function unpasted(text: string): string {
  return text
    .replace(/^```.*|\p{Cf}/gmu, '')
    .replace(/(?<=(?:=|usrform)[^\n"“”]{0,9})[“”]([^\n"“”]*)[“”]/g, '"$1"')
    .replaceAll('’', "'")
    .replace(/\p{Zs}/gu, ' ');
}

export const location: ValueType<Location> = {
  schema: { type: 'string', examples: ['place.kfr'] },
  read(node, context) {
    const path = textOf(node);
    return readOnce(context, 'location', path, () => {
      const found = readLocation(isAbsolute(path) ? path : join(context.folder, path));
      for (const { place, message } of found.omissions) context.report.warn(place, message);
      return found;
    });
  },
};
