/** Maps whose orbits settle on fixed points and never leave, as those of Newton's method do. */
import { modulus, type Complex } from '../../numeric/complex.js';

/** The orbit of a point of the plane: a function that gives its next z at each call. */
export type Plane = (point: Complex) => () => Complex;

const STEPS = 100;
const SETTLED = 1e-6;
const FAR = { reach: 50, probes: 5, radius: 1e6 };
const NEAR = { reach: 2, probes: 20 };
/**
 * A picture is nearly empty if at most `escaping` of its orbits escape and at least `converging` converge.
 */
const SHARES = { escaping: 0.1, converging: 0.5 };
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Points spread evenly over a disk by the golden angle, which keeps them off the axes. */
function spread({ reach, probes }: typeof NEAR): Complex[] {
  return Array.from({ length: probes }, (_, n) => {
    const [size, angle] = [reach * Math.sqrt((n + 0.5) / probes), GOLDEN_ANGLE * (n + 1)];
    return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
  });
}

function fateOf(plane: Plane, point: Complex, radius: number): 'converges' | 'escapes' | 'wanders' {
  const step = plane(point);
  for (let [z, n] = [{ re: NaN, im: NaN }, 0]; n < STEPS; n++) {
    const next = step();
    if (!(modulus(next) <= radius)) return 'escapes';
    if (Math.hypot(next.re - z.re, next.im - z.im) < SETTLED) return 'converges';
    z = next;
  }
  return 'wanders';
}

/** Whether most orbits converge, and almost none passes `bailout`. */
export function mostConverge(plane: Plane, bailout: number): boolean {
  if (spread(FAR).some((point) => fateOf(plane, point, FAR.radius) === 'escapes')) return false;
  const fates = spread(NEAR).map((point) => fateOf(plane, point, bailout));
  const shareThat = (fate: string): number =>
    fates.filter((found) => found === fate).length / NEAR.probes;
  return shareThat('escapes') <= SHARES.escaping && shareThat('converges') >= SHARES.converging;
}
