/** The symmetries of a map, which let one orbit stand for two. */
import { periodOf } from '../formula/hybrid.js';
import { inDoubles, type Step } from '../formula/step.js';
import { contains, mentions, PREV, splitsParts, type Formula } from '../formula/tree.js';
import { ZERO, type Complex } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';

/** Arbitrary points off the axes, which stand in for a z0 or a c that ranges over the plane. */
export const ANY = { z0: { re: 0.31, im: 0.47 }, c: { re: -0.53, im: 0.29 } };

const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });

function isReal({ shape, values }: Step): boolean {
  const lopsided = contains(shape.formula, (node) =>
    node.kind === 'number' ? node.im !== 0 : splitsParts(node),
  );
  return !lopsided && values.every(({ im }) => im === 0);
}

/**
 * A real formula commutes with conjugation, unless a fixed z or c lies on a branch cut. One trial step in
 * each phase detects that case.
 */
export function commutesWithConjugation(step: Step, z: Complex, c: Complex): boolean {
  if (!isReal(step)) return false;
  const map = inDoubles(step);
  // An orbit's first `prev` is 0, and the next is z.
  const prevs = mentions(step.shape.formula, PREV) ? [ZERO, z] : [ZERO];
  return Array.from({ length: periodOf(step.shape.formula) }).every((_, phase) =>
    prevs.every((prev) => {
      const direct = map(z, c, prev, phase);
      const mirrored = map(conjugate(z), conjugate(c), conjugate(prev), phase);
      return direct.re === mirrored.re && direct.im === -mirrored.im;
    }),
  );
}

const EVEN_FUNCTIONS = ['cos', 'cosh', 'abs'];
const ODD_FUNCTIONS = ['sin', 'tan', 'sinh', 'tanh', 'conj', 're', 'im'];

/** What the formula is multiplied by when z changes sign: 1, −1, or NaN if there is no such factor. */
export function parityOf(node: Formula): number {
  // The next step would see z's sign again, through `prev`.
  if (mentions(node, PREV)) return NaN;
  if (node.kind === 'hybrid') return parityOf(node.maps[node.order[0]!]!);
  if (!mentions(node, 'z')) return 1;
  if (node.kind === 'name' || node.kind === 'number') return -1;
  if ('operand' in node) {
    const inner = parityOf(node.operand);
    if (node.kind === 'negate' || ODD_FUNCTIONS.includes(node.name)) return inner;
    return inner === 1 || EVEN_FUNCTIONS.includes(node.name) ? Math.abs(inner) : NaN;
  }
  const [left, right] = [parityOf(node.left), parityOf(node.right)];
  if (node.kind === '*' || node.kind === '/') return left * right;
  if (node.kind === 'min') return left === 1 && right === 1 ? 1 : NaN;
  if (node.kind !== '^') return left === right ? left : NaN;
  if (left === 1 && right === 1) return 1;
  // (−1)^n is NaN unless n is whole.
  return node.right.kind === 'number' && node.right.im === 0 ? pow(left, node.right.re) : NaN;
}
