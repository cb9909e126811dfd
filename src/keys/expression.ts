/** Formulas of a scene's own values: its drives, its points and curves, and the numbers in its captions. */
import { onceEach } from '../cache/once-each.js';
import { FormulaError, parseFormula } from '../formula/parse.js';
import { namesIn, type Formula } from '../formula/tree.js';
import { Mistake } from '../messages/mistakes.js';
import type { ExactComplex } from '../numeric/complex.js';
import { SIGNALS } from '../sound/signals.js';
import { parsedFormula } from './formula.js';
import type { Node } from './node.js';
import { parseDecimal } from './numbers.js';
import { complex, type Context, type PictureType } from './value-type.js';

/** The variables that change with the time. */
export const CLOCK_NAMES: readonly string[] = ['t', 'u', ...SIGNALS];

export interface Expression {
  readonly text: string;
  readonly formula: Formula;
  /** Literals that a double cannot hold, as decimal text, keyed by their placeholder names in the formula. */
  readonly literals: Readonly<Record<string, string>>;
  /** The angle in each call of `bulb`, keyed in the same way. */
  readonly bulbs: Readonly<Record<string, Formula>>;
  /** The params that it reads. */
  readonly params: readonly string[];
  /** Present if it is written at the top of a film, where t and u are the film's and not a shot's. */
  readonly isOnFilmClock?: true;
}

const LITERAL = /(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)([ij]?)(?![\w.])/gi;
const OUTGROWS_DOUBLE = /[\d.]{16}|e[+-]?\d{3}/i;
const BULB = /\bbulb *\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)/gi;

/** `variables` are the names that it may use besides k and the `CLOCK_NAMES`. A param hides any of them. */
export function parseExpression(
  text: string,
  declared: readonly string[],
  variables: readonly string[] = [],
): Expression {
  const names = [...new Set([...CLOCK_NAMES, ...variables, ...declared])];
  const literals: Record<string, string> = {};
  const bulbs: Record<string, Formula> = {};
  const placeholders: string[] = [];
  function placeholder(): string {
    placeholders.push(`$${placeholders.length.toString(36)}`);
    return placeholders.at(-1)!;
  }
  // Padding to the same length keeps the offsets in error messages right.
  const named = text
    .replace(BULB, (whole, angle: string, index: number) => {
      const name = placeholder();
      bulbs[name] = parseFormula(' '.repeat(index + whole.indexOf('(') + 1) + angle, names, []);
      return name.padEnd(whole.length);
    })
    .replace(LITERAL, (whole, digits: string, imaginary: string) => {
      if (!OUTGROWS_DOUBLE.test(digits)) return whole;
      const name = placeholder();
      literals[name] = parseDecimal(digits);
      return (imaginary ? `(${name}*i)` : name).padEnd(whole.length);
    });
  const formula = parseFormula(named, [...names, ...placeholders], []);
  const used = namesOf({ formula, bulbs });
  return { text, formula, literals, bulbs, params: declared.filter((name) => used.includes(name)) };
}

/** The variables and params that an expression reads. */
export const namesOf = onceEach(
  ({ formula, bulbs }: Pick<Expression, 'formula' | 'bulbs'>): readonly string[] =>
    [...new Set([formula, ...Object.values(bulbs)].flatMap(namesIn))].filter(
      (name) => !name.startsWith('$'),
    ),
);

/** Whether an expression reads any of these built-in variables. */
export const readsVariable = (expression: Expression, ...variables: readonly string[]): boolean =>
  namesOf(expression).some((name) => variables.includes(name) && !expression.params.includes(name));

/** Undefined if the text is no formula. */
export function expressionIn(text: string, params: readonly string[]): Expression | undefined {
  try {
    return parseExpression(text, params);
  } catch (error) {
    if (error instanceof FormulaError || error instanceof Mistake) return undefined;
    throw error;
  }
}

/** A message that lists the known names leaves out the placeholders. */
const withoutPlaceholders = (message: string): string => message.replace(/, \$\w+/g, '');

export function readExpression(
  node: Node,
  { params, isFilm }: Context,
  variables?: readonly string[],
): Expression {
  const parse = (text: string): Expression => parseExpression(text, params, variables);
  const expression = parsedFormula(node, parse, withoutPlaceholders);
  return isFilm ? { ...expression, isOnFilmClock: true } : expression;
}

/** A point as a scene writes it. If it is a formula, its parts are 0, and a moment works the formula out. */
export interface WrittenPoint extends ExactComplex {
  readonly expression?: Expression;
}

export const expressionOf = (value: unknown): Expression | undefined =>
  (value as WrittenPoint | null | undefined)?.expression;

/** Text without a name, a division, a power or a third term is a complex number, or a slip for one. */
const FORMULA_SIGN = /[a-df-hk-zπ/^]|^e$|[^e\s([,]\s*[+-].*[^e\s,]\s*[+-]/i;

/** A complex number, or a formula that gives one. */
export const point: PictureType<WrittenPoint> = {
  ...complex,
  schema: { ...complex.schema, accepts: { notation: 'complex', variables: CLOCK_NAMES } },
  read(node, context) {
    if (typeof node.value !== 'string' || !FORMULA_SIGN.test(node.value))
      return complex.read(node, context);
    return { re: '0', im: '0', expression: readExpression(node, context) };
  },
};
