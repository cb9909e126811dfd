// The formula of a Kalles Fraktaler file: one of its numbered types, or a hybrid.
import { LONGEST_PERIOD } from '../../formula/hybrid.js';
import { complexText } from '../../numeric/complex.js';
import { Mistake } from '../messages/mistakes.js';
import { parseCoordinate } from '../values/numbers.js';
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
import type { Location } from './location.js';

/** The folds before the power and after it, and the power if the type has only one. */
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

function wholeIn(text = '', most: number): number {
  if (/^\s*\d+\s*$/.test(text) && Number(text) <= most) return Number(text);
  throw new Mistake('this is no hybrid formula that can be read. Save the location again.');
}

/** Four flags in the order of `FOLDS`, a power, and a complex factor. Undefined if that is 0. */
function operand(text = '', z: Term): Term | undefined {
  const parts = text.split(',');
  const folds = FOLDS.filter((_, n) => wholeIn(parts[n], 1));
  const power = wholeIn(parts[4], 1000);
  const [re, im] = [parseCoordinate(parts[5] ?? ''), parseCoordinate(parts[6] ?? '')];
  if (Number(re) === 0 && Number(im) === 0) return undefined;
  const factor = termOf(Number(im) === 0 ? re : complexText({ re, im }));
  if (power === 0) return factor;
  const term = raised(folded(z, ...folds), power);
  return Number(re) === 1 && Number(im) === 0 ? term : product(factor, term);
}

const OPERATORS = ['+', '-', '*', '/'];

/** Two operands, and the number of the operator that joins them. */
function afterLine(z: Term, line: string): Term {
  const parts = line.split(';');
  const [one = termOf('0'), two] = [operand(parts[0], z), operand(parts[1], z)];
  const operator = OPERATORS[wholeIn(parts[2], OPERATORS.length - 1)]!;
  if (!two && '+-'.includes(operator)) return one;
  const other = two ?? termOf('0');
  if (operator === '*') return product(one, other);
  return termOf(`${termOf(textOf(one)).base} ${operator} ${termOf(textOf(other)).base}`);
}

/** The stanza to loop back to, then the stanzas. Each has a count of steps, and the lines of a step. */
function hybridSteps(text: string): Term[] {
  const [loop, ...stanzas] = text.split('/');
  if (wholeIn(loop, stanzas.length - 1) > 0) {
    throw new Mistake(
      'a hybrid whose first steps are not repeated has no match here. Use one that loops from its start.',
    );
  }
  return stanzas.slice(0, LONGEST_PERIOD + 1).flatMap((stanza) => {
    const [repeats, ...lines] = stanza.split('|');
    const length = Math.min(LONGEST_PERIOD + 1, Math.max(1, wholeIn(repeats, Infinity)));
    return Array<Term>(length).fill(lines.reduce(afterLine, Z));
  });
}

export function kallesMap(entries: Entries): Pick<Location, 'map' | 'power'> {
  if (entries.isOn('UseHybridFormula')) {
    entries.require('HybridFormula');
    return mapOf(entries, 'HybridFormula', entries.read('HybridFormula', hybridSteps)!);
  }
  const type = entries.whole('FractalType', 0, 1e6) ?? 0;
  const [before, after, power = entries.power('Power')] =
    TYPES[type] ?? entries.unmatched('FractalType', `the formula FractalType ${type}`);
  return mapOf(entries, 'FractalType', [folded(raised(folded(Z, ...before), power), ...after)]);
}
