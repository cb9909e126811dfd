/**
 * A root's hue is its angle about a center, times a whole `winding`, plus its distance from a hub, times
 * a `twist`. That is continuous, so a root that moves changes its color slowly. escape/roots/hues.ts
 * chooses these numbers for a scene's roots.
 */
import { norm } from '../../formula/complex-algebra.js';
import type { Complex } from '../../numeric/complex.js';
import { atan2 } from '../language/elementary.js';
import { measure, type SettingValues } from './measure.js';

const derived = (initial: number, description: string) =>
  ({
    description,
    initial,
    range: [-Number.MAX_VALUE, Number.MAX_VALUE],
    isDerived: true,
  }) as const;

const SETTINGS = {
  // The center is a little off 0, because 0 is often a root, and the angle at the center is undefined.
  centerRe: derived(0.03, 'The real part of the point about which the angle is taken.'),
  centerIm: derived(0.02, 'Its imaginary part.'),
  winding: derived(1, 'Turns of hue for each turn about the center.'),
  hubRe: derived(0, 'The real part of the point from which the distance is taken.'),
  hubIm: derived(0, 'Its imaginary part.'),
  // The twist is irrational, so that evenly spaced roots on a ray all get different hues.
  twist: derived((3 - Math.sqrt(5)) / 2, 'Turns of hue for each unit of distance.'),
  // An escaped point's distance may be too large to have a fractional part.
  farthest: derived(1e4, 'The greatest distance that counts.'),
};

export type HueMap = SettingValues<typeof SETTINGS>;

/** The default map. On the unit circle, its hue is roughly the angle. */
export const USUAL_HUES = Object.fromEntries(
  Object.entries(SETTINGS).map(([name, { initial }]) => [name, initial]),
) as HueMap;

const length = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** The kernel's hue at a point, up to whole turns, and a bound on its change per unit of length there. */
export function hueAt(map: HueMap, { re, im }: Complex): { turns: number; slope: number } {
  const perRadian = map.winding / (2 * Math.PI);
  const angle = Math.atan2(im - map.centerIm, re - map.centerRe);
  const distance = Math.min(map.farthest, length(re - map.hubRe, im - map.hubIm));
  return {
    turns: angle * perRadian + (distance - 1) * map.twist,
    slope: perRadian / length(re - map.centerRe, im - map.centerIm) + Math.abs(map.twist),
  };
}

/** A number from 0 to 1 that tells where an orbit converged. */
export const root = measure({
  settings: SETTINGS,
  channels: ['turns'],
  finish(_, { state: { value: z } }, __, map) {
    const angle = atan2(z.im.sub(map.centerIm), z.re.sub(map.centerRe));
    const distance = norm({ re: z.re.sub(map.hubRe), im: z.im.sub(map.hubIm) }).sqrt();
    const turns = angle
      .mul(map.winding.mul(1 / (2 * Math.PI)))
      .add(distance.clamp(0, map.farthest).sub(1).mul(map.twist));
    return [turns.sub(turns.floor()).clamp(0, 1)];
  },
  position: (turns) => turns,
  palette: 'wheel',
});
