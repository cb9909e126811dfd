/** One step of an orbit, split into the shape that is compiled and the numbers that may change. */
import { approximate, ZERO, type Complex, type ExactComplex } from '../numeric/complex.js';
import { isWholePower } from './algebra.js';
import { exactValueOf } from './decimals.js';
import { valueOf } from './doubles.js';
import { formulaAfter } from './hybrid.js';
import {
  contains,
  mentions,
  namesIn,
  ORBIT_NAMES,
  PREV,
  withChildren,
  type Formula,
} from './tree.js';

/** What a kernel is compiled for: a formula whose changeable numbers are inputs. */
export interface StepShape {
  /** A formula of `z`, `c`, `PREV` and the inputs. */
  readonly formula: Formula;
  readonly inputs: readonly { readonly name: string; readonly real: boolean }[];
}

/** One step of an orbit. A sweep of the power, a parameter or a blend changes only `values`. */
export interface Step {
  readonly shape: StepShape;
  readonly values: readonly Complex[];
}

/** A formula's named numbers. One that a double cannot hold comes with its `digits`. */
export type Constants = ReadonlyMap<string, Complex & { readonly digits?: ExactComplex }>;

/**
 * The value of a constant formula. A sum may cancel every digit that a double holds, so a sum of long numbers
 * is evaluated in decimals.
 */
export function constantValue(node: Formula, constants: Constants): Complex {
  const isLong = (part: Formula): boolean =>
    Boolean(part.kind === 'name' ? constants.get(part.name)?.digits : 'digits' in part);
  if (!contains(node, (part) => (part.kind === '+' || part.kind === '-') && contains(part, isLong)))
    return valueOf(node, constants);
  const exact = namesIn(node).map((name) => {
    const { re, im, digits } = constants.get(name)!;
    return [name, digits ?? { re: String(re), im: String(im) }] as const;
  });
  return approximate(exactValueOf(node, exact));
}

/** The weighted sum of `maps`, with `k` and the parameters taken from `constants`. */
export function bindStep(
  maps: readonly { readonly weight: number; readonly value: Formula }[],
  constants: Constants,
  variables: readonly string[] = ORBIT_NAMES,
): Step {
  const values: Complex[] = [];
  const inputs: { name: string; real: boolean }[] = [];

  function input(value: Complex): Formula {
    const name = `#${values.length}`;
    values.push(value);
    inputs.push({ name, real: value.im === 0 });
    return { kind: 'name', name };
  }

  function bind(node: Formula, isExponent = false): Formula {
    if (node.kind !== 'hybrid' && !mentions(node, ...variables)) {
      const value = constantValue(node, constants);
      const whole = isExponent && isWholePower(value.re, value.im);
      const fixed = whole || !mentions(node, ...constants.keys());
      return fixed && Number.isFinite(value.re + value.im)
        ? { kind: 'number', ...value }
        : input(value);
    }
    if (!('left' in node)) return withChildren(node, bind);
    return { ...node, left: bind(node.left), right: bind(node.right, node.kind === '^') };
  }

  const terms = maps.map(({ weight, value }): Formula => {
    if (maps.length === 1) return bind(value);
    return { kind: '*', left: input({ re: weight, im: 0 }), right: bind(value) };
  });
  const formula = terms.reduce((left, right) => ({ kind: '+', left, right }));
  return { shape: { formula, inputs }, values };
}

/** A step as a plain function, for the few points that need no kernel. */
export function inDoubles({
  shape,
  values,
}: Step): (z: Complex, c: Complex, prev?: Complex, stepsTaken?: number) => Complex {
  const inputs = shape.inputs.map(({ name }, n) => [name, values[n]!] as const);
  const after = formulaAfter(shape.formula);
  return (z, c, prev = ZERO, stepsTaken = 0) =>
    valueOf(after(stepsTaken), [...inputs, ['z', z], ['c', c], [PREV, prev]]);
}

/** A function that gives the next point of an orbit at each call, from z1 on. */
export function orbitFrom(step: Step, z0: Complex, c: Complex): () => Complex {
  const map = inDoubles(step);
  let [z, prev, steps] = [z0, ZERO, 0];
  return () => {
    [z, prev] = [map(z, c, prev, steps++), z];
    return z;
  };
}
