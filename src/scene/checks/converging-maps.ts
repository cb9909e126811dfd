/** Maps whose orbits settle on fixed points and never leave, as those of Newton's method do. */
import { modulus, type Complex } from '../../numeric/complex.js';

/** The map, and how a point of the plane starts an orbit of it. */
export interface Plane {
  readonly step: (z: Complex, c: Complex) => Complex;
  start(point: Complex): { z: Complex; c: Complex };
}

const STEPS = 100;
const SETTLED = 1e-6;
const FAR = { reach: 50, probes: 5, radius: 1e6 };
const NEAR = { reach: 2, probes: 20 };
/** The picture is all but empty if at most the one share of orbits escapes, and the other converges. */
const SHARES = { escaping: 0.1, converging: 0.5 };
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Points spread evenly over a disk, on none of its axes. */
function spread({ reach, probes }: typeof NEAR): Complex[] {
  return Array.from({ length: probes }, (_, n) => {
    const [size, angle] = [reach * Math.sqrt((n + 0.5) / probes), GOLDEN_ANGLE * (n + 1)];
    return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
  });
}

/** The fixed point at which the orbit ends, if it does. */
function fateOf(plane: Plane, point: Complex, radius: number): Complex | 'escapes' | 'wanders' {
  const { z: first, c } = plane.start(point);
  for (let [z, n] = [first, 0]; n < STEPS; n++) {
    const next = plane.step(z, c);
    if (!(modulus(next) <= radius)) return 'escapes';
    if (Math.hypot(next.re - z.re, next.im - z.im) < SETTLED) return next;
    z = next;
  }
  return 'wanders';
}

/**
 * If hardly an orbit passes `bailout` since most converge: twice as far out as they end.
 * Orbits near the edges of the basins stray past that.
 */
export function strayingRadius(plane: Plane, bailout: number): number | undefined {
  if (spread(FAR).some((point) => fateOf(plane, point, FAR.radius) === 'escapes')) return undefined;
  const fates = spread(NEAR).map((point) => fateOf(plane, point, bailout));
  const ends = fates.filter((fate) => typeof fate === 'object');
  const escaping = fates.filter((fate) => fate === 'escapes').length;
  if (escaping > SHARES.escaping * NEAR.probes || ends.length < SHARES.converging * NEAR.probes)
    return undefined;
  return Number((2 * Math.max(1, ...ends.map(modulus))).toPrecision(2));
}
