/**
 * What the BLA kernels take, and a group of orbits, each followed as a small offset δ from a reference
 * orbit. Every lane has its own place on the reference and its own exponent, so one loop serves any
 * depth. advance.ts moves them.
 */
import { norm, plus } from '../../../formula/complex-algebra.js';
import { periodOf } from '../../../formula/hybrid.js';
import { escape } from '../../../kernel/endings.js';
import type { Builder, Inputs } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Mask, Variable, Vec } from '../../../kernel/language/values.js';
import { planePoint, type PlaneShape } from '../../../kernel/loops/plane.js';
import { Measurer, type Carried } from '../../../kernel/measures/measurer.js';
import { phaseAfter, type Point } from '../../../kernel/orbit.js';
import { OFFSET_PLANE, screenAxes } from '../offsets.js';
import { cappedAt, inUnitsOf, mapped, normalized, sum, zeroLike, type Scaled } from '../scaled.js';
import type { PivotShape } from './layout.js';
import { Pivots } from './pivot-table.js';

/** Perturbed orbits end only by escape. */
export interface DeepShape extends PlaneShape {
  readonly pivots: PivotShape | undefined;
}

export const DEEP_PLANE = {
  ...OFFSET_PLANE,
  pivots: 'f64',
  blocks: 'f64',
  /** For each pivot of each phase, the block where its own orbit begins. */
  restarts: 'f64',
  blas: 'f64',
  leaves: 'real',
  /** The measures' summary of each BLA's steps. */
  summaries: 'f64',
} as const;

export interface Lane {
  readonly index: Vec;
  readonly count: Vec;
  readonly block: Vec;
  /**
   * For periodicity checking: δ's real and imaginary parts at an earlier rebasing, the count at which to
   * renew them, and a hybrid's phase.
   */
  readonly mark: Vec[];
  readonly c: Scaled;
  readonly z: Scaled;
  /** Empty unless a measure needs derivatives. */
  readonly derivatives: Scaled;
  /** The measures' state, over the points before the present one. */
  readonly carried: Carried;
}

/** The orbit of the screen point (u, v), before its first step. */
export function laneAt(
  k: Builder,
  plane: Inputs<typeof DEEP_PLANE>,
  shape: DeepShape,
  { u, v, ...own }: Pick<Lane, 'index' | 'carried'> & { u: Vec; v: Vec },
): Lane {
  const [zero, axes] = [k.vec(0), screenAxes(plane, shape)];
  const offset = normalized({ points: [planePoint(plane, u, v)], exponent: plane.unit });
  return {
    ...own,
    count: zero,
    block: zero,
    // No mantissa is near 4, so the first mark matches nothing.
    mark: [k.vec(4), zero, zero, ...(periodOf(shape.step.formula) > 1 ? [zero] : [])],
    c: offset,
    z: shape.julia ? offset : zeroLike(k, offset),
    derivatives: shape.julia ? axes : zeroLike(k, axes),
  };
}

/** Rebasing waits until |z| is this many octaves below |δ|. That loses a few bits, but stops far less often. */
export const REBASE_OCTAVES = 4;

export class Lanes {
  readonly live: Variable<Mask>;
  readonly escaped: Variable<Mask>;
  readonly count: Bundle<Vec>;
  readonly block: Bundle<Vec>;
  readonly mark: Bundle<Vec[]>;
  readonly z: Bundle<Scaled>;
  readonly derivatives: Bundle<Scaled>;
  /** z itself after the latest step, |z|² before it, and the steps taken in the present block. */
  readonly reached: Bundle<readonly Point[]>;
  readonly before: Bundle<Vec>;
  readonly taken: Bundle<Vec>;
  readonly c: Scaled;
  readonly cDerivatives: Scaled;
  readonly carried: Bundle<Carried>;
  /** If undefined, the only pivot is 0. */
  readonly pivots: Pivots | undefined;

  constructor(
    readonly k: Builder,
    readonly plane: Inputs<typeof DEEP_PLANE>,
    readonly shape: DeepShape,
    readonly measurer: Measurer,
    private readonly start: Lane,
    exists: Mask,
    /** The derivatives of c. Default: its derivatives across the screen. */
    cDerivatives?: Scaled,
  ) {
    const zero = k.vec(0);
    this.pivots = shape.pivots && new Pivots(k, plane.pivots, shape.pivots);
    this.live = k.variable(exists);
    this.escaped = k.variable(exists.andNot(exists));
    this.count = new Bundle(k, start.count);
    this.block = new Bundle(k, exists.keep(start.block));
    this.mark = new Bundle(k, start.mark);
    this.z = new Bundle(k, start.z);
    this.derivatives = new Bundle(k, start.derivatives);
    this.carried = new Bundle(k, start.carried);
    this.reached = new Bundle(k, [{ re: zero, im: zero }]);
    this.before = new Bundle(k, zero);
    this.taken = new Bundle(k, zero);
    const axes = screenAxes(plane, shape);
    this.c = shape.julia ? zeroLike(k, start.c) : start.c;
    this.cDerivatives = cDerivatives ?? (shape.julia ? zeroLike(k, axes) : axes);
  }

  get hasDerivatives(): boolean {
    return this.start.derivatives.points.length > 0;
  }

  get lane(): Lane {
    const { count, block, mark, z, derivatives } = this;
    return {
      ...this.start,
      count: count.get(),
      block: block.get(),
      mark: mark.get(),
      z: z.get(),
      derivatives: derivatives.get(),
      carried: this.carried.get(),
    };
  }

  /** The channels of the lanes that have escaped. */
  measure(): Vec[] {
    const [value, { points, exponent }] = [this.reached.get()[0]!, this.derivatives.get()];
    // The cap keeps the derivatives finite. No slope so steep looks any different.
    const derivatives = inUnitsOf(this.k.vec(0), { points, exponent: cappedAt(exponent, 'large') });
    const end = escape.end(this.k, this.plane, {
      count: this.count.get(),
      before: this.before.get(),
      after: norm(value),
      state: { value, derivatives },
    });
    return this.measurer.finish(end, this.carriedWith(value));
  }

  /**
   * Measures a point, other than z0, as the orbit leaves it and not as it arrives. A BLA knows the points
   * that its steps leave to 24 bits, whereas the point that it reaches may lie anywhere near a pivot.
   */
  leave(z: Point, chosen: Mask): void {
    if (!this.measurer.carries) return;
    const steps = this.count.get().add(this.taken.get());
    this.carried.set(this.carriedWith(z), chosen.and(steps.above(0)));
  }

  private carriedWith(z: Point): Carried {
    const c = plus(this.referenceC, inUnitsOf(this.k.vec(0), this.c)[0]!);
    return this.measurer.step(this.carried.get(), { z, c });
  }

  /**
   * Once z is nearer to a pivot than to the reference, following that pivot's orbit loses no precision. `row`
   * is the pivot's row, if there is a table of pivots.
   */
  rebase(chosen: Mask, offset: Scaled, row?: Vec): void {
    this.z.set(offset, chosen);
    const { restarts } = this.plane;
    const index = row?.sub(1) ?? this.phase();
    this.block.set(index.isZero ? restarts.at(0) : restarts.gather(chosen.keep(index)), chosen);
  }

  /** The chain rule, for a step or a skip with these slopes by z and by c. */
  carryDerivatives(chosen: Mask, byZ: Scaled, byC: Scaled): void {
    if (!this.hasDerivatives) return;
    const next = sum(mapped(byZ, this.derivatives.get()), mapped(byC, this.cDerivatives));
    this.derivatives.set(next, chosen);
  }

  /** A hybrid's phase, `taken` steps into the present block. It is 0 for any other map. */
  phase(taken: Vec | number = 0): Vec {
    const { step } = this.shape;
    return periodOf(step.formula) > 1
      ? phaseAfter(step, this.count.get().add(taken))
      : this.k.vec(0);
  }

  get referenceC(): Point {
    return { re: this.plane.fixedRe, im: this.plane.fixedIm };
  }
}
