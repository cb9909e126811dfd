// Rewrites a formula that was typed into XaoS in our formula language.
import { MAX_FORMULA_LENGTH } from '../../formula/parse.js';
import { FUNCTIONS } from '../../formula/tree.js';
import { Mistake } from '../messages/mistakes.js';
import { plainSigns } from '../values/numbers.js';
import { quoted } from '../messages/wording.js';
import { checked } from './formula-text.js';

/** `A` and `B` are the first and second value. */
const CALLS: ReadonlyMap<string, string> = new Map([
  ...FUNCTIONS.map((name) => [name, `${name}(A)`] as const),
  ...['pow', 'powi', 'powdc'].map((name) => [name, '((A)^(B))'] as const),
  ...['logn', 'logcn'].map((name) => [name, '(log(B)/log(A))'] as const),
  ['powd', '((A)^re(B))'],
  ['log2', '(log(A)/log(2))'],
  ['log10', '(log(A)/log(10))'],
  ['cot', '(1/tan(A))'],
  ['coth', '(1/tanh(A))'],
  ['inv', '(1/(A))'],
  ['rabs', 'abs(re(A))'],
]);

const NAMES: ReadonlyMap<string, string> = new Map([
  ...['z', 'c', 'i', 'e', 'pi'].map((name) => [name, name] as const),
  ['p', 'prev'],
  ['pi_2', '(pi/2)'],
  ['pi2', '(2*pi)'],
]);

const OTHER = 'Use a location without it.';

/** XaoS parts values with `;`, writes a complex number as `{re;im}`, and may leave out `*`. */
export function translated(text: string): string {
  if (text.length > MAX_FORMULA_LENGTH) checked(text);
  const tokens: string[] =
    plainSigns(text)
      .toLowerCase()
      .match(/[\d.]+(?:e[+-]?\d+)?|[a-z]\w*|\S/g) ?? [];

  /** Reads on past `close`, and gives the values before it. */
  function values(close?: string): string[] {
    const found: string[] = [];
    let [value, follows] = ['', false];
    for (let token = tokens.shift(); token !== close; token = tokens.shift()) {
      if (token === undefined) throw new Mistake(`the formula lacks a "${close}". Add it.`);
      const isOperand = /[\w.({]/.test(token);
      if (token === ';') found.push(value);
      value = token === ';' ? '' : value + (isOperand && follows ? '*' : '') + part(token);
      follows = isOperand;
    }
    return [...found, value];
  }

  function filled(template: string, close: string): string {
    const given = values(close);
    const count = template.includes('B') ? 2 : 1;
    if (given.length === count) return template.replace(/[AB]/g, (n) => given[Number(n === 'B')]!);
    throw new Mistake(`the formula has ${given.length} values in brackets for ${count}. Mend it.`);
  }

  function part(token: string): string {
    if (token === '(') return filled('(A)', ')');
    if (token === '{') return filled('(A + i*(B))', '}');
    if (!/^[a-z]/.test(token)) return token;
    const call = CALLS.get(token);
    if (call && tokens.shift() === '(') return filled(call, ')');
    const name = NAMES.get(token);
    if (name) return name;
    const meaning = token === 'n' ? ', the number of the step,' : '';
    throw new Mistake(`${quoted(token)}${meaning} in a formula has no match here. ${OTHER}`);
  }

  return checked(values().join(';'));
}
