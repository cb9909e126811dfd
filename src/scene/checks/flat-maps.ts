/** Maps that give every point the same orbit, or the same fate, and so a picture of one color. */
import { periodOf } from '../../formula/hybrid.js';
import { bindStep, orbitFrom } from '../../formula/step.js';
import { mentions, PREV } from '../../formula/tree.js';
import { approximate, ZERO, type Complex } from '../../numeric/complex.js';
import { indexHeldAt } from '../held.js';
import { reads } from '../keys/by-mode.js';
import type { Place } from '../messages/mistakes.js';
import type { Scene, Track } from '../scene.js';
import type { PlacedTracks } from '../tracks.js';
import { definitionOf, formulaOf } from '../values/map.js';
import { mostConverge, type Plane } from './converging-maps.js';

/** Values of c with nothing special about them, one in each quadrant. */
const PROBES: readonly Complex[] = [
  { re: 0.31, im: 0.17 },
  { re: -0.013, im: 0.029 },
  { re: -1.37, im: -0.71 },
  { re: 2.3, im: -3.1 },
];
/** An orbit may take a few steps to reach the fixed point where it stays. */
const STEPS = 4;

const FLAT = 'so the picture is one flat color.';
const NO_C = `this formula has no c, ${FLAT}`;
const OTHER_START = 'Set z0 to another number, best a critical point of the map, or set julia.';

/** The default escape radius of a custom formula. */
const USUAL_BAILOUT = 256;
/** Testing a map costs a few thousand steps, so only this many maps are tested. */
const MOST_TRIALS = 16;

/** The map at some time, with each key at the value of its latest keyframe. */
interface HeldMap {
  readonly plane: Plane;
  readonly hasC: boolean;
  /** An orbit that has not moved for this many steps will never move again. */
  readonly period: number;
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
  const formula = formulaOf(map, held(tracks.function));
  const hasC = mentions(formula, 'c');
  const fixed = julia ? approximate(julia) : !hasC && ZERO;
  const step = bindStep([{ weight: 1, value: formula }], constants);
  return {
    held,
    z0,
    hasC,
    period: periodOf(formula) + Number(mentions(formula, PREV)),
    plane: (point) => (fixed ? orbitFrom(step, point, fixed) : orbitFrom(step, z0, point)),
  };
}

/** Why the orbit of z0 is the same for every c, if it is. */
function whyStuck({ plane, z0, hasC, period }: HeldMap): string | undefined {
  const same = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;
  if (!hasC) return undefined;
  const orbits = PROBES.map(plane);
  let [z, rests] = [z0, 0];
  for (let n = 0; n < STEPS * period; n++) {
    const next = orbits.map((step) => step());
    if (next.every(({ re, im }) => !Number.isFinite(re + im))) return 'divides by 0 or overflows';
    rests = next.every((point) => same(point, z)) ? rests + 1 : 0;
    if (rests === period) return 'stands still';
    if (!next.every((point) => same(point, next[0]!))) return undefined;
    z = next[0]!;
  }
  return undefined;
}

/** The warning that the picture is one flat color, if it is, judged by each key's latest keyframe. */
function flatnessAt(
  seconds: number,
  tracks: PlacedTracks,
  params: Scene['params'],
): string | undefined {
  const map = heldMap(seconds, tracks, params);
  const { held, z0 } = map;
  const startsVary = reads(held(tracks.mode), 'sampling.z0') && held(tracks['sampling.z0']);
  if (held(tracks.julia) || startsVary) return undefined;
  if (!map.hasC) {
    if (held(tracks.converge) || !mostConverge(map.plane, USUAL_BAILOUT))
      return `${NO_C} Use c in it, or add "julia: 0" to draw its Julia set.`;
    return `${NO_C} Its orbits converge, and next to none escapes, so add "julia: 0" and "converge: true".`;
  }
  const cause = whyStuck(map);
  const from = held(tracks.z0) === 'auto' && z0.re === 0 ? 'the default z0 = 0' : 'this z0';
  return cause && `from ${from}, the orbit ${cause} for every c, ${FLAT} ${OTHER_START}`;
}

/** Whether the orbits at this time converge rather than escape, however large the escape radius. */
export function convergesAt(
  seconds: number,
  tracks: PlacedTracks,
  params: Scene['params'],
): boolean {
  return mostConverge(heldMap(seconds, tracks, params).plane, Infinity);
}

/** A warning for the first map whose orbits, at its own keyframe, converge without passing the bailout. */
export function convergingMap(
  tracks: PlacedTracks,
  params: Scene['params'],
): { place: Place | undefined; message: string } | undefined {
  for (const { seconds, value, place } of tracks.map.slice(0, MOST_TRIALS)) {
    const map = heldMap(seconds, tracks, params);
    const { held } = map;
    if (!reads(held(tracks.mode), 'color.inside') || held(tracks.converge)) continue;
    // Low powers converge too, but have a default radius that suits them.
    if (definitionOf(value).orbitsReturn(held(tracks.power))) continue;
    // An animation may start from an orbit that never moves, which is not convergence.
    if (!held(tracks.julia) && whyStuck(map)) continue;
    const bailout = held(tracks.bailout);
    if (!mostConverge(map.plane, bailout === 'auto' ? USUAL_BAILOUT : bailout)) continue;
    const cause =
      "this map's orbits converge, and next to none escapes, so the picture is almost all color.inside.";
    return { place, message: `${cause} Add "converge: true" to color them too.` };
  }
  return undefined;
}

/**
 * A warning for the first map that gives a flat picture at every keyframe until the next map. One flat frame
 * is not enough, since an animation may well start from one.
 */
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
