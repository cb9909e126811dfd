// GMT's .cpt: slices, each from one value and color to another, or a color for each key.
import { fromHsv, mixChannels, parseColor, toHsv, type Hsv } from '../color-spaces.js';
import { alphaOf, rgbOf, sampledGradient, withAlpha, type Gradient, type Rgb } from '../palette.js';
import {
  cited,
  linesOf,
  MOST_COLORS,
  numberIn,
  PaletteError,
  plainMinus,
  scaledRgb,
  shareOf,
  tooManyColors,
} from './reading.js';

/**
 * Each color is in the file's color model. An `Hsv` keeps its hue as written, so 0 to 360 is a whole turn.
 */
interface Slice {
  readonly low: number;
  readonly high: number;
  readonly from: Rgb | Hsv;
  readonly to: Rgb | Hsv;
  readonly alphas: readonly [from: number, to: number];
}

/** GMT uses X11's color names, and these four mean different colors in CSS. */
const X11 = new Map([
  ['green', '#00ff00'],
  ['gray', '#bebebe'],
  ['maroon', '#b03060'],
  ['purple', '#a020f0'],
]);

function namedColor(word: string, line: number): Rgb {
  const name = word.toLowerCase().replace('grey', 'gray');
  const percent = /^gray(\d+)$/.exec(name)?.[1];
  const gray = percent && `rgb(${percent}% ${percent}% ${percent}%)`;
  const color = parseColor(gray ?? X11.get(name) ?? name);
  if (color) return rgbOf(color);
  throw new PaletteError(`${cited(word)} is not a color here. Write it like 255/128/0`, line);
}

/** A color of one word, or of three or four. */
function colorIn(words: readonly string[], isHsv: boolean, line: number): Rgb | Hsv {
  const word = words.join('/').replace(/@.*/, '');
  const inModel = (color: Rgb): Rgb | Hsv => (isHsv ? toHsv(color) : color);
  if (!/^-?[\d.]/.test(word)) return inModel(namedColor(word, line));
  const hyphen = /(?<=[\d.])-/;
  const parts = word.split(hyphen.test(word) ? hyphen : '/').map((part) => numberIn(part, line));
  const [a = 0, b = a, c = a, black = 0] = parts;
  if (parts.length === 3 && (isHsv || hyphen.test(word))) {
    const hsv: Hsv = [360 * shareOf(a, 360, line), shareOf(b, 1, line), shareOf(c, 1, line)];
    return isHsv ? hsv : fromHsv(hsv);
  }
  if (parts.length === 1 || parts.length === 3) return inModel(scaledRgb([a, b, c], 255, line));
  if (parts.length !== 4) return namedColor(word, line);
  const light = (ink: number): number =>
    Math.max(0, 1 - shareOf(ink, 100, line) - shareOf(black, 100, line));
  return inModel([light(a), light(b), light(c)]);
}

/** A color may end in @ and its transparency, in percent. Hex digits may hold an alpha too. */
function alphaIn(words: readonly string[], line: number): number {
  const [color = '', percent] = words.at(-1)!.split('@');
  const written = /^(#|transparent$)/i.test(color) ? parseColor(color) : undefined;
  const alpha = written ? alphaOf(written) : 1;
  return percent ? alpha * (1 - shareOf(numberIn(percent, line), 100, line)) : alpha;
}

function sliceIn(words: readonly string[], index: number, isHsv: boolean, line: number): Slice {
  if (words.length === 2) {
    const color = colorIn(words.slice(1), isHsv, line);
    const alpha = alphaIn(words, line);
    return { low: index, high: index + 1, from: color, to: color, alphas: [alpha, alpha] };
  }
  const half = words.length / 2;
  if (![2, 4, 5].includes(half)) {
    const cure = 'Write two values, each with its color: 0 255/0/0 1 0/0/255';
    throw new PaletteError(`this is not a slice. ${cure}`, line);
  }
  return {
    low: numberIn(words[0]!, line),
    high: numberIn(words[half]!, line),
    from: colorIn(words.slice(1, half), isHsv, line),
    to: colorIn(words.slice(half + 1), isHsv, line),
    alphas: [alphaIn(words.slice(0, half), line), alphaIn(words, line)],
  };
}

export function readGmt(contents: string): Gradient {
  const slices: Slice[] = [];
  let isHsv = false;
  let cyclic: true | undefined;
  for (const { text: written, line } of linesOf(contents)) {
    const text = written.replaceAll('"', '');
    const model = /^#.*COLOR_MODEL\s*=\s*\+?(\w+)/i.exec(text)?.[1];
    if (model && !/^(rgb|hsv|cmyk)$/i.test(model))
      throw new PaletteError(
        `the color model ${cited(model)} is none of GMT's. Use RGB, HSV or CMYK`,
        line,
      );
    if (model) isHsv = /hsv/i.test(model);
    if (/^#\s*CYCLIC$/i.test(text)) cyclic = true;
    // B, F and N color what lies outside the slices.
    if (/^([#;]|```|[BFN]\s)/i.test(text)) continue;
    // A slice may end in a letter that says where to annotate it, and in a label.
    const words = plainMinus(text.split(/;|\s#\s/, 1)[0]!.trim()).split(/\s+/);
    if ([/\d,\d/, /\d\.\d/].every((mark) => words.some((word) => mark.test(word)))) {
      throw new PaletteError('these numbers mix commas and points. Write them like 1234.5', line);
    }
    if (/^[LUB]$/i.test(words.at(-1)!)) words.pop();
    if (slices.length === MOST_COLORS) throw tooManyColors(line);
    const slice = sliceIn(words, slices.length, isHsv, line);
    if (slice.high < slice.low || slice.low < (slices.at(-1)?.low ?? slice.low)) {
      throw new PaletteError('the values fall here. Sort the slices from low to high', line);
    }
    slices.push(slice);
  }
  const [start, end] = [slices[0]?.low ?? 0, slices.at(-1)?.high ?? 0];
  if (!(end > start && Number.isFinite(end - start))) {
    throw new PaletteError('the file has no slices. Write one like 0 255/0/0 1 0/0/255', 1);
  }
  return sampledGradient((position) => {
    const value = start + (end - start) * position;
    const { low, high, from, to, alphas } = slices.findLast((slice) => slice.low <= value)!;
    const share = value >= high ? 1 : (value - low) / (high - low);
    const color = mixChannels(from, to, share);
    return withAlpha(isHsv ? fromHsv(color) : color, alphas[0] + (alphas[1] - alphas[0]) * share);
  }, cyclic);
}
