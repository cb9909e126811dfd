/**
 * A group of orbits, each followed as a small offset δ from a reference orbit. Every lane has its
 * own place on the reference and its own exponent, so one loop serves any depth.
 */
import { norm } from '../../formula/complex-algebra.js';
import type { Builder, Inputs } from '../language/builder.js';
import { Bundle, MANY, ONE } from '../language/bundles.js';
import type { Mask, Variable, Vec } from '../language/values.js';
import { POINTS, readInputs, vectorAlgebra, type Point } from '../orbit.js';
import type { Escape } from '../trace.js';
import { screenAxes, zeroLike, type DEEP_PLANE, type DeepShape, type Lane } from './lane.js';
import { BLOCK, BLOCK_STEPS, KIND, pointIn, skipAt, skipLength } from './layout.js';
import {
  inUnitsOf,
  mapped,
  narrowed,
  normalized,
  scaleBy,
  SCALED,
  sum,
  wideAlgebra,
  widened,
  widenedAll,
  type Scaled,
} from './scaled.js';
import { stepNearby } from './steps.js';

/** Rebasing waits until |z| is this share of |δ|, which costs a few bits and saves many stops. */
const REBASE_OCTAVES = 4;
/** An offset that comes back to the reference's start this close to a mark has settled on a cycle. */
const SETTLED = 2 ** -88;

export class Lanes {
  readonly live: Variable<Mask>;
  readonly escaped: Variable<Mask>;
  private readonly count: Bundle<Vec>;
  private readonly block: Bundle<Vec>;
  private readonly mark: Bundle<Vec[]>;
  private readonly z: Bundle<Scaled>;
  private readonly rates: Bundle<Scaled>;
  /** z itself after the latest step, |z|² before it, and the steps taken in the present block. */
  private readonly reached: Bundle<readonly Point[]>;
  private readonly before: Bundle<Vec>;
  private readonly taken: Bundle<Vec>;
  private readonly c: Scaled;
  private readonly cRates: Scaled;

  constructor(
    private readonly k: Builder,
    private readonly plane: Inputs<typeof DEEP_PLANE>,
    private readonly shape: DeepShape,
    private readonly start: Lane,
    exists: Mask,
  ) {
    const zero = k.vec(0);
    this.live = k.variable(exists);
    this.escaped = k.variable(exists.andNot(exists));
    this.count = new Bundle(k, ONE, start.count);
    this.block = new Bundle(k, ONE, exists.keep(start.block));
    this.mark = new Bundle(k, MANY, start.mark);
    this.z = new Bundle(k, SCALED, start.z);
    this.rates = new Bundle(k, SCALED, start.rates);
    this.reached = new Bundle(k, POINTS, [{ re: zero, im: zero }]);
    this.before = new Bundle(k, ONE, zero);
    this.taken = new Bundle(k, ONE, zero);
    const axes = screenAxes(plane, shape);
    this.c = shape.julia ? zeroLike(k, start.c) : start.c;
    this.cRates = shape.julia ? zeroLike(k, axes) : axes;
  }

  get lane(): Lane {
    const { count, block, mark, z, rates } = this;
    return {
      ...this.start,
      count: count.get(),
      block: block.get(),
      mark: mark.get(),
      z: z.get(),
      rates: rates.get(),
    };
  }

  get escape(): Escape {
    const [value, { points, exponent }] = [this.reached.get()[0]!, this.rates.get()];
    const rates = inUnitsOf(this.k.vec(0), { points, exponent: exponent.min(500) });
    return {
      count: this.count.get(),
      before: this.before.get(),
      after: norm(value),
      state: { value, rates },
    };
  }

  /** Skips as far as each lane can, then steps it through one block. */
  advance(): void {
    const { k, plane } = this;
    this.skip();
    const start = this.block.get().mul(BLOCK.length);
    const plain = this.live.get().and(plane.blocks.gather(start, BLOCK.kind).less(KIND.near));
    const special = this.live.get().andNot(plain);
    this.taken.set(k.vec(0));
    k.when(plain.any(), () => this.stepPlain(plain, start));
    k.when(special.any(), () => this.stepWide(special, start));
    this.settle();
  }

  private skip(): void {
    const { k, plane, c } = this;
    const { step } = this.shape;
    k.loop((proceedIf) => {
      const z = this.z.get();
      // A normalized number is below 2^(exponent + 1.5).
      const [sizeZ, sizeC] = [z.exponent.add(1.5), c.exponent.add(1.5)];
      const holds = (node: Vec): Mask => {
        const { skips } = plane;
        const at = node.mul(skipLength(step));
        return sizeZ.less(skips.gather(at, 0)).and(sizeC.less(skips.gather(at, 1)));
      };
      const leaf = this.block.get().add(plane.leaves);
      const skipping = this.live.get().and(holds(leaf));
      proceedIf(skipping.any());

      const [longest, climbing] = [new Bundle(k, MANY, [leaf, k.vec(1)]), k.variable(skipping)];
      k.loop((climbIf) => {
        const [node, span] = longest.get() as [Vec, Vec];
        const parent = node.mul(0.5).sub(0.25).round();
        const higher = climbing.get().and(node.atMost(parent.twice())).and(holds(parent));
        climbIf(higher.any());
        longest.set([parent, span.twice()], higher);
        climbing.set(higher);
      });

      const [node, span] = longest.get() as [Vec, Vec];
      const { byZ, byC, steps } = skipAt(plane.skips, step, node);
      this.z.set(sum(mapped(byZ, z), mapped(byC, c)), skipping);
      if (this.shape.slope)
        this.rates.set(sum(mapped(byZ, this.rates.get()), mapped(byC, this.cRates)), skipping);
      this.block.set(this.block.get().add(skipping.keep(span)));
      this.count.set(this.count.get().add(skipping.keep(steps)));
    });
  }

  /** Steps in doubles, with δ in fixed units, until the block ends or a lane escapes or must rebase. */
  private stepPlain(lanes: Mask, start: Vec): void {
    const { k, plane, c, cRates } = this;
    const { step, slope } = this.shape;
    const algebra = vectorAlgebra(k);
    const [unit, rateUnit] = [
      this.z.get().exponent.max(c.exponent),
      this.rates.get().exponent.max(cRates.exponent),
    ];
    const arithmetic = {
      algebra,
      inputs: readInputs(k, step, plane.inputs),
      scale: scaleBy(unit),
      inverseScale: scaleBy(unit.neg().min(1023)),
    };
    const nearbyC = {
      reference: this.referenceC,
      offset: inUnitsOf(unit, c)[0]!,
      rates: inUnitsOf(rateUnit, cRates),
    };
    const unscaled = ({ re, im }: Point): Point => ({
      re: re.mul(arithmetic.scale),
      im: im.mul(arithmetic.scale),
    });
    const steps = plane.blocks.gather(start, BLOCK.steps);

    const state = new Bundle(k, POINTS, [
      ...inUnitsOf(unit, this.z.get()),
      ...inUnitsOf(rateUnit, this.rates.get()),
    ]);
    const [running, reference] = [
      k.variable(lanes),
      new Bundle(k, POINTS, [pointIn(plane.blocks, start)]),
    ];
    k.repeat(BLOCK_STEPS, 1, (done, proceedIf) => {
      const moving = running.get();
      proceedIf(moving.any());
      const [[offset, ...rates], here] = [state.get(), reference.get()[0]!];
      this.before.set(this.sizeOf(algebra.add(here, unscaled(offset!))), moving);
      const next = stepNearby(
        step.formula,
        arithmetic,
        { reference: here, offset: offset!, rates },
        nearbyC,
      );
      state.set([next.offset, ...next.rates], moving);
      const taken = this.taken.get().add(moving.keep(1));
      this.taken.set(taken);

      const there = pointIn(plane.blocks.from(done.mul(2)), start, 1);
      reference.set([there]);
      const z = algebra.add(there, unscaled(next.offset));
      const fine = this.sizeOf(z)
        .atMost(plane.radiusSquared)
        .andNot(isGlitch(z, unscaled(next.offset)));
      running.set(moving.and(fine).and(taken.less(steps)));
    });
    const [offset, ...rates] = state.get();
    this.z.set(normalized({ points: [offset!], exponent: unit }), lanes);
    if (slope) this.rates.set(normalized({ points: rates, exponent: rateUnit }), lanes);
  }

  /** One step from near the pivot, where δ² may be all that is left, or from the reference's end. */
  private stepWide(lanes: Mask, start: Vec): void {
    const { k, plane, c, cRates } = this;
    const { step, slope } = this.shape;
    const exponent = plane.blocks.gather(start, BLOCK.exponent);
    const reference = new Bundle(
      k,
      SCALED,
      normalized({ points: [pointIn(plane.blocks, start)], exponent }),
    );
    const whole = sum(reference.get(), this.z.get());
    this.before.set(this.sizeOf(inUnitsOf(k.vec(0), whole)[0]!), lanes);

    const ended = plane.blocks.gather(start, BLOCK.kind).atLeast(KIND.end);
    const rebasing = lanes.and(
      ended.or(whole.exponent.add(REBASE_OCTAVES).less(this.z.get().exponent)),
    );
    this.rebase(rebasing, whole);
    reference.set(zeroLike(k, whole), rebasing);
    this.watchForCycle(rebasing, whole.points[0]!);

    const inputs = readInputs(k, step, plane.inputs).map(
      ([name, value]) => [name, widened(value)] as const,
    );
    const next = stepNearby(
      step.formula,
      { algebra: wideAlgebra(k), inputs, scale: 1, inverseScale: 1 },
      {
        reference: widenedAll(reference.get())[0]!,
        offset: widenedAll(this.z.get())[0]!,
        rates: widenedAll(this.rates.get()),
      },
      { reference: widened(this.referenceC), offset: widenedAll(c)[0]!, rates: widenedAll(cRates) },
    );
    this.z.set(narrowed(k, [next.offset]), lanes);
    if (slope) this.rates.set(narrowed(k, next.rates), lanes);
    this.taken.set(k.vec(1), lanes);
  }

  /** After a block's steps, each lane has escaped, is rebased, or goes on to the next block. */
  private settle(): void {
    const { k, plane } = this;
    const algebra = vectorAlgebra(k);
    const [lanes, taken, block] = [this.live.get(), this.taken.get(), this.block.get()];
    const start = block.mul(BLOCK.length);
    const offset = inUnitsOf(k.vec(0), this.z.get())[0]!;
    const z = algebra.add(pointIn(plane.blocks, start.add(taken.twice())), offset);
    const count = this.count.get().add(taken);
    this.count.set(count);
    this.reached.set([this.withPivot(z)], lanes);

    const gone = lanes.andNot(this.sizeOf(z).atMost(plane.radiusSquared));
    const limit = plane.limit.spread();
    this.escaped.set(this.escaped.get().or(gone.and(count.atMost(limit))));
    const live = lanes.andNot(gone).and(count.less(limit));
    this.live.set(live);
    this.block.set(block.add(live.keep(1)));
    const rebasing = live.and(
      taken.less(plane.blocks.gather(start, BLOCK.steps)).or(isGlitch(z, offset)),
    );
    k.when(rebasing.any(), () =>
      this.rebase(rebasing, normalized({ points: [z], exponent: k.vec(0) })),
    );
  }

  /** Once z is nearer the pivot than the reference, it loses nothing by following the pivot's orbit. */
  private rebase(lanes: Mask, z: Scaled): void {
    this.z.set(z, lanes);
    this.block.set(this.plane.restart, lanes);
  }

  /** Brent's method, on mantissas: that they recur under another exponent is as good as impossible. */
  private watchForCycle(lanes: Mask, { re, im }: Point): void {
    const [markRe, markIm, due] = this.mark.get() as [Vec, Vec, Vec];
    const settled = norm({ re: re.sub(markRe), im: im.sub(markIm) }).less(SETTLED);
    this.live.set(this.live.get().andNot(lanes.and(settled)));
    const count = this.count.get();
    this.mark.set([re, im, count.mul(1.25)], lanes.and(count.atLeast(due)));
  }

  private get referenceC(): Point {
    return { re: this.plane.fixedRe, im: this.plane.fixedIm };
  }

  private withPivot({ re, im }: Point): Point {
    return this.shape.pivoted
      ? { re: re.add(this.plane.pivotRe), im: im.add(this.plane.pivotIm) }
      : { re, im };
  }

  private sizeOf(z: Point): Vec {
    return norm(this.withPivot(z));
  }
}

function isGlitch(z: Point, offset: Point): Mask {
  return norm(z)
    .mul(4 ** REBASE_OCTAVES)
    .less(norm(offset));
}
