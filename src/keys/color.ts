/** The values of colors and palettes. */
import { Mistake, type Place } from '../messages/mistakes.js';
import { findName, nearestName, unknownName } from '../messages/spelling.js';
import { grouped, quoted } from '../messages/wording.js';
import { parseColor } from '../palette/color-spaces.js';
import { PALETTE_EXTENSIONS, parsePaletteFile, type Contents } from '../palette/formats/readers.js';
import { PaletteError } from '../palette/formats/reading.js';
import { ALL_PALETTE_NAMES, PALETTE_NAMES } from '../palette/named.js';
import { listed, type Color, type Gradient, type Palette } from '../palette/palette.js';
import { extensionOf, readOnce } from './files.js';
import { LIMITS } from './limits.js';
import { textOf, type Node } from './node.js';
import { paddedText } from './text-file.js';
import { scalar, type Context, type PictureType } from './value-type.js';

const cssColor = scalar(
  (text) => {
    const rgb = parseColor(/^([\da-f]{3}){1,2}$/i.test(text) ? `#${text}` : text);
    if (rgb) return rgb;
    throw new Mistake(`${quoted(text)} is not a color. Write it like navy, "#102030" or 102030.`);
  },
  'color',
  ['black', '#102030'],
);

export const color: PictureType<Color> = { ...cssColor, form: 'color' };

export const palette: PictureType<Palette> = {
  form: 'palette',
  schema: {
    type: ['string', 'array'],
    items: color.schema,
    examples: PALETTE_NAMES,
    accepts: { names: ALL_PALETTE_NAMES, extensions: PALETTE_EXTENSIONS },
    narrower: { minItems: 2, maxItems: LIMITS.paletteColors },
  },
  read(node, context) {
    if (Array.isArray(node.value)) return listedGradient(node.value, context);
    const text = textOf(node);
    const name = findName(text, ALL_PALETTE_NAMES);
    if (name) return name;
    if (/[./\\]/.test(text)) return fileGradient(text, node.place, context);
    throw new Mistake(unknownName('palette', text, PALETTE_NAMES));
  },
};

function listedGradient(items: readonly Node[], context: Context): Gradient {
  if (items.length < 2 || items.length > LIMITS.paletteColors) {
    const most = grouped(LIMITS.paletteColors);
    throw new Mistake(`a palette lists from 2 to ${most} colors, such as [navy, white, gold].`);
  }
  return listed(
    items.map(
      (item): Color =>
        context.report.attempt(item.place, () => color.read(item, context)) ?? [0, 0, 0],
    ),
  );
}

/** `text` is a path, and after a # the name of one of the file's gradients. */
function fileGradient(text: string, place: Place, context: Context): Gradient {
  const file = text.search(/(?<=^|[/\\])[^/\\]*$/);
  const mark = /\.\w+#/.exec(text.slice(file));
  const end = mark ? file + mark.index + mark[0].length - 1 : text.length;
  const [path, gradientName] = [text.slice(0, end), text.slice(end + 1)];
  const extension = extensionOf(path);
  if (!PALETTE_EXTENSIONS.includes(extension)) {
    // A stray dot or slash, as in "ember.", makes a name look like a path.
    const name = nearestName(text.replace(/^[./\\]+|[./\\]+$/g, ''), PALETTE_NAMES);
    if (name) throw new Mistake(`unknown palette ${quoted(text)}. Did you mean "${name}"?`);
    const known = PALETTE_EXTENSIONS.join(', ');
    throw new Mistake(`${quoted(path)} is not a palette file. Use one that ends in ${known}.`);
  }
  const { files } = context;
  const contentsOf = (file: string): Contents => ({
    text: () => paddedText(files.bytes(file, LIMITS.paletteBytes), file),
    strip: () => files.pngStrip(file),
  });
  const placed = (message: string, line?: number): string =>
    `${path}${line ? `:${line}` : ''}: ${message}.`;
  const read = (file: string): Gradient =>
    parsePaletteFile(contentsOf(files.realPath(file)), extension, gradientName, (message, line) => {
      context.report.warn(place, placed(message, line));
    });
  try {
    return readOnce(context, 'palette', path, read, gradientName);
  } catch (error) {
    if (!(error instanceof PaletteError)) throw error;
    throw new Mistake(placed(error.message, error.line));
  }
}
