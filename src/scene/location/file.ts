/** Reads the place that another program saved, with the reader that the file's extension names. */
import {
  extensionOf,
  fileName,
  readOnce,
  type Files,
  type LocationText,
} from '../../keys/files.js';
import { LIMITS } from '../../keys/limits.js';
import { textOf } from '../../keys/node.js';
import { fileText } from '../../keys/text-file.js';
import type { ValueType } from '../../keys/value-type.js';
import { Mistake, type Source } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { lineEntries } from './entries.js';
import { readKalles } from './kalles.js';
import type { Location } from './location.js';
import { readToml } from './toml.js';
import { readXaos } from './xaos.js';

/** Every section but `location` sets how the picture is computed, colored or saved. */
const DEEP_DRILL_HARMLESS =
  /^(map|mapfile|image|video|palette|colors|distance|texture|lighting|gpu|debug|perturbation|approximation|(area|attractor|period)check)\./i;

function readDeepDrill(source: Source): Location {
  const entries = lineEntries(source);
  entries.require('location.real', 'location.imag');
  const location: Location = {
    program: 'DeepDrill',
    center: entries.point('location.real', 'location.imag'),
    zoom: entries.zoom('location.zoom'),
    rotate: 0,
    flip: false,
    iterations: entries.iterations('location.depth'),
    map: 'mandelbrot',
    power: 2,
    bailout: entries.bailout('location.escape', entries.number('location.escape', Infinity), 2),
    omissions: entries.omissions,
  };
  entries.judgeUnknown(DEEP_DRILL_HARMLESS);
  return location;
}

const READERS = new Map<string, (source: Source) => Location>([
  ['.kfr', readKalles],
  ['.toml', readToml],
  ['.ini', readDeepDrill],
  ['.loc', readDeepDrill],
  ['.xpf', readXaos],
]);

const PICTURE_EXTENSIONS = ['.png', '.jpg', '.jpeg', '.tif', '.tiff', '.exr'];
const EXTENSIONS = [...READERS.keys(), ...PICTURE_EXTENSIONS];

/** Judges by the file's extension alone. */
export const isLocationFile = (path: string): boolean => EXTENSIONS.includes(extensionOf(path));

function contentsOf(path: string, files: Files): LocationText {
  const extension = extensionOf(path);
  if (READERS.has(extension))
    return { extension, text: unpasted(fileText(files.bytes(path, LIMITS.locationBytes), path)) };
  if (!isLocationFile(path)) {
    const known = EXTENSIONS.join(', ');
    throw new Mistake(
      `${quoted(fileName(path))} is not a location file. Use one that ends in ${known}.`,
    );
  }
  const embedded = files.embeddedLocation(path);
  if (embedded) return embedded;
  throw new Mistake(
    `${path} carries no location. Use a picture as Fraktaler 3, Kalles Fraktaler or XaoS saved it: ` +
      'editors and web sites drop the location. For a picture of ours, use render new --from.',
  );
}

/** Throws a `Mistake`, which points at a line of the file if the file could be read. */
export function readLocation(path: string, files: Files): Location {
  const { extension, text } = contentsOf(path, files);
  if (text.trim() === '') throw new Mistake(`${path} is empty. Save the location again.`);
  return READERS.get(extension)!({ name: path, text });
}

/**
 * Removes what pasting from a web page or a chat adds: code fences, curly quotes, odd spaces and invisible
 * characters.
 */
function unpasted(text: string): string {
  return text
    .replace(/^```.*|\p{Cf}/gmu, '')
    .replace(/(?<=(?:=|usrform)[^\n"“”]{0,9})[“”]([^\n"“”]*)[“”]/g, '"$1"')
    .replaceAll('’', "'")
    .replace(/\p{Zs}/gu, ' ');
}

export const location: ValueType<Location> = {
  schema: { type: 'string', examples: ['place.kfr'], accepts: { extensions: EXTENSIONS } },
  read(node, context) {
    return readOnce(context, 'location', textOf(node), (path) => {
      const found = readLocation(path, context.files);
      for (const { place, message } of found.omissions) context.report.warn(place, message);
      return found;
    });
  },
};
