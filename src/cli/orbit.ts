import { approximate, type Complex } from '../numeric/complex.js';
import { orbit } from '../render/orbit.js';
import { loadScene, parseScene, parseTime } from '../scene/load.js';
import { parseComplex } from '../scene/numbers.js';
import type { Overrides } from '../scene/overrides.js';
import { UsageError } from '../scene/usage-error.js';
import { frameAt, strongestOf } from '../timeline/frame-at.js';
import type { MomentFlags } from './options.js';

export interface OrbitFlags extends Overrides, MomentFlags {
  readonly steps: number;
}

const MOST_STEPS = 1_000_000;

/** In the form that a scene takes, with the digits that give back the same double. */
function format({ re, im }: Complex): string {
  return `${re}${im < 0 ? '-' : '+'}${Math.abs(im)}i`;
}

export function printOrbit(point: string, path: string | undefined, flags: OrbitFlags): void {
  const { steps, at, frame } = flags;
  if (steps < 1 || steps > MOST_STEPS) {
    throw new UsageError(`--steps is from 1 to ${MOST_STEPS}, not ${steps}.`);
  }
  const start = approximate(parseComplex(point));
  const scene =
    path === undefined ? parseScene('mode: escape', { overrides: flags }) : loadScene(path, flags);
  const { layers } = frameAt(scene, parseTime(at ?? `${frame ?? 0}f`, scene));
  const points = orbit(strongestOf(layers).dynamics, start, steps);
  if (points.length > 0) console.log(points.map(format).join('\n'));
  if (points.length < steps) console.error(`note: the orbit overflows at z${points.length + 1}`);
}
