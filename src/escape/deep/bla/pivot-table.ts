/** A map's pivots, in the form that kernels take. See layout.ts. */
import { widely } from '../../../formula/expansion.js';
import { degreeOf } from '../../../formula/polynomial.js';
import { ZERO } from '../../../numeric/complex.js';
import { powerOfTwo } from '../../../numeric/wide.js';
import { polynomialIn } from '../../../picture/depth.js';
import type { Dynamics } from '../../../picture/picture.js';
import { stepKindsOf, type Pivot } from '../../../picture/pivots.js';
import { PIVOT, pivotLength, type PivotShape } from './layout.js';
import { ZERO_EXPONENT } from './scaled.js';

/** Only a map with a `holomorphic` step has a table of pivots. `rows` counts the pivots of all phases. */
export function pivotShapeOf(dynamics: Dynamics, rows: number): PivotShape | undefined {
  const kinds = stepKindsOf(dynamics);
  if (!kinds.includes('holomorphic')) return undefined;
  const polynomial = polynomialIn(dynamics)!;
  return {
    perPhase: rows / kinds.length,
    degreeZ: degreeOf(polynomial, ['z']),
    degreeC: dynamics.julia ? 0 : degreeOf(polynomial, ['c']),
  };
}

/** The pivots as kernels take them. See escape/deep/bla/layout.ts. */
export function tableOfPivots(dynamics: Dynamics, pivots: readonly Pivot[]): Float64Array {
  const shape = pivotShapeOf(dynamics, pivots.length);
  if (!shape) return new Float64Array();
  const table = new Float64Array((pivots.length + 1) * pivotLength(shape));
  for (const [row, pivot] of [undefined, ...pivots].entries()) {
    const { approximate = ZERO, reach = -Infinity, expansion = [] } = pivot ?? {};
    const start = row * pivotLength(shape);
    table.set([approximate.re, approximate.im], start + PIVOT.point);
    table[start + PIVOT.reach] = Math.max(ZERO_EXPONENT, reach);
    table[start + PIVOT.leastRebased] = powerOfTwo(Math.floor(reach) - 1);
    let at = start + PIVOT.terms;
    for (let n = shape.degreeC; n >= 0; n--) {
      for (let m = shape.degreeZ; m >= 0; m--, at += PIVOT.termLength) {
        const term = expansion[n]?.[m];
        const { re, im, exponent } = term ? widely(term) : { ...ZERO, exponent: -Infinity };
        table.set([re, im, Math.max(ZERO_EXPONENT, exponent)], at);
      }
    }
  }
  return table;
}
