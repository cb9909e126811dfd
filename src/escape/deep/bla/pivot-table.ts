/**
 * A map's pivots as a table (see layout.ts). A kernel finds the pivot nearest to a point in that
 * table, and evaluates the step's expansion about it.
 */
import { minus } from '../../../formula/complex-algebra.js';
import { widely } from '../../../formula/fixed-point.js';
import { degreeOf } from '../../../formula/polynomial.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import type { Builder } from '../../../kernel/language/builder.js';
import { Bundle, selectParts } from '../../../kernel/language/structures.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { extentOf, vectorAlgebra, type Point } from '../../../kernel/orbit.js';
import { ZERO } from '../../../numeric/complex.js';
import { powerOfTwo } from '../../../numeric/pow.js';
import { polynomialIn } from '../../../picture/depth.js';
import type { Dynamics } from '../../../picture/picture.js';
import { stepKindsOf, type Pivot } from '../../../picture/pivots.js';
import { mapped, sum, ZERO_EXPONENT, type Scaled } from '../scaled.js';
import { BLOCK, KIND, PIVOT, pivotLength, type PivotShape } from './layout.js';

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

/** The pivots as kernels take them.  */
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

/** A pivot's row, and a point's offset from it. */
export interface Nearest {
  readonly row: Vec;
  readonly offset: Point;
  readonly leastRebased: Vec;
}

/** a·x + b */
const horner = (a: Scaled, x: Scaled, b: Scaled): Scaled => sum(mapped(a, x), b);

export class Pivots {
  constructor(
    private readonly k: Builder,
    private readonly table: KernelArray,
    private readonly shape: PivotShape,
  ) {}

  /** The row that the first point of the block at `start` is measured from. */
  rowIn(blocks: KernelArray, start: Vec): Vec {
    return blocks
      .gather(start, BLOCK.kind)
      .atLeast(KIND.near)
      .keep(blocks.gather(start, BLOCK.pivot));
  }

  pointAt(row: Vec): Point {
    return { re: this.part(row, PIVOT.point), im: this.part(row, PIVOT.point + 1) };
  }

  reachAt(row: Vec): Vec {
    return this.part(row, PIVOT.reach);
  }

  /** The pivot nearest to z, among the pivots of a phase. */
  nearestTo(z: Point, phase: Vec): Nearest {
    const { k, shape } = this;
    const candidates = Array.from({ length: shape.perPhase }, (_, n) => {
      const row = phase.isZero ? k.vec(n + 1) : phase.mul(shape.perPhase).add(n + 1);
      const offset = minus(z, this.pointAt(row));
      return {
        row,
        offset,
        leastRebased: this.part(row, PIVOT.leastRebased),
        gap: extentOf([offset]),
      };
    });
    return candidates.reduce((best, other) => selectParts(other.gap.less(best.gap), other, best));
  }

  /**
   * With F the step about the pivot: the next offset F(w + δ, γ) − F(w, 0), and F's slopes at (w + δ, γ).
   * Horner's rule carries the difference as a value of its own, so that nothing cancels.
   */
  step(
    row: Vec,
    w: Scaled,
    delta: Scaled,
    gamma: Scaled,
  ): { offset: Scaled; byZ: Scaled; byC: Scaled } {
    const { k } = this;
    const { degreeZ, degreeC } = this.shape;
    const zero: Scaled = {
      points: [vectorAlgebra(k).constant(0, 0)],
      exponent: k.vec(ZERO_EXPONENT),
    };
    const whole = sum(w, delta);
    const start = row.mul(pivotLength(this.shape));
    const termAt = (index: Int): Scaled => {
      const terms = this.table.from(index.mul(PIVOT.termLength)).further(PIVOT.terms);
      const [re, im, exponent] = [0, 1, 2].map((part) => terms.gather(start, part));
      return { points: [{ re: re!, im: im! }], exponent: exponent! };
    };

    const total = new Bundle(k, { value: zero, byZ: zero, byC: zero, offset: zero });
    k.repeat(degreeC + 1, 1, (n) => {
      const inner = new Bundle(k, { value: zero, slope: zero, atW: zero, offset: zero });
      k.repeat(degreeZ + 1, 1, (m) => {
        const term = termAt(n.mul(degreeZ + 1).add(m));
        const { value, slope, atW, offset } = inner.get();
        inner.set({
          value: horner(value, whole, term),
          slope: horner(slope, whole, value),
          atW: horner(atW, w, term),
          offset: horner(offset, whole, mapped(atW, delta)),
        });
      });
      const [{ value, byZ, byC }, own] = [total.get(), inner.get()];
      total.set({
        value: horner(value, gamma, own.value),
        byZ: horner(byZ, gamma, own.slope),
        byC: horner(byC, gamma, value),
        // Only the last round's offset is used. That round's terms have no factor of γ.
        offset: horner(value, gamma, own.offset),
      });
    });
    return total.get();
  }

  private part(row: Vec, part: number): Vec {
    const length = pivotLength(this.shape);
    return row.known === undefined
      ? this.table.gather(row.mul(length), part)
      : this.table.at(row.known * length + part);
  }
}
