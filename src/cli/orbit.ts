import { orbitIn } from '../library/points.js';
import { compactText } from '../numeric/complex.js';
import { parseScene, loadScene } from '../node/load.js';
import type { Overrides } from '../scene/overrides.js';
import { printNote } from './notes.js';
import type { MomentFlags } from './options.js';

export interface OrbitFlags extends Overrides, MomentFlags {
  readonly steps: number;
}

export function printOrbit(point: string, path: string | undefined, flags: OrbitFlags): void {
  const { steps, at, frame } = flags;
  const scene =
    path === undefined ? parseScene('mode: escape', { overrides: flags }) : loadScene(path, flags);
  const points = orbitIn(scene, at ?? `${frame ?? 0}f`, point, steps);
  if (points.length > 0) console.log(points.map(compactText).join('\n'));
  if (points.length < steps) printNote(`the orbit overflows at z${points.length + 1}`);
}
