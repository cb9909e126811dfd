/** One orbit outside any kernel: in doubles, or for a polynomial map in big numbers. */
import { evaluate } from '../formula/algebra.js';
import {
  fixedAlgebra,
  fixedComplex,
  withExactConstants,
  type FixedComplex,
} from '../formula/fixed-point.js';
import { formulaAfter } from '../formula/hybrid.js';
import { orbitFrom } from '../formula/step.js';
import type { Formula } from '../formula/tree.js';
import { approximate, type Complex, type ExactComplex } from '../numeric/complex.js';
import { polynomialIn } from './depth.js';
import { stepOf } from './dynamics.js';
import type { Dynamics } from './picture.js';

/** z1 … zN for a point of the plane. It runs on past the bailout, and ends early at overflow. */
export function orbit(dynamics: Dynamics, point: Complex, steps: number): Complex[] {
  const c = dynamics.julia ? approximate(dynamics.julia) : point;
  const points: Complex[] = [];
  const next = orbitFrom(stepOf(dynamics), dynamics.julia ? point : dynamics.z0, c);
  while (points.length < steps) {
    const z = next();
    if (!Number.isFinite(z.re) || !Number.isFinite(z.im)) break;
    points.push(z);
  }
  return points;
}

/** A polynomial map in big numbers. */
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
