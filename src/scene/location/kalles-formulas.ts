// The formula of a Kalles Fraktaler file: one of its numbered types, or a hybrid.
import { LONGEST_PERIOD } from '../../formula/hybrid.js';
import { parseCoordinate } from '../../keys/numbers.js';
import { Mistake } from '../../messages/mistakes.js';
import { complexText } from '../../numeric/complex.js';
import type { Entries } from './entries.js';
import {
  folded,
  FOLDS,
  mapOf,
  product,
  raised,
  termOf,
  textOf,
  Z,
  type Fold,
  type Term,
} from './folds.js';
import { exactly } from './formula-text.js';
import type { Location } from './location.js';

/** A FractalType: the folds before the power, the folds after it, and the power if the type fixes it. */
type Type = readonly [before: readonly Fold[], after: readonly Fold[], power?: number];

const TYPES: Readonly<Record<number, Type>> = {
  0: [[], []],
  1: [['absx', 'absy'], []],
  2: [[], ['absx', 'absy']],
  3: [[], ['absx']],
  4: [['negy'], []],
  5: [['negy'], ['absx'], 2],
  6: [['absx', 'negy'], [], 2],
  7: [['absy', 'negy'], [], 2],
  8: [['absx', 'negy'], ['absx'], 2],
  9: [['absy', 'negy'], ['absx'], 2],
  10: [['absx'], ['absy', 'negy'], 3],
  11: [['absx'], [], 3],
  12: [['absy'], [], 3],
  13: [[], ['absy'], 3],
  15: [['absy'], [], 4],
  16: [['absx'], [], 4],
  17: [['absx', 'negy'], [], 4],
  18: [['absy'], ['absx'], 4],
  19: [['absx'], ['absx'], 4],
  20: [['absx', 'negy'], ['absx'], 4],
  21: [[], ['absy'], 4],
  22: [['negy'], ['absx'], 4],
  27: [['absx'], [], 5],
  28: [['absx', 'negy'], [], 5],
  29: [['negy'], ['absx'], 5],
  30: [['absx'], ['absy', 'negy'], 5],
};

/** Types 1 to 4 have a formula for each power up to this. */
const HIGHEST_FOLDED_POWER = 5;

/** The cubic Mandelbar is −conj(z)³ + c, unlike its other powers. */
const CUBIC_MANDELBAR: Type = [[], ['negx']];
/** Before version 2.15, the quadratic Buffalo was the mirror image of today's. */
const OLD_BUFFALO: Type = [[], ['absx', 'absy', 'negy']];

const UNREADABLE = 'this is no hybrid formula that can be read. Save the location again.';

function wholeIn(text = '', most: number): number {
  if (/^\s*\d+\s*$/.test(text) && Number(text) <= most) return Number(text);
  throw new Mistake(UNREADABLE);
}

/**
 * Parses an operand: four flags in the order of `FOLDS`, a power, and a complex factor as two doubles.
 * Undefined if the factor is 0.
 */
function operand(text = '', z: Term): Term | undefined {
  const parts = text.split(',');
  const folds = FOLDS.filter((_, n) => wholeIn(parts[n], 1));
  const power = wholeIn(parts[4], 1000);
  const [re = 0, im = 0] = [5, 6].map((n) => Number(parseCoordinate(parts[n] ?? '')));
  if (re === 0 && im === 0) return undefined;
  const digits = exactly(re, im);
  const factor = termOf(im === 0 ? digits.re : complexText(digits));
  if (power === 0) return factor;
  const term = raised(folded(z, ...folds), power);
  return re === 1 && im === 0 ? term : product(factor, term);
}

const OPERATORS = ['+', '-', '*', '/'];

/** Applies one line of a hybrid to z. A line has two operands, and the index of the operator between them. */
function afterLine(z: Term, line: string): Term {
  const parts = line.split(';');
  const [one = termOf('0'), two] = [operand(parts[0], z), operand(parts[1], z)];
  const operator = OPERATORS[wholeIn(parts[2], OPERATORS.length - 1)]!;
  if (!two && '+-'.includes(operator)) return one;
  const other = two ?? termOf('0');
  if (operator === '*') return product(one, other);
  return termOf(`${termOf(textOf(one)).base} ${operator} ${termOf(textOf(other)).base}`);
}

/**
 * Parses a hybrid: the index of the stanza to loop back to, and then the stanzas. Each stanza has a repeat
 * count, and the lines that make up its step.
 */
function hybridSteps(text: string): Term[] {
  const [loop, ...stanzas] = text.split('/');
  if (wholeIn(loop, stanzas.length - 1) > 0) {
    throw new Mistake(
      'a hybrid whose first steps are not repeated has no match here. Use one that loops from its start.',
    );
  }
  return stanzas.slice(0, LONGEST_PERIOD + 1).flatMap((stanza) => {
    const [repeats, ...lines] = stanza.split('|');
    const length = Math.min(LONGEST_PERIOD + 1, wholeIn(repeats, Infinity));
    if (length === 0 || lines.length === 0) throw new Mistake(UNREADABLE);
    return Array<Term>(length).fill(lines.reduce(afterLine, Z));
  });
}

/** A line with the factor 1 and no second operand. */
const FOLDED_POWER = /^([01],){4}[1-9]\d*,1,0;(\d+,){5}0,0;[01]$/;

export interface KallesFormula extends Pick<Location, 'map' | 'power'> {
  /**
   * Whether the formula only folds z and raises it to powers, so that its orbits grow like those of z^k + c.
   */
  readonly isFoldedPower: boolean;
}

function typeOf(entries: Entries, isOld: boolean): Term {
  const number = entries.whole('FractalType', 0, 1e6) ?? 0;
  const type =
    TYPES[number] ?? entries.unmatched('FractalType', `the formula FractalType ${number}`);
  const power = entries.has('Power') ? entries.power('Power') : (type[2] ?? 2);
  if (type[2] ? power !== type[2] : number > 0 && power > HIGHEST_FOLDED_POWER) {
    const powers = type[2] ?? `2 to ${HIGHEST_FOLDED_POWER}`;
    const cause = `Kalles Fraktaler has no FractalType ${number} of power ${power}`;
    entries.refuse('Power', `${cause}. Set Power to ${powers}.`);
  }
  const isCubicMandelbar = number === 4 && power === 3;
  const isOldBuffalo = number === 2 && power === 2 && isOld;
  const [before, after] = isCubicMandelbar ? CUBIC_MANDELBAR : isOldBuffalo ? OLD_BUFFALO : type;
  return folded(raised(folded(Z, ...before), power), ...after);
}

/** `isOld` is true for a file from before version 2.15. */
export function kallesFormula(entries: Entries, isOld: boolean): KallesFormula {
  if (!entries.isOn('UseHybridFormula'))
    return { ...mapOf(entries, 'FractalType', [typeOf(entries, isOld)]), isFoldedPower: true };
  entries.require('HybridFormula');
  const stanzas = entries.read('HybridFormula', (text) => text.split('/').slice(1))!;
  const lines = stanzas.flatMap((stanza) => stanza.split('|').slice(1));
  return {
    ...mapOf(entries, 'HybridFormula', entries.read('HybridFormula', hybridSteps)!),
    isFoldedPower: lines.every((line) => FOLDED_POWER.test(line)),
  };
}
