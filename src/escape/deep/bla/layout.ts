/** How a reference orbit and its BLA table lie in memory. */
import type { StepShape } from '../../../formula/step.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import type { Vec } from '../../../kernel/language/values.js';
import { directionsOf, pointsOf, type Point } from '../../../kernel/orbit.js';
import type { ExactComplex } from '../../../numeric/complex.js';
import { pow } from '../../../numeric/pow.js';
import type { Scaled } from '../scaled.js';

export const BLOCK_STEPS = 8;

/**
 * An orbit is a run of blocks, each holding its points from before its first step to after its last.
 * A block of one step may measure its first point from a pivot, a critical point at which orbits are rebased.
 */
export const BLOCK = {
  kind: 0,
  steps: 1,
  exponent: 2,
  points: 3,
  /** In a rim block, after its two points: |z|² − bailout² for the second, as a wide number. */
  margin: 7,
  marginExponent: 8,
  /** In any block but a plain one: the row of the pivot that its first point is measured from. */
  pivot: 9,
  length: 3 + 2 * (BLOCK_STEPS + 1),
} as const;

export const KIND = {
  /** The block's points are plain doubles. */
  plain: 0,
  /** One step from a point too near a pivot for plain doubles. It is a mantissa, with the block's exponent. */
  near: 1,
  /** As `near`, for a step to a point so near the escape radius that its margin is stored too. */
  rim: 2,
  /** The orbit's last point, stored as in `near`. */
  end: 3,
} as const;

/** The form of a table of pivots. A map whose only pivot is 0 has none. */
export interface PivotShape {
  readonly perPhase: number;
  /** The step's degrees in z and in c's offset. */
  readonly degreeZ: number;
  readonly degreeC: number;
}

/** Row 0 of the table is the origin, without an expansion. The pivots of each phase follow in turn. */
export const PIVOT = {
  point: 0,
  /** log₂ of the largest offset for which the expansion about the pivot is used. */
  reach: 2,
  /**
   * The least offset that a plain step rebases to this pivot. With a smaller offset, the reference is itself
   * so near the pivot that it has a block of its own there.
   */
  leastRebased: 3,
  /** The coefficients of the step about the pivot, by falling powers of c's offset, then of z's offset. */
  terms: 4,
  /** Each coefficient is a mantissa's real and imaginary parts, and their exponent. */
  termLength: 3,
} as const;

export const pivotLength = ({ degreeZ, degreeC }: PivotShape): number =>
  PIVOT.terms + PIVOT.termLength * (degreeZ + 1) * (degreeC + 1);

/** The point `step` steps into the block that begins at `start`. */
export function pointIn(blocks: KernelArray, start: Vec, step = 0): Point {
  const offset = BLOCK.points + 2 * step;
  return { re: blocks.gather(start, offset), im: blocks.gather(start, offset + 1) };
}

/** A bilinear approximation (BLA), which takes many steps as one: δ ↦ A·δ + B·c, while δ and c are small enough. */
export interface Bla {
  /** The validity radii: log₂ of the largest |δ| and |c|. */
  readonly radiusZ: Vec;
  readonly radiusC: Vec;
  readonly steps: Vec;
  readonly byZ: Scaled;
  readonly byC: Scaled;
}

/** Where the first three numbers lie in a BLA. */
export const BLA_PART = { radiusZ: 0, radiusC: 1, steps: 2 } as const;

/** A BLA's numbers, in the order in which they lie in the table. */
export const blaParts = ({ radiusZ, radiusC, steps, byZ, byC }: Bla): Vec[] => [
  radiusZ,
  radiusC,
  steps,
  ...[byZ, byC].flatMap(({ exponent, points }) => [
    exponent,
    ...points.flatMap(({ re, im }) => [re, im]),
  ]),
];

/**
 * A BLA holds the three numbers of `BLA_PART` and two maps, each an exponent and one or two complex columns.
 */
export const blaLength = (step: StepShape): number => 5 + 4 * directionsOf(step);

/** The least power of two that gives each block a leaf of the table. */
export const leavesFor = (blocks: number): number => pow(2, 32 - Math.clz32(blocks - 1));

/** The table is a heap: node `leaves + b` skips block b, and node n joins nodes 2n and 2n + 1. */
export function blaAt(blas: KernelArray, step: StepShape, node: Vec): Bla {
  const start = node.mul(blaLength(step));
  const [radiusZ, radiusC, steps, ...maps] = Array.from({ length: blaLength(step) }, (_, part) =>
    blas.gather(start, part),
  );
  const [byZ, byC] = [maps.splice(0, maps.length / 2), maps].map(([exponent, ...parts]) => ({
    exponent: exponent!,
    points: pointsOf(parts),
  }));
  return { radiusZ: radiusZ!, radiusC: radiusC!, steps: steps!, byZ: byZ!, byC: byC! };
}

export interface BlaReference {
  readonly center: ExactComplex;
  /** The center's orbit, then the orbit of each pivot in each phase. An orbit that recurs is stored once. */
  readonly blocks: Float64Array;
  /** The table of pivots, and the block at which each pivot's orbit starts. */
  readonly pivots: Float64Array;
  readonly restarts: readonly number[];
  readonly blas: Float64Array;
  readonly leaves: number;
}

/** The points of the center's orbit, flattened, for up to `limit` steps. */
export function storedPoints(blocks: Float64Array, limit: number): number[] {
  const parts: number[] = [];
  for (let start = 0; parts.length <= 2 * limit; start += BLOCK.length) {
    const isEnd = blocks[start + BLOCK.kind] === KIND.end;
    const scale = pow(2, blocks[start + BLOCK.exponent]!);
    const count = isEnd ? 1 : blocks[start + BLOCK.steps]!;
    for (let n = 0; n < 2 * count; n++) {
      const part = blocks[start + BLOCK.points + n]!;
      parts.push(part && part * scale);
    }
    if (isEnd) break;
  }
  return parts;
}

/** Whether some point lies so near the escape radius that only its exact margin tells if it has escaped. */
export function touchesRim(blocks: Float64Array): boolean {
  for (let start = 0; start < blocks.length; start += BLOCK.length)
    if (blocks[start + BLOCK.kind] === KIND.rim) return true;
  return false;
}
