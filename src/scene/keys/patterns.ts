/**
 * The text that the readers in values/ accept, as regular expressions for the editors' schema. JSON Schema
 * has no regex flags, so each letter lists both cases. test/scene/schema.test.ts checks that the patterns and
 * the readers agree.
 */
import { COUNT_SUFFIXES, NAMED_SIZES, PAPER_UNITS } from '../../keys/numbers.js';
import type { Accepted, Notation } from '../../keys/value-type.js';
import { culori } from '../../palette/color-spaces.js';

const DASHES = '\\-‐-―−﹘﹣－';
const FULL_WIDTH_SHIFT = 0xfee0;

/** Any one of these characters, in either case and either width. */
function oneOf(characters: string): string {
  const cased = Array.from(new Set(characters.toLowerCase() + characters.toUpperCase()));
  const listed = cased.map((character) => {
    if (character === '-') return DASHES;
    const code = character.charCodeAt(0);
    const wide = code < 0x7f ? String.fromCharCode(code + FULL_WIDTH_SHIFT) : '';
    return character.replace(/[[\]\\^]/, '\\$&') + wide;
  });
  return `[${listed.join('')}]`;
}

const either = (...patterns: string[]): string => `(?:${patterns.join('|')})`;
const maybe = (pattern: string): string => `(?:${pattern})?`;
const spaced = (...patterns: string[]): string => patterns.join('\\s*');
const letters = (text: string): string[] => Array.from(text, oneOf);
const word = (text: string): string => spaced(...letters(text));
const unbroken = (text: string): string => letters(text).join('');

/** Matches a whole value, which may be surrounded by spaces or curly quotes. */
export const anchored = (pattern: string): string => `^[\\s“‘]*${either(pattern)}[\\s”’]*$`;

const SEPARATORS = `[\\s_＿${DASHES}]*`;
const BRITISH = { color: 'colour', center: 'centre', gray: 'grey' };

/** Every spelling that `findName` takes for the name. */
export function spellings(name: string): string {
  const plain = name.replace(/[-_]/g, '');
  const british = Object.entries(BRITISH).reduce((text, pair) => text.replace(...pair), plain);
  const forms = [...new Set([plain, british])].map((form) => letters(form).join(SEPARATORS));
  return SEPARATORS + either(...forms) + SEPARATORS;
}

const DIGIT = '[0-9０-９]';
const POINT = oneOf('.');
const GAP = either(
  oneOf('_'),
  `(?=\\s+${DIGIT}{3}|(?<=${DIGIT}{3})\\s+${DIGIT}+(?!${POINT}|${DIGIT}))\\s+`,
);
const DIGITS = `${DIGIT}+(?:${GAP}${DIGIT}+)*`;
const grouped = (times: string): string =>
  `[1-9１-９]${DIGIT}{0,2}(?:${oneOf(',')}${DIGIT}{3})${times}`;
const INTEGER = either(grouped('{2,}'), DIGITS);
const SIGN = oneOf('+-');
const EXPONENT = either(
  spaced(oneOf('e'), maybe(SIGN), INTEGER),
  spaced('×', `${unbroken('10')}⁻?[⁰¹²³⁴-⁹]+`),
);
const UNSIGNED = spaced(
  either(INTEGER + maybe(POINT + maybe(DIGITS)), POINT + DIGITS),
  maybe(EXPONENT),
);
const DECIMAL = spaced(maybe(SIGN), UNSIGNED);
const THOUSANDS = spaced(maybe(SIGN), grouped(''));

const IMAGINARY = spaced(maybe(spaced(UNSIGNED, maybe(oneOf('*')))), oneOf('ij'));
const TERM_SIGN = either(spaced(oneOf('+'), oneOf('-')), SIGN);
const TERMS = spaced(
  maybe(TERM_SIGN),
  either(
    spaced(UNSIGNED, maybe(spaced(TERM_SIGN, IMAGINARY))),
    spaced(IMAGINARY, maybe(spaced(TERM_SIGN, UNSIGNED))),
  ),
);
const PAIR = spaced(DECIMAL, oneOf(','), DECIMAL);

const SIXTY = `[0-5０-５]?${DIGIT}`;
const FRACTION = maybe(POINT + DIGITS);
const COLON = oneOf(':');
const [HOURS, MINUTES] = [spaced(INTEGER, oneOf('h')), spaced(INTEGER, oneOf('m'))];
const TIME = either(
  spaced(DECIMAL, maybe(either(word('ms'), oneOf('sf%')))),
  spaced(INTEGER, COLON, maybe(spaced(SIXTY, COLON)), SIXTY + FRACTION),
  spaced(
    either(spaced(HOURS, maybe(MINUTES)), MINUTES),
    maybe(spaced(INTEGER + FRACTION, oneOf('s'))),
  ),
);
const MARKER = '\\p{L}[\\p{L}\\p{N}_]*';
const SIDE = either(grouped(''), INTEGER);
const TIMES = oneOf('x×*');
const PIXELS = either(spaced(SIDE, TIMES, SIDE), ...Object.keys(NAMED_SIZES).map(word));
const PAPER_UNIT = either(...Object.keys(PAPER_UNITS).map(word));

const COLOR_FUNCTIONS = [
  'rgb',
  'rgba',
  'hsl',
  'hsla',
  'hwb',
  'lab',
  'lch',
  'oklab',
  'oklch',
  'color',
];
const caseless = (text: string): string =>
  text.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

export const NOTATIONS: Readonly<Record<Notation, string>> = {
  decimal: DECIMAL,
  whole: either(THOUSANDS, DECIMAL),
  count: either(THOUSANDS, spaced(DECIMAL, maybe(oneOf(Object.keys(COUNT_SUFFIXES).join(''))))),
  percent: spaced(DECIMAL, '%?'),
  complex: either(TERMS, spaced(oneOf('[('), either(PAIR, TERMS), oneOf('])'))),
  time: either(TIME, spaced(maybe(spaced(TIME, SIGN)), MARKER, maybe(`${SIGN}.*`))),
  size: PIXELS,
  frameSize: either(
    PIXELS,
    spaced(INTEGER + FRACTION, maybe(PAPER_UNIT), TIMES, INTEGER + FRACTION, PAPER_UNIT),
  ),
  rate: spaced(
    INTEGER + maybe(either(POINT + maybe(DIGITS), spaced('', oneOf('/'), INTEGER))),
    maybe(word('fps')),
  ),
  token: '[A-Za-z0-9][A-Za-z0-9_-]{0,63}',
  color: either(
    `#?${either(...[3, 4, 6, 8].map((length) => `[0-9A-Fa-f]{${length}}`))}`,
    ...['transparent', ...Object.keys(culori().colorsNamed)].map(caseless),
    `${either(...COLOR_FUNCTIONS.map(caseless))}\\(.*`,
  ),
};

/**
 * A pattern that only tells a formula from a misspelled name. Text made only of words, like `burning-shp`,
 * must include a variable. Any word of one or two letters counts, since it may be a variable or a param.
 */
function formula(variables: readonly string[]): string {
  const variable = either('[A-Za-z][A-Za-z0-9]?', ...variables.map(caseless));
  const words = `[A-Za-z_][A-Za-z0-9_\\s${DASHES}]*$`;
  const dash = `\\s*${oneOf('-')}`;
  return `${either(`(?!${words})`, `(?=(?:.*${dash}\\s*)?${variable}(?:${dash}|\\s*$))`)}\\S[\\s\\S]*`;
}

/** A pattern for the text that is particular to one value, besides its notation. */
export function ownPattern({ names = [], variables, extensions }: Accepted): string | undefined {
  const endings = extensions?.map((extension) => caseless(extension.slice(1)));
  const patterns = [
    ...names.map(spellings),
    ...(variables ? [formula(variables)] : []),
    ...(endings ? [`.*[^/\\\\]\\.${either(...endings)}(?:#.*)?`] : []),
  ];
  return patterns.length > 0 ? either(...patterns) : undefined;
}
