import type { Complex } from '../numeric/complex.js';
import { isWholePower } from './algebra.js';
import { valueOf } from './doubles.js';
import { mentions, type Formula } from './tree.js';

/** What a kernel is compiled for: a formula whose changeable numbers are inputs. */
export interface StepShape {
  /** Of `z`, `c` and the inputs. */
  readonly formula: Formula;
  readonly inputs: readonly { readonly name: string; readonly real: boolean }[];
}

/** One step of an orbit. A sweep of the power, a parameter or a blend changes only `values`. */
export interface Step {
  readonly shape: StepShape;
  readonly values: readonly Complex[];
}

/** The weighted sum of `maps`, with `k` and the parameters taken from `constants`. */
export function bindStep(
  maps: readonly { readonly weight: number; readonly value: Formula }[],
  constants: ReadonlyMap<string, Complex>,
  variables: readonly string[] = ['z', 'c'],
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
    if (!mentions(node, ...variables)) {
      const value = valueOf(node, constants);
      const whole = isExponent && isWholePower(value.re, value.im);
      const fixed = whole || !mentions(node, ...constants.keys());
      return fixed && Number.isFinite(value.re + value.im)
        ? { kind: 'number', ...value }
        : input(value);
    }
    if ('operand' in node) return { ...node, operand: bind(node.operand) };
    if (!('left' in node)) return node;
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
export function inDoubles({ shape, values }: Step): (z: Complex, c: Complex) => Complex {
  const inputs = shape.inputs.map(({ name }, n) => [name, values[n]!] as const);
  return (z, c) => valueOf(shape.formula, [...inputs, ['z', z], ['c', c]]);
}
