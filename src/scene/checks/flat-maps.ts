/**
 * Finds the maps that give a picture of one color: every point has the same orbit, or every orbit settles on a
 * fixed point, as those of Newton's method do.
 */
import { periodOf } from '../../formula/hybrid.js';
import { bindStep, orbitFrom } from '../../formula/step.js';
import { mentions, PREV } from '../../formula/tree.js';
import { definitionOf, formulaOf } from '../../keys/map.js';
import { approximate, modulus, ZERO, type Complex } from '../../numeric/complex.js';
import type { Warning } from '../../picture/kind.js';
import { reads } from '../keys/by-path.js';
import { indexHeldAt, type Track } from '../scene.js';
import type { PlacedScene } from '../tracks.js';

/** The orbit of a point of the plane: a function that gives its next z at each call. */
type Plane = (point: Complex) => () => Complex;

const MOST_STEPS = 100;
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
  for (let [z, n] = [{ re: NaN, im: NaN }, 0]; n < MOST_STEPS; n++) {
    const next = step();
    if (!(modulus(next) <= radius)) return 'escapes';
    if (Math.hypot(next.re - z.re, next.im - z.im) < SETTLED) return 'converges';
    z = next;
  }
  return 'wanders';
}

/** Whether most orbits converge, and almost none passes `bailout`. */
function mostConverge(plane: Plane, bailout: number): boolean {
  if (spread(FAR).some((point) => fateOf(plane, point, FAR.radius) === 'escapes')) return false;
  const fates = spread(NEAR).map((point) => fateOf(plane, point, bailout));
  const shareThat = (fate: string): number =>
    fates.filter((found) => found === fate).length / NEAR.probes;
  return shareThat('escapes') <= SHARES.escaping && shareThat('converges') >= SHARES.converging;
}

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
function heldMap(seconds: number, { tracks, params }: PlacedScene): HeldMap {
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
function flatnessAt(seconds: number, scene: PlacedScene): string | undefined {
  const { tracks } = scene;
  const map = heldMap(seconds, scene);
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
export const convergesAt = (seconds: number, scene: PlacedScene): boolean =>
  mostConverge(heldMap(seconds, scene).plane, Infinity);

/** A warning for the first map whose orbits, at its own keyframe, converge without passing the bailout. */
export function convergingMap(scene: PlacedScene): Warning | undefined {
  const { tracks } = scene;
  for (const { seconds, value, place } of tracks.map.slice(0, MOST_TRIALS)) {
    const map = heldMap(seconds, scene);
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
export function flatMap(scene: PlacedScene): Warning | undefined {
  const { map, mode, power, julia, z0, 'sampling.z0': starts } = scene.tracks;
  const keyframes = [map, mode, power, julia, z0, starts, ...Object.values(scene.params)].flat();
  const messages = new Map<number, string | undefined>();
  for (const seconds of new Set(keyframes.map((keyframe) => keyframe.seconds))) {
    const index = indexHeldAt(map, seconds);
    const isSound = messages.has(index) && !messages.get(index);
    if (!isSound) messages.set(index, flatnessAt(seconds, scene));
  }
  const [index = 0, message] = [...messages].find(([, found]) => found) ?? [];
  return message === undefined ? undefined : { place: map[index]!.place, message };
}
