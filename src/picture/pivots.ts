/**
 * The pivots of a map: its critical points, at which offsets are rebased. Near a pivot, the terms of a step
 * that are linear in the offset cancel. So the map is expanded about each pivot in big numbers, and the
 * cancellation happens only once, there.
 */
import { isHolomorphic } from '../formula/derivatives.js';
import { derivativeOf, expanded, rootsOf, shifted, type Polynomial } from '../formula/expansion.js';
import { fixedComplex, widely, withBits, type FixedComplex } from '../formula/fixed-point.js';
import { formulaAfter, periodOf, phasesOf } from '../formula/hybrid.js';
import { degreeOf, homogeneousDegree, polynomialOf } from '../formula/polynomial.js';
import { modulus, ZERO, type Complex, type ExactComplex } from '../numeric/complex.js';
import { constantsOf, polynomialIn } from './depth.js';
import { oncePerOrbits, type Dynamics } from './picture.js';
import { exactMapOf } from './single-orbit.js';

/**
 * A `homogeneous` step has 0 as its only pivot. The pivots of a `holomorphic` step are found as the roots of
 * its derivative. Any `other` step has unknown critical points, and uses 0.
 */
export type StepKind = 'homogeneous' | 'holomorphic' | 'other';

/** Each pivot of each phase has a reference orbit of its own. */
export const MOST_PIVOTS = 128;
/**
 * log₂ of the map's slope below which a step uses the expansion. At steeper slopes, floats keep 16 bits
 * without the expansion.
 */
const FLAT = -8;
/** log₂ of the derivative by c below which that derivative is mostly the result of cancellation. */
const WEAK = -12;

/** The kind of step in each phase. */
export const stepKindsOf = oncePerOrbits((dynamics: Dynamics): StepKind[] => {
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

export interface Pivot {
  readonly point: FixedComplex;
  readonly approximate: Complex;
  /** The step expanded about the pivot: for each power of c's offset, a polynomial in z − point. */
  readonly expansion: readonly Polynomial[];
  /** log₂ of the largest offset for which the expansion is used. */
  readonly reach: number;
  /** log₂ of the distance within which a reference's point is stored as an offset from this pivot. */
  readonly near: number;
}

function pivotAt(point: FixedComplex, terms: readonly Polynomial[], bits: bigint): Pivot {
  const expansion = terms.map((polynomial) => shifted(polynomial, point));
  const [slope = -Infinity, ...higher] = derivativeOf(expansion[0] ?? []).map(
    (term) => widely(term).log2,
  );
  const approximate = widely(point).toComplex();
  const flat = Math.min(0, ...higher.map((size, n) => (FLAT - size) / (n + 1)));
  // Within 2^FLAT of the pivot's modulus, a rounded point has lost too many digits of its offset.
  const reach =
    terms.length > 0 ? Math.max(flat, FLAT + Math.log2(modulus(approximate))) : -Infinity;
  return {
    point: withBits(point, bits),
    approximate,
    expansion,
    reach,
    near: slope < FLAT ? reach : -Infinity,
  };
}

/** The pivots of each phase. The lists are padded to equal length by repeating their last pivot. */
export function pivotsOf(dynamics: Dynamics, center: ExactComplex, bits: number): Pivot[][] {
  const kinds = stepKindsOf(dynamics);
  // A multiple root is found to only a fraction of the working precision.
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
  // Where the map barely depends on c, as c³ does near 0, only the expansions capture that dependence.
  const isWeak = found.every(({ isWeak }) => isWeak);
  const perPhase = Math.max(...found.map(({ pivots }) => pivots.length));
  const padded = found.map(({ pivots }) => {
    const all = isWeak ? pivots.map((pivot) => ({ ...pivot, near: Infinity })) : pivots;
    return Array.from({ length: perPhase }, (_, n) => all[n] ?? all.at(-1)!);
  });
  return order.map((map) => padded[map]!);
}

const DOUBLE_BITS = 64;

/** The critical points of a Julia set's first step. If they cannot be found, z0 is used instead. */
export function criticalPointsOf(dynamics: Dynamics): Complex[] {
  if (!polynomialIn(dynamics) || stepKindsOf(dynamics)[0] === 'other') return [dynamics.z0];
  return pivotsOf(dynamics, dynamics.julia!, DOUBLE_BITS)[0]!.map(({ approximate }) => approximate);
}
