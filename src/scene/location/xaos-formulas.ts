/** XaoS's built-in formulas and planes, and those that a user types into it, in our formula language. */
import { MAX_FORMULA_LENGTH } from '../../formula/parse.js';
import { plainSigns } from '../../keys/numbers.js';
import { Mistake } from '../../messages/mistakes.js';
import { quoted } from '../../messages/wording.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { checked, exactly } from './folds.js';

type View = readonly [re: number, im: number, width: number, height: number];

export interface XaosFormula {
  /** A formula of z, prev, c and k. */
  readonly step: string;
  /** The name of our built-in map that equals `step`, if there is one. */
  readonly map?: string;
  readonly power?: number;
  /** The formula's own view: its center, width and height. */
  readonly view: View;
  /** Whether orbits start at 0. Others start at c. */
  readonly startsAtZero?: boolean;
  /** Whether the step takes 0 to c, so that either start gives the same set. */
  readonly passesC?: boolean;
  /** Whether XaoS swaps the roles of the orbit's start and of c. */
  readonly isSwapped?: boolean;
  /** A formula with a seed shows that seed's Julia set, unless the file says otherwise. */
  readonly seed?: ExactComplex;
  /** The seed of a formula that shows a Julia set only if the file says so. */
  readonly idleSeed?: ExactComplex;
  /** For Newton's method, which has no escape radius: an orbit ends at a step shorter than this. */
  readonly converge?: number;
  /** Whether an orbit also ends as it comes near 1. */
  readonly endsAtOne?: boolean;
  /** XaoS's default escape radius. Set only if a larger radius would give a different set. */
  readonly radius?: number;
  /** Whether an orbit that starts beyond `radius` often comes back within it. */
  readonly returns?: boolean;
}

/**
 * A formula for the sign of x: 1 or −1. Adding 1e-18 makes 0 positive, and 1e-18 squared still fits single
 * precision.
 */
const sign = (x: string): string => `(${x} + 1e-18)/abs(${x} + 1e-18)`;

const centered = (height = 2.5): View => [0, 0, 2.5, height];

const mandel = (power: number, view = centered()): XaosFormula => ({
  step: 'z^k + c',
  map: 'mandelbrot',
  power,
  view,
  passesC: true,
});

function barnsley(step: string, seed: ExactComplex, view: View): XaosFormula {
  return { step, view, startsAtZero: true, seed, radius: 2, returns: true };
}

const NEWTON = {
  view: centered(),
  startsAtZero: true,
  isSwapped: true,
  idleSeed: { re: '1.0199502202048319698', im: '0' },
  converge: 1e-3,
};

const magnet = (step: string, view: View): XaosFormula => ({
  step,
  view,
  startsAtZero: true,
  endsAtOne: true,
});

/** The default of XaoS's formula `user`. A formula that the user typed replaces its step. */
export const USER: XaosFormula = {
  step: '(abs(re(z)) + i*abs(im(z)))^2 + c',
  view: [0, 0, 5, 5],
  radius: 2,
  returns: true,
};

export const FORMULAS: ReadonlyMap<string, XaosFormula> = new Map([
  ['user', USER],
  ['mandel', mandel(2, [-0.75, 0, 2.5, 2.5])],
  ...[3, 4, 5, 6, 9].map((power) => [`mandel${power}`, mandel(power)] as const),
  ['mbar', { step: 'conj(z)^k + c', map: 'tricorn', view: centered(3.5), passesC: true }],
  [
    'trice',
    { step: '(z^2 + z)/2 + c', view: centered(4.5), passesC: true, radius: 2, returns: true },
  ],
  [
    'mlambda',
    {
      step: 'c*z*(1 - z)',
      map: 'lambda',
      view: centered(5.5),
      isSwapped: true,
      seed: { re: '0.5', im: '0' },
      radius: 2,
    },
  ],
  // XaoS truncates 2/3 and 1/3, which moves the basins by about 1e-8.
  ['newton', { ...NEWTON, power: 3, step: '0.66666666*z + 0.3333333333*(1/z)^2 + c' }],
  ['newton4', { ...NEWTON, power: 4, step: '((k - 1)*z + (1/z)^(k - 1))/k + c', map: 'nova' }],
  ['magnet', magnet('((z^2 + c - 1)/(2*z + c - 2))^2', [1.5, 0, 3, 4.4])],
  [
    'magnet2',
    magnet('((z^3 + (c - 1)*(3*z + c - 2))/(3*z^2 + (c - 2)*(3*z + c - 1) + 1))^2', [1, 0, 3, 3.2]),
  ],
  // XaoS's seeds are doubles. Only this formula zooms deep enough to show their last digits.
  [
    'phoenix',
    { step: 'z^2 + re(c) + im(c)*prev', view: centered(), seed: exactly(0.56667, -0.5), radius: 2 },
  ],
  ['barnsley', barnsley(`c*(z - ${sign('re(z)')})`, { re: '-0.6', im: '1.1' }, centered())],
  ['barnsley2', barnsley(`c*(z - ${sign('im(z*c)')})`, { re: '-0.6', im: '1.1' }, centered(5.5))],
  [
    'barnsley3',
    barnsley('z^2 - 1 + c*(re(z) - abs(re(z)))/2', { re: '0', im: '0.4' }, centered(3.5)),
  ],
  [
    'symbarn',
    {
      step: `c*(z - ${sign('re(z)')} - i*${sign('im(z)')})`,
      view: [0, 0, 8, 1],
      seed: { re: '1.3', im: '1.3' },
      radius: 4,
      returns: true,
    },
  ],
]);

const UNDRAWN: Readonly<Record<string, string>> = {
  'octo manowar spider beryl': 'carries a second value beside z',
  'sier goldsier carpet carpet4 koch hornflake circle7 clock': 'has an escape test of its own',
};

/** Why a formula that is not in `FORMULAS` cannot be drawn, if that is known. */
export function whyUndrawn(name: string): string | undefined {
  return Object.entries(UNDRAWN).find(([names]) => names.split(' ').includes(name))?.[1];
}

/** From the point under a pixel to the point that the formula is given, by the plane's number. */
export const PLANES: readonly string[] = [
  'c',
  '1/c',
  '1/c + 0.25',
  'c/2 - c^2/4',
  '0.5/c - 0.25/c^2',
  '0.25 - 0.25/c^2',
  '1/c - 1.40115',
];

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
 * Rewrites a formula that was typed into XaoS. XaoS separates arguments with `;` or `,`, writes a complex
 * number as `{re;im}`, and may leave out `*`. It groups `a^b^c` from the left, and takes a sign before a
 * number as a part of that number: `-2^z` is (−2)^z.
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
