// Numbers, times, sizes and rates as people type and paste them.
import { Mistake } from '../messages/mistakes.js';
import { grouped, quoted } from '../messages/wording.js';
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { fractionNear } from '../numeric/fraction.js';
import { pow } from '../numeric/pow.js';
import { framesToSeconds, type Rate } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import { LIMITS } from './limits.js';

export const DECIMAL_COMMA =
  'Write a decimal point, not a decimal comma (2.5), and no comma between thousands (1000).';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/;

/** Converts typographic minus signs, spaces and full-width characters to ASCII, keeping the text's length. */
export function plainSigns(text: string): string {
  return text
    .replace(/[−\p{Pd}]/gu, '-')
    .replace(/\s/g, ' ')
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'));
}

/** A decimal comma comes only once, so two or more commas must separate thousands. */
const MILLIONS = /(?<![\d.,])[1-9]\d{0,2}(?:,\d{3}){2,}(?![\d,])/g;
/** One comma before three digits separates thousands in English, and is a decimal comma elsewhere. */
const THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const TIMES_TEN = /× ?10(⁻?[⁰¹²³⁴-⁹]+)/g;

/** Spaces may group digits in threes or more, as web pages print them, but `1 5` is not 15. */
function compact(text: string): string {
  return plainSigns(text)
    .toLowerCase()
    .replace(/ +/g, ' ')
    .replace(MILLIONS, (digits) => digits.replaceAll(',', ''))
    .replace(TIMES_TEN, (_, raised: string) => `e${plainSigns(raised.normalize('NFKC'))}`)
    .replace(/(?<=\d)_(?=\d)|(?<=\d) (?=\d{3})|(?<=\d{3}) (?=\d+(?![.\d]))/g, '')
    .replace(/(?<![\d.]) | (?![\d.])/g, '');
}

/** Drops a thousands comma. Only for a value that must be whole, where `2,500` cannot mean 2.5. */
const ungrouped = (plain: string): string =>
  THOUSANDS.test(plain) ? plain.replace(',', '') : plain;

function commaCure(text: string): string {
  if (!THOUSANDS.test(text)) return DECIMAL_COMMA;
  const [thousands, fraction] = ['', '.'].map((sign) => text.replace(',', sign));
  return `Its comma could be a decimal comma. Write ${thousands!} or ${fraction!}.`;
}

function notA(kind: string, text: string, examples: string): Mistake {
  const cure = /\d,\d/.test(text) ? commaCure(text) : `Write it like ${examples}.`;
  return new Mistake(`${quoted(text)} is not ${kind}. ${cure}`);
}

function decimalIn(plain: string): string | undefined {
  const match = DECIMAL.exec(plain);
  if (!match) return undefined;
  const [, sign, whole, fraction, exponent] = match;
  if (Math.abs(Number(exponent ?? 0)) > LIMITS.exponent) {
    throw new Mistake(`an exponent is at most ${grouped(LIMITS.exponent)}. Use a smaller one.`);
  }
  const digits = `${sign === '-' ? '-' : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}`;
  return exponent ? `${digits}e${Number(exponent)}` : digits;
}

/** Decimal text with every digit kept. */
export function parseDecimal(text: string): string {
  const decimal = decimalIn(compact(text));
  if (decimal === undefined) throw notA('a number', text, '2, -0.75 or 1e10');
  return decimal;
}

/** A coordinate must also fit a double, which most stages work in. */
export const COORDINATE_DECADES = 100;

export function parseCoordinate(text: string): string {
  const decimal = parseDecimal(text);
  if (log10Of(decimal) > COORDINATE_DECADES)
    throw new Mistake(`${quoted(text)} is too large. Stay within 1e${COORDINATE_DECADES}.`);
  return decimal;
}

/** A number that the caller requires to be whole. */
export function parseWhole(text: string): number {
  const decimal = decimalIn(ungrouped(compact(text)));
  if (decimal === undefined) throw notA('a whole number', text, '2 or 16');
  return Number(decimal);
}

/** Billions are G in SI, and B in the progress line. */
export const COUNT_SUFFIXES: Readonly<Record<string, number>> = {
  k: 1e3,
  m: 1e6,
  g: 1e9,
  b: 1e9,
  t: 1e12,
};

/** A count, which may end in a suffix. `2,500k` is refused, since it could be 2.5k. */
export function parseCount(text: string): number {
  const plain = ungrouped(compact(text));
  const scale = COUNT_SUFFIXES[plain.slice(-1)];
  const decimal = decimalIn(scale ? plain.slice(0, -1) : plain);
  if (decimal === undefined) throw notA('a count', text, '5000, 1e6 or 100k');
  return Number((Number(decimal) * (scale ?? 1)).toPrecision(15));
}

/** `-0.75+0.1i`, `0.25`, `-i`, or two numbers in brackets. */
export function parseComplex(text: string): ExactComplex {
  const plain = compact(text).replace(/^[[(](.*)[\])]$/, '$1');
  const pair = plain.split(',');
  if (
    pair.length === 2 &&
    /^\s*[[(]/.test(plainSigns(text)) &&
    pair.every((part) => DECIMAL.test(part))
  ) {
    return { re: parseCoordinate(pair[0]!), im: parseCoordinate(pair[1]!) };
  }
  const parts: { re?: string; im?: string } = {};
  for (const term of plain.replace('+-', '-').split(/(?<!e)(?=[+-])/)) {
    const axis = /[ij]$/.test(term) ? 'im' : 're';
    const digits = term.replace(/^([+-]?)[ij]$/, (_, sign: string) => `${sign}1`);
    const number = digits.replace(/\*?[ij]$/, '');
    if (axis in parts || !DECIMAL.test(number)) {
      throw notA('a complex number', text, '-0.75+0.1i or [-0.75, 0.1]');
    }
    parts[axis] = parseCoordinate(number);
  }
  return { re: parts.re ?? '0', im: parts.im ?? '0' };
}

const CLOCKS = [
  /^(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]?\d(?:\.\d+)?)$/,
  // As progress writes times: 1h 02m, or 2m 05s.
  /^(?=\d+[hm])(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?$/,
];

/** Seconds. A percentage needs `duration`. */
export function parseSeconds(text: string, fps: Rate, duration?: number): number {
  const plain = compact(text);
  const clock = CLOCKS.map((form) => form.exec(plain)).find(Boolean);
  if (clock) {
    const [, hours = 0, minutes = 0, seconds = 0] = clock;
    return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  }
  const [, digits = '', unit] = /^(.*?)(ms|s|f|%|)$/.exec(plain) ?? [];
  const amount = Number(decimalIn(digits));
  if (!Number.isFinite(amount)) throw notA('a time', text, '2.5s, 250ms, 1:10, 48f or 50%');
  if (amount < 0) throw new Mistake(`${quoted(text)} is before the start. Times run from 0.`);
  if (unit === 'ms') return amount / 1000;
  if (unit === 'f') return framesToSeconds(amount, fps);
  if (unit !== '%') return amount;
  if (duration === undefined) {
    throw new Mistake('a percentage is a share of "duration". Give the duration in seconds.');
  }
  return amount === 100 ? duration : (amount * duration) / 100;
}

/** Seconds to wait, which have nothing to do with a clip's frames or length. */
export function parseInterval(text: string): number {
  const seconds = /^\s*[\d.][\d.:hms\s]*$/i.test(text)
    ? parseSeconds(text, { numerator: 1, denominator: 1 })
    : 0;
  if (seconds > 0) return seconds;
  throw notA('a time to wait', text, '30s, 10m or 2h');
}

export const NAMED_SIZES: Readonly<Record<string, string>> = {
  '360p': '640x360',
  '480p': '854x480',
  '720p': '1280x720',
  '1080p': '1920x1080',
  '1440p': '2560x1440',
  '2160p': '3840x2160',
  '4k': '3840x2160',
  '8k': '7680x4320',
};

export function parseSize(text: string): Size {
  const plain = compact(text);
  const sides = (Object.hasOwn(NAMED_SIZES, plain) ? NAMED_SIZES[plain]! : plain).split(/[x×*]/);
  const match = /^(\d+)x(\d+)$/.exec(sides.map(ungrouped).join('x'));
  const [width, height] = [Number(match?.[1]), Number(match?.[2])];
  if (!(width >= 1 && height >= 1))
    throw notA('a size', text, '1280x720, 1080p, 4k, 90x60cm or 36x24in');
  if (Math.max(width, height) <= LIMITS.side) return { width, height };
  throw new Mistake(
    `a frame has at most ${grouped(LIMITS.side)} pixels a side. Use a smaller size.`,
  );
}

/** How many of each unit make an inch. */
export const PAPER_UNITS: Readonly<Record<string, number>> = { in: 1, cm: 2.54, mm: 25.4 };

/** The sides in inches, if the text is a size on paper, such as `90x60cm` or `8.5in x 11in`. */
export function parseInches(text: string): Size | undefined {
  const side = `(\\d+(?:\\.\\d+)?)(${Object.keys(PAPER_UNITS).join('|')})`;
  const match = new RegExp(`^${side}?[x×*]${side}$`).exec(compact(text));
  if (!match) return undefined;
  const [, width, widthUnit, height, unit = ''] = match;
  return {
    width: Number(width) / PAPER_UNITS[widthUnit ?? unit]!,
    height: Number(height) / PAPER_UNITS[unit]!,
  };
}

/** A rate with more decimals than this is a fraction that was written out, as `render info` does. */
const EXACT_DECIMALS = 6;
const MOST_RATE_TERM = 1e9;

/** A frame rate, in lowest terms. */
export function parseRate(text: string): Rate {
  const match = /^(\d{1,9})(?:\.(\d*)|\/(\d{1,9}))?(?:fps)?$/.exec(compact(text));
  if (!match) throw notA('a frame rate', text, '30, 29.97 or 24000/1001');
  const [, whole = '', fraction = '', divisor] = match;
  const { numerator: top, denominator: bottom } =
    fraction.length > EXACT_DECIMALS
      ? fractionNear(Number(`${whole}.${fraction}`), MOST_RATE_TERM)
      : {
          numerator: Number(whole + fraction),
          denominator: Number(divisor ?? pow(10, fraction.length)),
        };
  if (!(top / bottom >= 1 / LIMITS.fps && top / bottom <= LIMITS.fps)) {
    throw new Mistake(`fps is from ${1 / LIMITS.fps} to ${LIMITS.fps}. Try 30.`);
  }
  const common = gcd(top, bottom);
  return { numerator: top / common, denominator: bottom / common };
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
