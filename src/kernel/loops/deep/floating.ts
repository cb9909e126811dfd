/** Points beyond a float's range, on a GPU: mantissas, with an exponent of two that follows them. */
import type { KernelArray } from '../../language/arrays.js';
import type { Builder } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import { log } from '../../language/elementary.js';
import type { Vec } from '../../language/values.js';
import { extentOf, times, type Point } from '../../orbit.js';

const [LOWEST, HIGHEST] = [-127, 60];

/**
 * A table of powers of two, since a GPU's `exp2` need not be exact. The first entry is 0, for
 * underflow.
 */
export const POWERS = Float32Array.from({ length: HIGHEST - LOWEST + 1 }, (_, n) =>
  n === 0 ? 0 : 2 ** (n + LOWEST),
);

/** 2^n, from `POWERS`. */
export const powerIn = (powers: KernelArray, n: Vec): Vec =>
  powers.gather(n.clamp(LOWEST, HIGHEST).sub(LOWEST));

/** Mantissas are kept between 1 and 4^this, so that few steps need to rescale them. */
const MIDDLE = 8;

interface Range {
  /** `POWERS`. */
  readonly powers: KernelArray;
  /** log₂ of a pixel's size. The starting points are given in pixels. */
  readonly unit: Vec;
  /** The least exponent. Below that, the mantissas shrink. */
  readonly floor: number;
}

export class Floating {
  readonly mantissas: Bundle<readonly Point[]>;
  private readonly units: Bundle<Vec[]>;

  constructor(
    private readonly k: Builder,
    private readonly range: Range,
    start: readonly Point[],
  ) {
    const exponent = range.unit.max(range.floor);
    const pixel = this.power(range.unit.sub(exponent));
    this.mantissas = new Bundle(
      k,
      start.map((point) => times(point, pixel)),
    );
    this.units = new Bundle(k, this.unitsAt(exponent));
  }

  /** 2^exponent, its inverse, and the mantissa of a pixel's unit. */
  get factors(): { scale: Vec; inverseScale: Vec; pixel: Vec } {
    const [, scale, inverseScale, pixel] = this.units.get();
    return { scale: scale!, inverseScale: inverseScale!, pixel: pixel! };
  }

  /** As plain floats. */
  get values(): Point[] {
    const { scale } = this.factors;
    return this.mantissas.get().map((point) => times(point, scale));
  }

  set values(points: readonly Point[]) {
    this.mantissas.set(points);
    this.units.set(this.unitsAt(this.k.vec(0)));
  }

  rescale(): void {
    const { floor } = this.range;
    const [points, exponent] = [this.mantissas.get(), this.units.get()[0]!];
    const extent = extentOf(points);
    const small = extent.less(1).and(exponent.above(floor + 1));
    this.k.when(small.or(extent.above(4 ** MIDDLE)).any(), () => {
      // In two halves, since the whole factor could pass for an overflow.
      const wanted = log(extent).mul(Math.LOG2E).sub(MIDDLE).max(exponent.neg().add(floor));
      const half = wanted.mul(0.5).round().clamp(-HIGHEST, HIGHEST);
      const factor = this.power(half.neg());
      this.mantissas.set(points.map((point) => times(times(point, factor), factor)));
      this.units.set(this.unitsAt(exponent.add(half.twice())));
    });
  }

  private unitsAt(exponent: Vec): Vec[] {
    const exponents = [exponent, exponent.neg(), this.range.unit.sub(exponent)];
    return [exponent, ...exponents.map((n) => this.power(n))];
  }

  private power(n: Vec): Vec {
    return powerIn(this.range.powers, n);
  }
}
