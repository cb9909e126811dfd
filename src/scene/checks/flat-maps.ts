/** Maps that give every point the same orbit, or the same fate, and so a picture of one color. */
import { bindStep, inDoubles } from '../../formula/step.js';
import { mentions } from '../../formula/tree.js';
import { approximate, ZERO, type Complex } from '../../numeric/complex.js';
import { indexHeldAt } from '../held.js';
import { reads } from '../keys/by-mode.js';
import type { Place } from '../messages/mistakes.js';
import type { Scene, Track } from '../scene.js';
import type { PlacedTracks } from '../tracks.js';
import { definitionOf } from '../values/formula.js';
import { strayingRadius, type Plane } from './converging-maps.js';

/** Values of c with nothing special about them, one in each quadrant. */
const PROBES: readonly Complex[] = [
  { re: 0.31, im: 0.17 },
  { re: -0.013, im: 0.029 },
  { re: -1.37, im: -0.71 },
  { re: 2.3, im: -3.1 },
];
/** An orbit may take a few steps to reach the point that holds it. */
const STEPS = 4;

const FLAT = 'so the picture is one flat color.';
const NO_C = `this formula has no c, ${FLAT}`;
const OTHER_START = 'Set z0 to another number, best a critical point of the map, or set julia.';

/** Where the default radius would be, for a formula. */
const USUAL_BAILOUT = 256;
/** Each costs some thousand steps, so no more maps than this are tried. */
const MOST_TRIALS = 16;

const convergenceCure = (radius: number): string =>
  `Coloring by convergence (converge) is not in this version. For now, "bailout: ${radius}" with "color: { cycle: 8 }" draws the edges of the basins, where orbits stray.`;

/** The map with the values that were last set at a time. */
interface HeldMap extends Plane {
  readonly held: <T>(track: Track<T>) => T;
  readonly z0: Complex;
}

/** A formula without c is taken as a Julia set, since it has no other picture. */
function heldMap(seconds: number, tracks: PlacedTracks, params: Scene['params']): HeldMap {
  const held = <T>(track: Track<T>): T => track[indexHeldAt(track, seconds)]!.value;
  const [map, power, start] = [held(tracks.map), held(tracks.power), held(tracks.z0)];
  const constants = new Map<string, Complex>([['k', { re: power, im: 0 }]]);
  for (const [name, track] of Object.entries(params)) constants.set(name, approximate(held(track)));
  const z0 = start === 'auto' ? definitionOf(map).criticalPoint(power) : approximate(start);
  const julia = held(tracks.julia);
  const fixed = julia ? approximate(julia) : !mentions(map.formula, 'c') && ZERO;
  return {
    held,
    z0,
    step: inDoubles(bindStep([{ weight: 1, value: map.formula }], constants)),
    start: (point) => (fixed ? { z: point, c: fixed } : { z: z0, c: point }),
  };
}

/** Why the orbit of z0 is the same for every c, if it is. */
function whyStuck({ step, z0 }: HeldMap): string | undefined {
  const same = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;
  let z = z0;
  for (let n = 0; n < STEPS; n++) {
    const next = PROBES.map((c) => step(z, c));
    if (next.every(({ re, im }) => !Number.isFinite(re + im))) return 'divides by 0 or overflows';
    if (next.every((point) => same(point, z))) return 'stands still';
    if (!next.every((point) => same(point, next[0]!))) return undefined;
    z = next[0]!;
  }
  return undefined;
}

/** The warning for the values that were last set at this time. */
function flatnessAt(
  seconds: number,
  tracks: PlacedTracks,
  params: Scene['params'],
): string | undefined {
  const map = heldMap(seconds, tracks, params);
  const { held, z0 } = map;
  const startsVary = reads(held(tracks.mode), 'sampling.z0') && held(tracks['sampling.z0']);
  if (held(tracks.julia) || startsVary) return undefined;
  if (!mentions(held(tracks.map).formula, 'c')) {
    const radius = strayingRadius(map, USUAL_BAILOUT);
    if (radius === undefined)
      return `${NO_C} Use c in it, or add "julia: 0" to draw its Julia set.`;
    return `${NO_C} It needs "julia: 0", but its orbits converge, and next to none escapes. ${convergenceCure(radius)}`;
  }
  const cause = whyStuck(map);
  const from = held(tracks.z0) === 'auto' && z0.re === 0 ? 'the default z0 = 0' : 'this z0';
  return cause && `from ${from}, the orbit ${cause} for every c, ${FLAT} ${OTHER_START}`;
}

/** Whether the orbits at this time converge, and have nowhere to escape to. */
export function convergesAt(
  seconds: number,
  tracks: PlacedTracks,
  params: Scene['params'],
): boolean {
  return strayingRadius(heldMap(seconds, tracks, params), Infinity) !== undefined;
}

/** The first map whose orbits converge within the bailout, as it sets in. */
export function convergingMap(
  tracks: PlacedTracks,
  params: Scene['params'],
): { place: Place | undefined; message: string } | undefined {
  for (const { seconds, value, place } of tracks.map.slice(0, MOST_TRIALS)) {
    const map = heldMap(seconds, tracks, params);
    const { held } = map;
    if (!reads(held(tracks.mode), 'color.inside')) continue;
    // Low powers converge too, but have a default radius that suits them.
    if (definitionOf(value).orbitsReturn(held(tracks.power))) continue;
    // A sweep may start from an orbit that never moves.
    if (!held(tracks.julia) && whyStuck(map)) continue;
    const bailout = held(tracks.bailout);
    const radius = strayingRadius(map, bailout === 'auto' ? USUAL_BAILOUT : bailout);
    if (radius === undefined) continue;
    const cause =
      "this map's orbits converge, and next to none escapes, so the picture is almost all color.inside.";
    return { place, message: `${cause} ${convergenceCure(radius)}` };
  }
  return undefined;
}

/** The first map that is flat for as long as it holds. A sweep may well start from a flat frame. */
export function flatMap(
  tracks: PlacedTracks,
  params: Scene['params'],
): { place: Place | undefined; message: string } | undefined {
  const { map, mode, power, julia, z0, 'sampling.z0': starts } = tracks;
  const keyframes = [map, mode, power, julia, z0, starts, ...Object.values(params)].flat();
  const messages = new Map<number, string | undefined>();
  for (const seconds of new Set(keyframes.map((keyframe) => keyframe.seconds))) {
    const index = indexHeldAt(map, seconds);
    const isSound = messages.has(index) && !messages.get(index);
    if (!isSound) messages.set(index, flatnessAt(seconds, tracks, params));
  }
  const [index = 0, message] = [...messages].find(([, found]) => found) ?? [];
  return message === undefined ? undefined : { place: map[index]!.place, message };
}
