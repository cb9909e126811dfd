/** A polynomial map in big numbers. */
import { evaluate } from '../formula/algebra.js';
import {
  fixedAlgebra,
  fixedComplex,
  withExactConstants,
  type FixedComplex,
} from '../formula/fixed-point.js';
import { formulaAfter } from '../formula/hybrid.js';
import type { Formula } from '../formula/tree.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { polynomialIn } from './depth.js';
import type { Dynamics } from './picture.js';

export interface ExactMap {
  readonly formula: Formula;
  /** The value of each name in the formula, except z. */
  readonly values: ReadonlyMap<string, FixedComplex>;
  readonly exact: (value: Complex | ExactComplex) => FixedComplex;
  /** Where the point's orbit starts. */
  readonly start: FixedComplex;
  /** Takes one step. `changed` overrides some of the `values`. */
  readonly step: (
    z: FixedComplex,
    stepsTaken: number,
    changed?: ReadonlyMap<string, FixedComplex>,
  ) => FixedComplex;
}

/** The map for a point of the plane. */
export function exactMapOf(dynamics: Dynamics, point: ExactComplex, bits: number): ExactMap {
  const algebra = fixedAlgebra(BigInt(bits));
  const exact = (value: Complex | ExactComplex): FixedComplex => fixedComplex(value, BigInt(bits));
  const params = { ...dynamics.params, k: { re: dynamics.power, im: 0 } };
  const { formula, values } = withExactConstants(polynomialIn(dynamics)!, params, BigInt(bits));
  values.set('c', exact(dynamics.julia ?? point));
  const after = formulaAfter(formula);
  return {
    formula,
    values,
    exact,
    start: exact(dynamics.julia ? point : (dynamics.exactZ0 ?? dynamics.z0)),
    step: (z, stepsTaken, changed = new Map()) =>
      evaluate(after(stepsTaken), algebra, new Map([...values, ...changed, ['z', z]])),
  };
}
