import { orbitFrom } from '../formula/step.js';
import { approximate, type Complex } from '../numeric/complex.js';
import { stepOf } from './dynamics.js';
import type { Dynamics } from './picture.js';

/** z1 … zN for a point of the plane. It runs on past the bailout, and ends early at overflow. */
export function orbit(dynamics: Dynamics, point: Complex, steps: number): Complex[] {
  const c = dynamics.julia ? approximate(dynamics.julia) : point;
  const points: Complex[] = [];
  const next = orbitFrom(stepOf(dynamics), dynamics.julia ? point : dynamics.z0, c);
  while (points.length < steps) {
    const z = next();
    if (!Number.isFinite(z.re) || !Number.isFinite(z.im)) break;
    points.push(z);
  }
  return points;
}
