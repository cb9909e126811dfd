/**
 * A group of orbits, each followed as a small offset δ from a reference orbit. Every lane has its
 * own place on the reference and its own exponent, so one loop serves any depth.
 * advance.ts moves them.
 */
import { norm } from '../../../formula/complex-algebra.js';
import { periodOf } from '../../../formula/hybrid.js';
import { escape } from '../../endings/escape.js';
import type { Builder, Inputs } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import type { Mask, Vec } from '../../language/values.js';
import type { Variable } from '../../language/variable.js';
import { Measurer, type Carried } from '../../measures/measurer.js';
import { phaseAfter, vectorAlgebra, type Point } from '../../orbit.js';
import { screenAxes, zeroLike, type DEEP_PLANE, type DeepShape, type Lane } from './lane.js';
import { cappedAt, inUnitsOf, type Scaled } from './scaled.js';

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

  constructor(
    readonly k: Builder,
    readonly plane: Inputs<typeof DEEP_PLANE>,
    readonly shape: DeepShape,
    readonly measurer: Measurer,
    private readonly start: Lane,
    exists: Mask,
    /** If not those across the screen. */
    cDerivatives?: Scaled,
  ) {
    const zero = k.vec(0);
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
   * Measures a point as the orbit leaves it, but for z0. A BLA knows the points that its steps leave to
   * 24 bits, where the one that it reaches may lie anywhere near the pivot.
   */
  leave(z: Point, chosen: Mask): void {
    if (!this.measurer.carries) return;
    const steps = this.count.get().add(this.taken.get());
    this.carried.set(this.carriedWith(this.withPivot(z)), chosen.and(steps.above(0)));
  }

  private carriedWith(z: Point): Carried {
    const c = vectorAlgebra(this.k).add(this.referenceC, inUnitsOf(this.k.vec(0), this.c)[0]!);
    return this.measurer.step(this.carried.get(), { z, c });
  }

  /** Once z is nearer the pivot than the reference, it loses nothing by following the pivot's orbit. */
  rebase(chosen: Mask, z: Scaled): void {
    this.z.set(z, chosen);
    const { restarts } = this.plane;
    const isHybrid = periodOf(this.shape.step.formula) > 1;
    this.block.set(isHybrid ? restarts.gather(chosen.keep(this.phase())) : restarts.at(0), chosen);
  }

  /** Of a hybrid, so many steps into the present block. */
  phase(taken: Vec | number = 0): Vec {
    return phaseAfter(this.shape.step, this.count.get().add(taken));
  }

  get referenceC(): Point {
    return { re: this.plane.fixedRe, im: this.plane.fixedIm };
  }

  withPivot({ re, im }: Point): Point {
    return this.shape.pivoted
      ? { re: re.add(this.plane.pivotRe), im: im.add(this.plane.pivotIm) }
      : { re, im };
  }

  /** |z|², for a z that is measured from the pivot. */
  sizeOf(z: Point): Vec {
    return norm(this.withPivot(z));
  }
}
