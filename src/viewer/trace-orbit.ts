/** A clicked point's orbit: its fate, its first steps, and where they lie on the page. */
import { Decimal } from 'decimal.js';
import { leastBits } from '../escape/deep/request.js';
import type { Pair } from '../formula/complex-algebra.js';
import { approximate, modulus, type Complex } from '../numeric/complex.js';
import type { Fixed } from '../numeric/fixed.js';
import type { Size } from '../numeric/size.js';
import { toNumber, wide } from '../numeric/wide.js';
import { projectionOf } from '../picture/camera.js';
import { finestOctave, polynomialIn } from '../picture/depth.js';
import type { Dynamics, View } from '../picture/picture.js';
import { exactMapOf, orbit } from '../picture/single-orbit.js';
import type { Fate, Orbit, Point, Spot } from './protocol.js';

/** An orbit whose points are of type Z. */
interface OrbitPoints<Z> {
  /** z1, z2 and so on. The sequence ends early only on overflow. */
  readonly points: Iterator<Z, unknown>;
  /** log₂ of the least distance that is more than rounding error. */
  readonly resolution: number;
  /** A point of the plane as a Z. */
  of(point: Point): Z;
  /** (to − from) / 2^unit. */
  offset(from: Z, to: Z, unit: number): Complex;
}

/** For a polynomial map, with enough digits to resolve 2^finest. */
function exactPoints(dynamics: Dynamics, point: Point, finest: number): OrbitPoints<Pair<Fixed>> {
  const bits = leastBits({ dynamics, center: point, finest });
  const { exact, start, step } = exactMapOf(dynamics, point, bits);
  function* points(): Generator<Pair<Fixed>> {
    let z = start;
    for (let steps = 0; ; steps++) yield (z = step(z, steps));
  }
  function inUnits(length: Fixed, unit: number): number {
    const { mantissa, exponent } = length.toWide();
    return mantissa && toNumber({ mantissa, exponent: exponent - unit });
  }
  return {
    points: points(),
    resolution: -Infinity,
    of: exact,
    offset: (from, to, unit) => ({
      re: inUnits(to.re.sub(from.re), unit),
      im: inUnits(to.im.sub(from.im), unit),
    }),
  };
}

function doublePoints(dynamics: Dynamics, point: Point, steps: number): OrbitPoints<Complex> {
  return {
    points: orbit(dynamics, approximate(point), steps).values(),
    resolution: -48,
    of: approximate,
    offset: (from, to, unit) => ({
      re: toNumber(wide(to.re - from.re, -unit)),
      im: toNumber(wide(to.im - from.im, -unit)),
    }),
  };
}

export interface OrbitTask {
  readonly dynamics: Dynamics;
  readonly point: Point;
  readonly view: View;
  readonly size: Size;
  readonly juliaView: View;
}

/** An orbit is followed for the picture's iteration limit, clamped to these bounds. */
const STEPS = { least: 20_000, most: 1_000_000 };
const LONGEST_PERIOD = 100_000;
const SHOWN_STEPS = 250;
/** A point more than this many shorter sides from the frame's middle is not drawn. */
const FAR = 1000;
/**
 * An orbit has cycled if it returns to within 2 to this power of an earlier point, and well within a pixel.
 */
const RETURN_OCTAVES = -40;
const SUBPIXEL_OCTAVES = -10;
/**
 * An orbit that spirals in may pass the test only after several periods. An earlier return that is
 * at most this many times as far gives the true period.
 */
const SPIRAL = 1e4;

function spotsIn<Z>(
  orbitPoints: OrbitPoints<Z>,
  view: View,
  points: readonly Z[],
): (Spot | null)[] {
  const center = orbitPoints.of(view.center);
  const { across, up } = projectionOf(view, view.zoom.mantissa / 4);
  return points.map((z) => {
    const { re, im } = orbitPoints.offset(center, z, -view.zoom.exponent);
    const spot = { u: re * across.re + im * across.im, v: re * up.re + im * up.im };
    return Math.hypot(spot.u, spot.v) < FAR ? spot : null;
  });
}

function rowOf(step: number, z: Complex): Orbit['rows'][number] {
  const text = (value: number): string => {
    const size = Math.abs(value);
    if (!Number.isFinite(size)) return 'overflow';
    return size >= 1000 || (size > 0 && size < 1e-4) ? value.toExponential(3) : value.toFixed(6);
  };
  return [step, text(z.re), text(z.im), text(modulus(z))];
}

/** Follows an orbit for `steps`, and then looks for a return to where it was, within 2^nearness. */
function follow<Z>(
  orbitPoints: OrbitPoints<Z>,
  task: OrbitTask,
  steps: number,
  nearness: number,
): Orbit {
  const { dynamics, point, view, juliaView } = task;
  const zero = orbitPoints.of({ re: '0', im: '0' });
  const unit = Math.max(nearness, orbitPoints.resolution);
  const shown: Z[] = [];
  const rows: Orbit['rows'][number][] = [];

  function findFate(): Fate {
    let mark = zero;
    const nearReturns: number[] = [];
    for (let step = 1; step <= steps + Math.min(steps, LONGEST_PERIOD); step++) {
      const next = orbitPoints.points.next();
      if (next.done) return { kind: 'escapes', step };
      const z = orbitPoints.offset(zero, next.value, 0);
      const escaped = !(modulus(z) <= dynamics.bailout);
      if (step <= SHOWN_STEPS) shown.push(next.value);
      if (step <= SHOWN_STEPS || escaped) rows.push(rowOf(step, z));
      if (escaped) return { kind: 'escapes', step };
      if (step === steps) mark = next.value;
      if (step <= steps) continue;
      const [gap, since] = [modulus(orbitPoints.offset(mark, next.value, unit)), step - steps];
      if (gap < SPIRAL) nearReturns.push(since);
      if (gap < 1) return { kind: 'cycles', period: nearReturns.find((n) => since % n === 0)! };
    }
    return { kind: 'undecided', steps };
  }

  return {
    role: dynamics.julia ? 'z0' : 'c',
    fate: findFate(),
    iterations: dynamics.iterations,
    rows,
    origin: spotsIn(orbitPoints, view, [orbitPoints.of(point)])[0]!,
    inFrame: spotsIn(orbitPoints, view, shown),
    inJulia: spotsIn(orbitPoints, juliaView, shown),
  };
}

/** A polynomial is followed with every digit that the view and the point need; other maps have only doubles. */
export function traceOrbit(task: OrbitTask): Orbit {
  const { dynamics, point, view, size } = task;
  const steps = Math.min(STEPS.most, Math.max(STEPS.least, dynamics.iterations));
  const pixel = Math.floor(finestOctave(view, size));
  // A point that was picked in a deeper view has more digits than this view needs.
  const decimals = Math.max(...[point.re, point.im].map((part) => new Decimal(part).dp()));
  const digit = -Math.ceil(decimals * Math.log2(10));
  const nearness = Math.min(RETURN_OCTAVES, pixel + SUBPIXEL_OCTAVES, digit);
  return polynomialIn(dynamics)
    ? follow(exactPoints(dynamics, point, nearness), task, steps, nearness)
    : follow(doublePoints(dynamics, point, steps + LONGEST_PERIOD), task, steps, nearness);
}
