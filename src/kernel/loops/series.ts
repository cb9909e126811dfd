/**
 * Series approximation for a patch of neighboring samples. Their orbits stay close for most of their
 * length, and while they do, z is a polynomial in the sample's offset t from the patch's center. So
 * only a few probes take those steps: the center, and `TERMS` points on a circle around the patch.
 *
 * The Fourier transform of the circle's values gives the coefficients. Their mean is a₀ + a₈ + …,
 * while the center is a₀, so the difference is the first term that the polynomial lacks.
 */
import { norm, times } from '../../formula/complex-algebra.js';
import type { KernelArray } from '../language/arrays.js';
import { MAX_LANES, type Builder, type Inputs } from '../language/builder.js';
import { Bundle } from '../language/structures.js';
import type { Int, Mask, Vec } from '../language/values.js';
import { vectorAlgebra, type Point, type State } from '../orbit.js';
import { hasSettled } from './trace.js';

const TERMS = 8;
/** The missing term may move a sample by this share of the patch's radius. */
const TOLERANCE = 5e-4;
export const STEPS_BETWEEN_CHECKS = 4;

const CIRCLE = Array.from({ length: TERMS }, (_, n) => {
  const angle = (2 * Math.PI * n) / TERMS;
  return { re: Math.cos(angle), im: Math.sin(angle) };
});

/** The columns of the work space, two for each complex number. */
const [OFFSETS, LATEST, VALID, COEFFICIENTS] = [0, 2, 4, 6];
const COLUMN = 2 * MAX_LANES;

/** The work space, with the probes' offsets in place. The center comes after the circle. */
export const SERIES_SPACE = new Float64Array(8 * COLUMN);
CIRCLE.forEach(({ re, im }, n) => {
  SERIES_SPACE[OFFSETS * COLUMN + n] = re;
  SERIES_SPACE[(OFFSETS + 1) * COLUMN + n] = im;
});

/** A circle on the screen that holds the patch. */
export const PATCH = {
  patchU: 'real',
  patchV: 'real',
  patchRadius: 'real',
  series: 'f64',
} as const;

/**
 * The probes' orbits, under a polynomial map for which escape is final. (u, v) is a probe's offset from the
 * patch's center, on the screen. A probe's z is measured from an origin that may move.
 */
interface Probes {
  readonly limit: Int;
  readonly radiusSquared: Vec;
  readonly findsCycles: boolean;
  start(u: Vec, v: Vec): Point;
  /** The next `STEPS_BETWEEN_CHECKS` steps. */
  nextRound(): {
    /** The origin before those steps, and after them. */
    readonly before: Point;
    readonly after: Point;
    readonly advance: (z: Point, u: Vec, v: Vec) => Point;
  };
}

class Space {
  constructor(private readonly array: KernelArray) {}

  load(column: number, at: Int): Point {
    return { re: this.part(column).load(at), im: this.part(column + 1).load(at) };
  }

  at(column: number, index: number): Point {
    return { re: this.part(column).at(index), im: this.part(column + 1).at(index) };
  }

  store(column: number, at: Int, { re, im }: Point): void {
    this.part(column).store(at, re);
    this.part(column + 1).store(at, im);
  }

  private part(column: number): KernelArray {
    return this.array.further(column * COLUMN);
  }
}

/** `TERMS` times the coefficient of t^power, from the probes in a column. */
function transform(k: Builder, space: Space, column: number, power: number): Point {
  const algebra = vectorAlgebra(k);
  const center = space.at(column, TERMS);
  return CIRCLE.map((_, n) => {
    const { re, im } = CIRCLE[(n * power) % TERMS]!;
    const offset = algebra.subtract(space.at(column, n), center);
    return algebra.multiply(offset, algebra.constant(re, -im));
  }).reduce((a, b) => algebra.add(a, b));
}

/** Follows the probes while the series holds, and stores its coefficients. Returns the steps that it skips. */
export function fitSeries(k: Builder, patch: Inputs<typeof PATCH>, probes: Probes): Int {
  const [algebra, space] = [vectorAlgebra(k), new Space(patch.series)];
  const eachProbe = (body: (at: Int, u: Vec, v: Vec) => void): void =>
    k.groups(k.int(TERMS + 1), ({ at }) => {
      const { re, im } = times(space.load(OFFSETS, at), patch.patchRadius);
      body(at, re, im);
    });
  eachProbe((at, u, v) => space.store(LATEST, at, probes.start(u, v)));

  const [done, nextMark] = [k.variable(k.int(0)), k.variable(k.int(0))];
  const nowhere = { re: k.vec(Infinity), im: k.vec(0) };
  const [marks, origin] = [new Bundle(k, [nowhere, nowhere]), new Bundle(k, [nowhere])];
  k.loop((proceedIf) => {
    const { before, after, advance } = probes.nextRound();
    origin.set([before]);
    eachProbe((at, u, v) => {
      const z = space.load(LATEST, at);
      space.store(VALID, at, z);
      space.store(LATEST, at, advance(z, u, v));
    });
    const steps = done.get().add(STEPS_BETWEEN_CHECKS);
    const [missing, linear] = [0, 1].map((power) => norm(transform(k, space, LATEST, power)));
    // A polynomial is largest on the circle, so no sample escapes before a probe does.
    const isWithin = (n: number): Mask =>
      norm(algebra.add(after, space.at(LATEST, n))).less(probes.radiusSquared.mul(0.9));
    const holds = CIRCLE.reduce(
      (so, _, n) => so.and(isWithin(n)),
      missing!.atMost(linear!.mul(TOLERANCE ** 2)),
    );
    proceedIf(steps.less(probes.limit));
    proceedIf(holds.any());
    done.set(steps);
    if (!probes.findsCycles) return;

    // If the probes settle on a cycle while the series still holds, the whole patch is inside the set. Two
    // probes are watched, because one alone could have landed on a repelling cycle.
    const watched = [space.at(LATEST, TERMS), space.at(LATEST, 1)];
    const [center, rim] = marks.get().map((mark, n) => hasSettled(k, watched[n]!, mark));
    done.set(center!.and(rim!).any().select(probes.limit, steps));
    k.when(nextMark.get().less(steps), () => {
      marks.set(watched);
      nextMark.set(steps.min(2 ** 29).mul(2));
    });
  });

  // Each store overruns the later coefficients, so they go in rising order.
  space.store(COEFFICIENTS, k.int(0), algebra.add(origin.get()[0]!, space.at(VALID, TERMS)));
  for (let power = 1; power < TERMS; power++) {
    const coefficient = times(transform(k, space, VALID, power), k.vec(1 / TERMS));
    space.store(COEFFICIENTS, k.int(power), coefficient);
  }
  return done.get();
}

/** How far apart the series leaves its patch's orbits: |a₁|. */
export const spreadOf = (space: Float64Array): number =>
  Math.hypot(space[COEFFICIENTS * COLUMN + 1]!, space[(COEFFICIENTS + 1) * COLUMN + 1]!);

/** Gives z at a screen point of the patch, after the steps that `fitSeries` took. `derivatives` is 0 or 1. */
export function seriesOf(
  k: Builder,
  patch: Inputs<typeof PATCH>,
): (u: Vec, v: Vec, derivatives: number) => State {
  const [algebra, space] = [vectorAlgebra(k), new Space(patch.series)];
  const [last, ...lower] = CIRCLE.map((_, n) => space.at(COEFFICIENTS, TERMS - 1 - n));
  const perPixel = k.vec(1).div(patch.patchRadius);
  return (u, v, derivatives) => {
    const t = times({ re: u.sub(patch.patchU), im: v.sub(patch.patchV) }, perPixel);
    let [value, derivative] = [last!, algebra.constant(0, 0)];
    for (const coefficient of lower) {
      derivative = algebra.add(algebra.multiply(derivative, t), value);
      value = algebra.add(algebra.multiply(value, t), coefficient);
    }
    return { value, derivatives: [times(derivative, perPixel)].slice(0, derivatives) };
  };
}
