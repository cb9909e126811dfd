/** Maps that give every point the same orbit, and so a picture of one color. */
import { valueOf } from '../formula/doubles.js';
import { bindStep } from '../formula/step.js';
import { mentions, type Formula } from '../formula/tree.js';
import { approximate, type Complex } from '../numeric/complex.js';
import { definitionOf } from './formula-fields.js';
import { indexHeldAt } from './held.js';
import type { Place } from './mistakes.js';
import type { Scene, Track } from './scene.js';
import type { PlacedTracks } from './tracks.js';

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
const NO_C = `this formula has no c, ${FLAT} Use c in it, or add "julia: 0" to draw its Julia set.`;
const OTHER_START = 'Set z0 to another number, best a critical point of the map, or set julia.';

/** Why the orbit of z0 is the same for every c, if it is. */
function whyStuck(
  formula: Formula,
  constants: ReadonlyMap<string, Complex>,
  z0: Complex,
): string | undefined {
  const { shape, values } = bindStep([{ weight: 1, value: formula }], constants);
  const inputs = shape.inputs.map(({ name }, index) => [name, values[index]!] as const);
  const same = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;
  let z = z0;
  for (let step = 0; step < STEPS; step++) {
    const next = PROBES.map((c) => valueOf(shape.formula, [...inputs, ['z', z], ['c', c]]));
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
  const held = <T>(track: Track<T>): T => track[indexHeldAt(track, seconds)]!.value;
  const startsVary = held(tracks.mode) !== 'escape' && held(tracks['sampling.z0']);
  if (held(tracks.julia) || startsVary) return undefined;
  const [map, power, start] = [held(tracks.map), held(tracks.power), held(tracks.z0)];
  if (!mentions(map.formula, 'c')) return NO_C;

  const constants = new Map<string, Complex>([['k', { re: power, im: 0 }]]);
  for (const [name, track] of Object.entries(params)) constants.set(name, approximate(held(track)));
  const z0 = start === 'auto' ? definitionOf(map).criticalPoint(power) : approximate(start);
  const cause = whyStuck(map.formula, constants, z0);
  const from = start === 'auto' && z0.re === 0 ? 'the default z0 = 0' : 'this z0';
  return cause && `from ${from}, the orbit ${cause} for every c, ${FLAT} ${OTHER_START}`;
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
