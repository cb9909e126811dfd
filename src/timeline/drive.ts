/** Evaluates a drive or a point's formula, and checks the result against its key's type and range. */
import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import { bulbCenter, MOST_BULB_PERIOD } from '../formula/bulb.js';
import { exactValueOf } from '../formula/decimals.js';
import { valueOf } from '../formula/doubles.js';
import { mentions, type Formula } from '../formula/tree.js';
import { namesOf, type Expression } from '../keys/expression.js';
import { LEAST_DECADES } from '../keys/geometry.js';
import { LIMITS } from '../keys/limits.js';
import { COORDINATE_DECADES } from '../keys/numbers.js';
import { rangeOf, type PictureType } from '../keys/value-type.js';
import { grouped } from '../messages/wording.js';
import { approximate, compactText, type Complex, type ExactComplex } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { significant } from '../numeric/exact.js';
import { fractionOfTurn } from '../numeric/fraction.js';

/** A value as a drive takes or gives it: a real number, a zoom's text, or a point. */
export type Quantity = number | string | ExactComplex;

/** If there is a fault, `value` is the nearest valid value, if any. */
interface Outcome {
  readonly value?: Quantity;
  readonly fault?: string;
}

const exactOf = (value: Quantity): ExactComplex =>
  typeof value === 'object' ? value : { re: String(value), im: '0' };

const isFinite = (decimal: string): boolean => !/NaN|Infinity/.test(decimal);
const brief = (decimal: string): string => significant(decimal, 6);

/**
 * The tolerance for rounding errors: a stray imaginary part, as in (−1)^2, or a step past a bound, as in 0.1
 * + 0.2 − 0.3.
 */
const ROUNDING = 1e-9;
/** A driven zoom keeps this many digits. The rest are rounding noise from its logarithm. */
const ZOOM_DIGITS = 12;

function asReal(result: number, path: string, valueType: PictureType<unknown>): Outcome {
  const [least, most] = rangeOf(valueType);
  const value = Math.min(most, Math.max(least, result));
  const slack = valueType.form === 'whole' ? 0.5 : ROUNDING * (Math.abs(value) || 1);
  if (Math.abs(result - value) < slack) return { value };
  const [low, high] = [least, most].map((bound) => brief(String(bound)));
  const cure = `Keep it in range, as with clamp(…, ${low!}, ${high!}).`;
  return {
    value,
    fault: `this gives ${brief(String(result))}, but ${path} is from ${low!} to ${high!}. ${cure}`,
  };
}

function asZoom(result: string): Outcome {
  const decades = log10Of(result);
  if (!result.startsWith('-') && decades >= LEAST_DECADES && decades <= LIMITS.exponent)
    return { value: significant(result, ZOOM_DIGITS) };
  const range = `1e${LEAST_DECADES} to 1e${LIMITS.exponent}`;
  return {
    fault: `this gives ${brief(result)}, but view.zoom is from ${range}. Keep it in range.`,
  };
}

function held(result: ExactComplex, path: string, valueType: PictureType<unknown>): Outcome {
  const { re, im } = result;
  if (!isFinite(re) || !isFinite(im)) {
    const what = `${re}${im}`.includes('Infinity') ? 'infinity' : 'NaN, which is no number';
    return {
      fault: `this gives ${what}. Look for a division by 0, a log(0), or a result that is too large.`,
    };
  }
  const shown = (): string => compactText({ re: brief(re), im: brief(im) });
  if (valueType.form === 'complex') {
    if (Math.max(log10Of(re), log10Of(im)) <= COORDINATE_DECADES) return { value: result };
    return {
      fault: `this gives ${shown()}, which is too large for ${path}. Stay within 1e${COORDINATE_DECADES}.`,
    };
  }
  if (log10Of(im) > Math.log10(ROUNDING) + Math.max(0, log10Of(re)))
    return {
      fault: `this gives ${shown()}, but ${path} is a real number. Take re(…) or abs(…) of it.`,
    };
  return valueType.form === 'zoom' ? asZoom(re) : asReal(Number(re), path, valueType);
}

/** The values of the names in an expression. */
export type Bindings = readonly (readonly [string, ExactComplex])[];

/** A variable without a value is left out. A fault leaves its bulb at 0. `digits` gives a bulb's decimal places. */
export function bindingsOf(
  expression: Expression,
  valueNamed: (name: string) => Quantity | null | undefined,
  digits: () => number,
): { bindings: Bindings; fault?: string } {
  const given = [
    ...namesOf(expression).map((name) => [name, valueNamed(name)] as const),
    ...Object.entries(expression.literals),
  ];
  const bindings = given.flatMap(([name, value]) =>
    value === null || value === undefined ? [] : [[name, exactOf(value)] as const],
  );
  let fault: string | undefined;
  const bulbs = Object.entries(expression.bulbs).map(([name, formula]) => {
    const { re, im } = valueOf(formula, inDoubles(bindings));
    const angle = im === 0 ? fractionOfTurn(re, MOST_BULB_PERIOD) : undefined;
    if (!angle)
      fault = `bulb takes a fraction p/q with q at most ${grouped(MOST_BULB_PERIOD)}, and gets ${brief(String(re))}. Write it like bulb(1/3).`;
    return [name, angle ? bulbCenter(angle, digits()) : exactOf(0)] as const;
  });
  return { bindings: [...bindings, ...bulbs], fault };
}

export const inDoubles = (bindings: Bindings): [string, Complex][] =>
  bindings.map(([name, value]) => [name, approximate(value)]);

/** Exact arithmetic is slow, and most points' formulas have the same inputs from frame to frame. */
const exactOutcomes = onceEach<Formula, Cache<Outcome>>(() => recent(1));

/** Only a point or a zoom needs more precision than doubles. */
export function outcomeOf(
  { formula }: Expression,
  bindings: Bindings,
  path: string,
  valueType: PictureType<unknown>,
): Outcome {
  if (mentions(formula, 'value') && !bindings.some(([name]) => name === 'value'))
    return {
      fault: `${path} has no number of its own for value to stand for. Give it one in the scene.`,
    };
  if (valueType.form === 'complex' || valueType.form === 'zoom')
    return exactOutcomes(formula)(JSON.stringify([path, bindings]), () =>
      held(exactValueOf(formula, bindings), path, valueType),
    );
  const { re, im } = valueOf(formula, inDoubles(bindings));
  return held({ re: String(re), im: String(im) }, path, valueType);
}
