/** What a frame of a density clip draws on from other frames: a survey, and the neighbors that denoise it. */
import type { Appearance, Role, Timeline } from '../engine/renderer.js';
import { approximate, ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import { toNumber } from '../numeric/wide.js';
import type { DensityClip } from './keys.js';
import { isDenoisedClip, isDensity, REACH, type DensityPicture } from './picture.js';
import { symmetryOf } from './plot/projection.js';

/** The lengths of the runs of frames that may share a survey. A run begins at a multiple of its length. */
const RUNS = [81, 27, 9, 3];
/**
 * How far each kind of value may differ from the surveyed picture's. All but `ratio` shrink as the view zooms
 * in.
 */
const LEEWAY = { dynamics: 0.02, center: 0.3, radians: 0.15, ratio: 1.3 };

const partsOf = ({ re, im }: Complex): number[] => [re, im];
const sidesOf = (window: Rectangle | null): number[] =>
  window ? [...window.re, ...window.im] : [];

/** The discrete choices, which must be equal for two pictures to share a survey. */
function choicesOf({ mode, dynamics, view, channels, sampling }: DensityPicture): string {
  const switched = [dynamics.julia, dynamics.converge, sampling.c, sampling.z0].map(Boolean);
  const maps = dynamics.maps.map(({ value }) => value);
  const orbits = channels.map((channel) => channel.orbits);
  return JSON.stringify([mode, maps, switched, orbits, sampling.strategy, view.flip]);
}

/** The continuous values, each in units of its `LEEWAY`. */
function coordinatesOf(picture: DensityPicture, zoom: number): number[] {
  const { dynamics, view, turn, channels, sampling } = picture;
  const { power, julia, z0, params, maps, bailout } = dynamics;
  const points = [julia ? approximate(julia) : ZERO, z0, ...Object.values(params).map(approximate)];
  const moving = [power, ...points.flatMap(partsOf), ...maps.map(({ weight }) => weight)];
  const counts = channels.flatMap(({ iterations, minIterations }) => [
    iterations,
    minIterations + 1,
  ]);
  const scales = [
    ...counts,
    sampling.skip + 1,
    bailout,
    toNumber(view.zoom),
    pow(2, view.stretchAmount),
  ];
  const angles = [turn.zrCr, turn.zrCi, turn.ziCr, turn.ziCi];
  return [
    ...[...moving, ...sidesOf(sampling.c), ...sidesOf(sampling.z0)].map(
      (value) => (value * zoom) / LEEWAY.dynamics,
    ),
    ...partsOf(approximate(view.center)).map((value) => (value * zoom) / LEEWAY.center),
    ...angles.map((degrees) => (degrees * (Math.PI / 180) * zoom) / LEEWAY.radians),
    ...scales.map((value) => Math.log(value) / Math.log(LEEWAY.ratio)),
  ];
}

function serves(surveyed: DensityPicture, picture: DensityPicture | undefined): boolean {
  if (!picture || choicesOf(picture) !== choicesOf(surveyed)) return false;
  const zoom = Math.max(1, toNumber(surveyed.view.zoom));
  const [from, to] = [coordinatesOf(surveyed, zoom), coordinatesOf(picture, zoom)];
  return from.every((value, n) => Math.abs(to[n]! - value) <= 1);
}

/** The frame's picture at a time, if it has just one, and that is a density. */
function onlyDensityAt(timeline: Timeline, seconds: number): DensityPicture | undefined {
  const [only, other] = timeline.picturesAt(seconds);
  return only && !other && isDensity(only.value) ? only.value : undefined;
}

/** A sampling map covers the sampling windows, or half of them under symmetry. */
const isHalved = (picture: DensityPicture): boolean => symmetryOf(picture) !== 'none';

/**
 * The picture whose survey a frame uses: the middle one of the longest run around the frame that suits both
 * the frame and the run's two ends. Every sampling map converges to the same picture, so a nearby frame's map
 * will do as long as the useful orbits start in about the same places.
 */
function surveyedFor(picture: DensityPicture, seconds: number, timeline: Timeline): DensityPicture {
  const { still, frames, fps } = timeline.clip;
  if (still || picture.sampling.strategy !== 'importance') return picture;
  const index = Math.max(0, Math.min(frames - 1, nearestFrame(seconds, fps)));
  for (const length of RUNS) {
    const first = index - (index % length);
    const last = Math.min(first + length, frames) - 1;
    const [surveyed, ...ends] = [Math.floor((first + last) / 2), first, last].map((n) =>
      onlyDensityAt(timeline, framesToSeconds(n, fps)),
    );
    if (surveyed && [picture, ...ends].every((other) => serves(surveyed, other)))
      return isHalved(surveyed) === isHalved(picture) ? surveyed : picture;
  }
  return picture;
}

export interface Surveyed {
  readonly picture: DensityPicture;
  readonly surveyed: DensityPicture;
}

/**
 * The frames one before and one after, and then those two away. Beyond a clip's ends, they show the first or
 * last keyframes with different samples. In a loop, they come from the other end.
 */
function neighborsOf(picture: DensityPicture, seconds: number, timeline: Timeline): Surveyed[][] {
  const { clip } = timeline;
  if (picture.color.denoise === 0 || !isDenoisedClip(clip as DensityClip)) return [];
  function neighborAt(step: number): Surveyed[] {
    const index = nearestFrame(seconds, clip.fps) + step;
    const wrapped = clip.loop ? (index + REACH * clip.frames) % clip.frames : index;
    const time = framesToSeconds(wrapped, clip.fps);
    const other = onlyDensityAt(timeline, time);
    if (other?.mode !== picture.mode) return [];
    return [{ picture: other, surveyed: surveyedFor(other, time, timeline) }];
  }
  const pairs = Array.from({ length: REACH }, (_, n) => [-1 - n, 1 + n].flatMap(neighborAt));
  return pairs.filter((pair) => pair.length === 2);
}

export interface DensitySurroundings {
  /** A similar picture whose survey this one uses. */
  readonly surveyed?: DensityPicture;
  /** Pairs of frames, one earlier and one later. */
  readonly neighbors?: readonly (readonly Surveyed[])[];
  /** True for a denoised frame, and for its draft, which has no neighbors but must look alike. */
  readonly clampsFireflies?: boolean;
}

export function densitySurroundings(
  { value, moment: { seconds } }: Appearance<DensityPicture>,
  timeline: Timeline,
  { isAlone, isReduced }: Role,
): DensitySurroundings {
  if (!isAlone) return {};
  const neighbors = neighborsOf(value, seconds, timeline);
  const clampsFireflies = neighbors.length > 0;
  if (isReduced) return { clampsFireflies };
  return { surveyed: surveyedFor(value, seconds, timeline), neighbors, clampsFireflies };
}
