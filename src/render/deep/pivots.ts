/**
 * The pivots of a map: its critical points, at which offsets are rebased. Near one, the terms of a step that
 * are linear in the offset cancel. So the map is multiplied out about each in big numbers, where they cancel once.
 */
import { onceEach } from '../../cache/once-each.js';
import { isHolomorphic } from '../../formula/derivatives.js';
import {
  derivativeOf,
  expanded,
  rootsOf,
  shifted,
  widely,
  type Polynomial,
} from '../../formula/expansion.js';
import { fixedComplex, type FixedComplex } from '../../formula/fixed-point.js';
import { formulaAfter, periodOf, phasesOf } from '../../formula/hybrid.js';
import { degreeOf, homogeneousDegree, polynomialOf } from '../../formula/polynomial.js';
import { PIVOT, pivotLength, type PivotShape } from '../../kernel/loops/deep/layout.js';
import { ZERO_EXPONENT } from '../../kernel/loops/deep/scaled.js';
import { modulus, ZERO, type Complex, type ExactComplex } from '../../numeric/complex.js';
import { powerOfTwo } from '../../numeric/wide.js';
import { constantsOf, polynomialIn } from '../../timeline/depth.js';
import type { Dynamics } from '../../timeline/frame.js';
import { exactMapOf } from './exact-map.js';

/** A `homogeneous` step has only the pivot 0. A `holomorphic` one has its pivots found. Any `other` must do with 0. */
export type StepKind = 'homogeneous' | 'holomorphic' | 'other';

/** Each pivot of each phase has a reference orbit of its own. */
export const MOST_PIVOTS = 128;
/** log₂ of the map's slope, below which a step takes the expansion. Floats then keep 16 bits without it. */
const FLAT = -8;
/** log₂ of a slope by c that is mostly cancellation. */
const WEAK = -12;

/** By phase. */
export const stepKindsOf = onceEach((dynamics: Dynamics): StepKind[] => {
  const polynomial = polynomialIn(dynamics)!;
  const period = periodOf(polynomial);
  const constants = constantsOf(dynamics);
  const blended = dynamics.maps.map(({ value }) =>
    formulaAfter(polynomialOf([{ weight: 1, value }], constants)!),
  );
  const hasFewPivots = period * (degreeOf(polynomial, ['z']) - 1) <= MOST_PIVOTS;
  return Array.from({ length: period }, (_, phase) => {
    const steps = blended.map((after) => after(phase));
    const [degree, ...others] = new Set(steps.map(homogeneousDegree));
    if (degree !== undefined && others.length === 0) return 'homogeneous';
    return hasFewPivots && steps.every(isHolomorphic) ? 'holomorphic' : 'other';
  });
});

export const knowsPivots = (dynamics: Dynamics): boolean =>
  !stepKindsOf(dynamics).includes('other');

/** Only a map with a `holomorphic` step has a table of pivots. `rows` counts them over all phases. */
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

export interface Pivot {
  readonly point: FixedComplex;
  readonly approximate: Complex;
  /** The step about it: for each power of c's offset, a polynomial in z − point. */
  readonly expansion: readonly Polynomial[];
  /** log₂ of the largest offset that takes the expansion. */
  readonly reach: number;
  /** log₂ of the distance within which a reference's point is measured from it. */
  readonly near: number;
}

function pivotAt(point: FixedComplex, terms: readonly Polynomial[], bits: bigint): Pivot {
  const expansion = terms.map((polynomial) => shifted(polynomial, point));
  const [slope = -Infinity, ...higher] = derivativeOf(expansion[0] ?? []).map(
    (term) => widely(term).log2,
  );
  const approximate = widely(point).toComplex();
  const flat = Math.min(0, ...higher.map((size, n) => (FLAT - size) / (n + 1)));
  // Nearer than this share of the pivot, a rounded point has lost too many digits of its distance.
  const reach =
    terms.length > 0 ? Math.max(flat, FLAT + Math.log2(modulus(approximate))) : -Infinity;
  return {
    point: { re: point.re.withBits(bits), im: point.im.withBits(bits) },
    approximate,
    expansion,
    reach,
    near: slope < FLAT ? reach : -Infinity,
  };
}

/** By phase, each with as many, of which the last may repeat. */
export function pivotsOf(dynamics: Dynamics, center: ExactComplex, bits: number): Pivot[][] {
  const kinds = stepKindsOf(dynamics);
  // A multiple root has only a share of the bits right.
  const finer = 2 * bits + 256;
  const origin = fixedComplex(ZERO, BigInt(finer));
  const plain = pivotAt(origin, [], BigInt(bits));
  if (!kinds.includes('holomorphic')) return kinds.map(() => [plain]);

  const { formula, values } = exactMapOf(dynamics, center, finer);
  const { maps, order } = phasesOf(formula);
  const found = maps.map((map, n) => {
    if (kinds[order.indexOf(n)] !== 'holomorphic') return { pivots: [plain], isWeak: false };
    const terms = expanded(map, values, dynamics.julia !== null);
    const roots = rootsOf(derivativeOf(terms[0]!)).filter(
      (root) => widely(root).log2 < Math.log2(dynamics.bailout),
    );
    return {
      pivots: (roots.length > 0 ? roots : [origin]).map((root) =>
        pivotAt(root, terms, BigInt(bits)),
      ),
      isWeak: terms[1]?.every((term) => widely(term).log2 < WEAK) ?? false,
    };
  });
  // Where the map barely depends on c, as c³ does near 0, only the expansions tell how it does.
  const isWeak = found.every(({ isWeak }) => isWeak);
  const perPhase = Math.max(...found.map(({ pivots }) => pivots.length));
  const padded = found.map(({ pivots }) => {
    const all = isWeak ? pivots.map((pivot) => ({ ...pivot, near: Infinity })) : pivots;
    return Array.from({ length: perPhase }, (_, n) => all[n] ?? all.at(-1)!);
  });
  return order.map((map) => padded[map]!);
}

/** The pivots as kernels take them. See kernel/loops/deep/layout.ts. */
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

const DOUBLE_BITS = 64;

/** Of a Julia set's first step. Where they cannot be found, z0 stands for them. */
export function criticalPointsOf(dynamics: Dynamics): Complex[] {
  if (!polynomialIn(dynamics) || stepKindsOf(dynamics)[0] === 'other') return [dynamics.z0];
  return pivotsOf(dynamics, dynamics.julia!, DOUBLE_BITS)[0]!.map(({ approximate }) => approximate);
}
