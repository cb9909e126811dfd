/** Writes another program's step as one of our formulas, with every digit of its constants. */
import { LONGEST_PERIOD } from '../../formula/hybrid.js';
import { FormulaError } from '../../formula/parse.js';
import { mapFrom } from '../../keys/map.js';
import { Mistake } from '../../messages/mistakes.js';
import type { ExactComplex } from '../../numeric/complex.js';
import type { Entries } from './entries.js';
import type { Location } from './location.js';

/**
 * Every digit of a double. Where a program keeps 0.1 in binary, its fractal is that of
 * 0.1000000000000000055…, and a deep zoom shows the difference.
 */
function everyDigit(value: number): string {
  let whole = Math.abs(value);
  let places = 0;
  for (; !Number.isInteger(whole); places++) whole *= 2;
  // n / 2^p is n·5^p / 10^p.
  const digits = String(BigInt(whole) * 5n ** BigInt(places)).padStart(places + 1, '0');
  const text = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
  return value < 0 ? `-${text}` : text;
}

export const exactly = (re: number, im: number): ExactComplex => ({
  re: everyDigit(re),
  im: everyDigit(im),
});

/** Returns `formula`, or throws a `Mistake` if our parser refuses it as invalid or too large. */
export function checked(formula: string): string {
  try {
    mapFrom(formula);
    return formula;
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw new Mistake(`this formula cannot be drawn here: ${error.message}.`);
  }
}

/**
 * Kalles Fraktaler and Fraktaler 3 build a step from powers, products and these folds, which take the absolute
 * value of a part of z or negate it.
 */
export const FOLDS = ['absx', 'absy', 'negx', 'negy'] as const;
export type Fold = (typeof FOLDS)[number];

/** base^power, and then `folds` in the order of `FOLDS`. The base needs no brackets. */
export interface Term {
  readonly base: string;
  readonly power: number;
  readonly folds: readonly Fold[];
}

export const Z: Term = { base: 'z', power: 1, folds: [] };

export function termText({ base, power, folds }: Term): string {
  const inner = power === 1 ? base : `${base}^${power}`;
  const has = (fold: Fold): boolean => folds.includes(fold);
  if (folds.length === 0) return inner;
  if (folds.length === 1 && has('negy')) return `conj(${inner})`;
  const re = has('absx') ? `abs(re(${inner}))` : `re(${inner})`;
  const im = has('absy') ? `abs(im(${inner}))` : `im(${inner})`;
  return `${has('negx') ? '-' : ''}${re} ${has('negy') ? '-' : '+'} i*${im}`;
}

/** Each fold doubles a formula's length, so text that is already too long to be accepted is truncated. */
const LONGEST_TEXT = 1000;

export function termOf(text: string): Term {
  const base = /^(z|conj\(z\))$/.test(text) ? text : `(${text.slice(0, LONGEST_TEXT)})`;
  return { ...Z, base };
}

export function folded(term: Term, ...folds: readonly Fold[]): Term {
  const all = new Set(term.folds);
  for (const fold of folds) {
    if (fold === 'absx' || fold === 'absy') all.add(fold).delete(fold === 'absx' ? 'negx' : 'negy');
    else if (!all.delete(fold)) all.add(fold);
  }
  return { ...term, folds: [...all] };
}

const unfolded = (term: Term): Term => (term.folds.length > 0 ? termOf(termText(term)) : term);

export function raised(term: Term, power: number): Term {
  if (power === 1) return term;
  const plain = unfolded(term);
  return { ...plain, power: plain.power * power };
}

export function product(a: Term, b: Term): Term {
  const [left, right] = [unfolded(a), unfolded(b)];
  if (left.base === right.base) return { ...left, power: left.power + right.power };
  return termOf(`${termText(left)}*${termText(right)}`);
}

const NAMED = new Map([
  ['z^k + c', 'mandelbrot'],
  ['conj(z)^k + c', 'tricorn'],
  ['(abs(re(z)) + i*abs(im(z)))^k + c', 'burning-ship'],
  ['abs(re(z^k)) + i*im(z^k) + c', 'celtic'],
  ['abs(re(z^k)) + i*abs(im(z^k)) + c', 'buffalo'],
]);

const EXPONENTS = /(?<=\^)\d+/g;

/** The map whose steps are these terms in turn, each plus c. A mistake is reported at the key `name`. */
export function mapOfSteps(
  entries: Entries,
  name: string,
  terms: readonly Term[],
): Pick<Location, 'map' | 'power'> {
  if (terms.length > LONGEST_PERIOD)
    entries.unmatched(name, `a hybrid of over ${LONGEST_PERIOD} steps`);
  const texts = terms.map((term) => `${termText(term)} + c`);
  const [first = '2'] = texts.join().match(EXPONENTS) ?? [];
  const power = Number(first) <= 1000 ? first : '2';
  const maps = texts.map((text) => {
    const general = text.match(EXPONENTS)?.every((n) => n === power)
      ? text.replace(EXPONENTS, 'k')
      : text;
    return NAMED.get(general) ?? entries.within(name, () => checked(general));
  });
  return { map: new Set(maps).size === 1 ? maps[0]! : maps, power: Number(power) };
}
