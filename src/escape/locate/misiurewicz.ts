/**
 * A Misiurewicz point is a c whose orbit under z² + c lands on a repelling cycle. Around it the set is
 * asymptotically self-similar under scaling by the cycle's multiplier (Tan Lei, 1990). Doubles are precise
 * enough here.
 */
import type { Complex } from '../../numeric/complex.js';
import { WideComplex } from '../../numeric/wide.js';
import { ONE } from './critical-orbit.js';

export interface Misiurewicz {
  readonly center: Complex;
  /** The number of steps before the cycle, and the cycle's length. */
  readonly preperiod: number;
  readonly period: number;
  readonly multiplier: WideComplex;
  /** log₂ of how much a small change of c has grown on reaching the cycle. */
  readonly log2Growth: number;
}

const LONGEST = { preperiod: 120, period: 6 };
const NEWTON_STEPS = 40;
/** Points less than 2^this apart count as equal. */
const SAME = -30;

const MINUS_ONE = new WideComplex(-1);
const minus = (a: WideComplex, b: WideComplex): WideComplex => a.add(b.mul(MINUS_ONE));

/** z_0 … z_steps, with their derivatives by c. It stops short if the orbit escapes. */
function orbitOf(c: WideComplex, steps: number): { z: WideComplex; dc: WideComplex }[] {
  const orbit = [{ z: new WideComplex(0), dc: new WideComplex(0) }];
  for (let { z, dc } = orbit[0]!; orbit.length <= steps && z.log2 < 2; orbit.push({ z, dc }))
    [z, dc] = [z.mul(z).add(c), z.add(z).mul(dc).add(ONE)];
  return orbit;
}

type Orbit = ReturnType<typeof orbitOf>;

/** Newton's step for z_(preperiod + period) = z_preperiod. */
function stepOf(orbit: Orbit, preperiod: number, period: number): WideComplex | undefined {
  const [first, again] = [orbit[preperiod], orbit[preperiod + period]];
  return first && again && minus(again.z, first.z).div(minus(again.dc, first.dc));
}

function solve(start: WideComplex, longest: number, length: number): Misiurewicz | undefined {
  let c = start;
  for (let n = 0; n < NEWTON_STEPS; n++) {
    const step = stepOf(orbitOf(c, longest + length), longest, length);
    if (!step || !(step.log2 < 0)) return undefined;
    c = minus(c, step);
  }
  // The root may have a shorter preperiod, or a period that divides this one.
  const orbit = orbitOf(c, longest + 2 * length);
  const repeats = (from: number, steps: number): boolean =>
    from + steps < orbit.length && minus(orbit[from + steps]!.z, orbit[from]!.z).log2 < SAME;
  const preperiod = orbit.findIndex((_, n) => repeats(n, length));
  if (preperiod < 2) return undefined;
  let period = 1;
  while (!repeats(preperiod, period)) period++;
  const multiplier = orbit
    .slice(preperiod, preperiod + period)
    .reduce((product, { z }) => product.mul(z.add(z)), ONE);
  return {
    center: c.toComplex(),
    preperiod,
    period,
    multiplier,
    log2Growth: orbit[preperiod]!.dc.log2,
  };
}

/** The Misiurewicz points within about `radius` of a point, with the shortest preperiods first. */
export function* misiurewiczNear({ re, im }: Complex, radius: number): Generator<Misiurewicz> {
  const start = new WideComplex(re, im);
  const orbit = orbitOf(start, LONGEST.preperiod + LONGEST.period);
  const given = new Set<string>();
  for (let preperiod = 2; preperiod <= LONGEST.preperiod; preperiod++) {
    for (let period = 1; period <= LONGEST.period; period++) {
      if (!((stepOf(orbit, preperiod, period)?.log2 ?? 0) < Math.log2(radius))) continue;
      const found = solve(start, preperiod, period);
      if (!found || Math.hypot(found.center.re - re, found.center.im - im) > 2 * radius) continue;
      const name = `${found.center.re.toFixed(9)} ${found.center.im.toFixed(9)}`;
      if (!given.has(name)) yield found;
      given.add(name);
    }
  }
}
