// Numbers, times, sizes and rates as people type and paste them.
import type { ExactComplex } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { framesToSeconds, type Rate } from '../../numeric/rate.js';
import type { Size } from '../../numeric/size.js';
import { LIMITS } from '../limits.js';
import { Mistake } from '../messages/mistakes.js';
import { grouped, quoted } from '../messages/wording.js';

export const DECIMAL_COMMA =
  'Write a decimal point, not a decimal comma (2.5), and no comma between thousands (1000).';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/;

/** With typographic minus signs, spaces and full-width characters made plain, one for one. */
export function plainSigns(text: string): string {
  return text
    .replace(/[−\p{Pd}]/gu, '-')
    .replace(/\s/g, ' ')
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'));
}

/** Spaces may group digits in threes or more, as web pages print them, but `1 5` is not 15. */
function compact(text: string): string {
  return plainSigns(text)
    .toLowerCase()
    .replace(/ +/g, ' ')
    .replace(/(?<=\d)_(?=\d)|(?<=\d) (?=\d{3})|(?<=\d{3}) (?=\d+(?![.\d]))/g, '')
    .replace(/(?<![\d.]) | (?![\d.])/g, '');
}

function notA(kind: string, text: string, examples: string): Mistake {
  const cure = /\d,\d/.test(text) ? DECIMAL_COMMA : `Write it like ${examples}.`;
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

/** A count, which may end in k, M or G. */
export function parseCount(text: string): number {
  const [, digits = '', suffix = ''] = /^(.*?)([kmg]?)$/.exec(compact(text)) ?? [];
  const decimal = decimalIn(digits);
  if (decimal === undefined) throw notA('a count', text, '5000, 1e6 or 100k');
  const scale = 1000 ** ['', 'k', 'm', 'g'].indexOf(suffix);
  return Number((Number(decimal) * scale).toPrecision(15));
}

/** `-0.75+0.1i`, `0.25`, `-i`, or two numbers in brackets. */
export function parseComplex(text: string): ExactComplex {
  const plain = compact(text).replace(/^[[(](.*)[\])]$/, '$1');
  const pair = plain.split(',');
  if (pair.length === 2 && /^\s*[[(]/.test(text) && pair.every((part) => DECIMAL.test(part))) {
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

/** Seconds. A percentage needs `duration`. */
export function parseSeconds(text: string, fps: Rate, duration?: number): number {
  const plain = compact(text);
  const clock = /^(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]?\d(?:\.\d+)?)$/.exec(plain);
  if (clock) return Number(clock[1] ?? 0) * 3600 + Number(clock[2]) * 60 + Number(clock[3]);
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
  const match = /^(\d+)[x×*](\d+)$/.exec(NAMED_SIZES[plain] ?? plain);
  const [width, height] = [Number(match?.[1]), Number(match?.[2])];
  if (!(width >= 1 && height >= 1)) throw notA('a size', text, '1280x720, 1080p or 4k');
  if (Math.max(width, height) > LIMITS.side || width * height > LIMITS.pixels) {
    const limit = `${grouped(LIMITS.side)} pixels a side and ${grouped(LIMITS.pixels)} in all`;
    throw new Mistake(`a frame has at most ${limit}. Use a smaller size.`);
  }
  return { width, height };
}

/** A frame rate, in lowest terms. */
export function parseRate(text: string): Rate {
  const match = /^(\d{1,9})(?:\.(\d{0,6})|\/(\d{1,9}))?(?:fps)?$/.exec(compact(text));
  if (!match) throw notA('a frame rate', text, '30, 29.97 or 24000/1001');
  const [, whole = '', fraction = '', divisor] = match;
  const [top, bottom] = [Number(whole + fraction), Number(divisor ?? 10 ** fraction.length)];
  if (!(top / bottom >= 1 / LIMITS.fps && top / bottom <= LIMITS.fps)) {
    throw new Mistake(`fps is from ${1 / LIMITS.fps} to ${grouped(LIMITS.fps)}. Try 30.`);
  }
  const common = gcd(top, bottom);
  return { numerator: top / common, denominator: bottom / common };
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
