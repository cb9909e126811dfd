// Rewrites a formula that was typed into XaoS in our formula language.
import { MAX_FORMULA_LENGTH } from '../../formula/parse.js';
import { plainSigns } from '../../keys/numbers.js';
import { Mistake } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import { checked } from './formula-text.js';

/** The functions that mean the same in both languages. XaoS's `floor` and `sqr` do not. */
const SHARED = 'sin cos tan sinh cosh tanh exp log sqrt abs re im'.split(' ');

/** XaoS's functions, as templates in which `A` and `B` stand for the first and second argument. */
const CALLS: ReadonlyMap<string, string> = new Map([
  ...SHARED.map((name) => [name, `${name}(A)`] as const),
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

const NUMBER = /^[\d.]/;
const OPERAND = /^[\w.({]/;

/**
 * XaoS separates arguments with `;` or `,`, writes a complex number as `{re;im}`, and may leave out `*`. It
 * groups `a^b^c` from the left, and takes a sign before a number as a part of that number: `-2^z` is (−2)^z.
 */
export function translated(text: string): string {
  if (text.length > MAX_FORMULA_LENGTH) checked(text);
  const tokens: string[] =
    plainSigns(text)
      .toLowerCase()
      .replace(/[,[\]]/g, (mark) => (mark === ',' ? ';' : mark === '[' ? '{' : '}'))
      .replace(/[+-][\s+-]*[+-]/g, (signs) => (signs.split('-').length % 2 ? '+' : '-'))
      .match(/[\d.]+(?:e[+-]?\d+)?|[a-z]\w*|\S/g) ?? [];

  const take = (...wanted: string[]): string | undefined =>
    wanted.includes(tokens[0] ?? '') ? tokens.shift() : undefined;

  function sum(): string {
    let value = power();
    for (;;) {
      const operator = take('+', '-', '*', '/') ?? (OPERAND.test(tokens[0] ?? '') ? '*' : '');
      if (!operator) return value;
      value += operator + power();
    }
  }

  function power(): string {
    let value = operand();
    for (let n = 0; take('^'); n++) value = `${n > 0 ? `(${value})` : value}^${operand()}`;
    return value;
  }

  function filled(template: string, close: string): string {
    const given = [sum()];
    while (take(';')) given.push(sum());
    if (!take(close)) throw new Mistake(`the formula lacks a "${close}". Add it.`);
    const count = template.includes('B') ? 2 : 1;
    if (given.length === count) return template.replace(/[AB]/g, (n) => given[Number(n === 'B')]!);
    throw new Mistake(`the formula has ${given.length} values in brackets for ${count}. Mend it.`);
  }

  function operand(): string {
    const sign = take('+', '-');
    if (sign) return `(${sign}${NUMBER.test(tokens[0] ?? '') ? operand() : power()})`;
    const token = tokens.shift();
    if (token === undefined) throw new Mistake('the formula ends too soon. Mend it.');
    if (token === '(') return filled('(A)', ')');
    if (token === '{') return filled('(A + i*(B))', '}');
    if (NUMBER.test(token)) return token;
    const call = CALLS.get(token);
    if (call && take('(')) return filled(call, ')');
    return NAMES.get(token) ?? refuse(token);
  }

  const formula = sum();
  if (tokens.length > 0) refuse(tokens[0]!);
  return checked(formula);
}

function refuse(token: string): never {
  const meaning = token === 'n' ? ', the number of the step,' : '';
  throw new Mistake(
    `${quoted(token)}${meaning} in a formula has no match here. Use a location without it.`,
  );
}
