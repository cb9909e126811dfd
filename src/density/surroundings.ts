/** What a frame of a density clip draws on from other frames: a survey, the neighbors that denoise it, and its exposure. */
import type { Appearance, Quality, Role, Timeline } from '../engine/renderer.js';
import { approximate, ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import { pixelSize } from '../picture/depth.js';
import { toNumber } from '../numeric/wide.js';
import type { Weighted } from '../numeric/weighted.js';
import { probesAround } from './glide.js';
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

/** The map's values, which move its orbits by about as much as they change. */
function parametersOf({ dynamics: { power, julia, z0, params, maps } }: DensityPicture): number[] {
  const points = [julia ? approximate(julia) : ZERO, z0, ...Object.values(params).map(approximate)];
  return [power, ...points.flatMap(partsOf), ...maps.map(({ weight }) => weight)];
}

const radiansOf = ({ turn }: DensityPicture): number[] =>
  [turn.zrCr, turn.zrCi, turn.ziCr, turn.ziCi].map((degrees) => degrees * (Math.PI / 180));

/** The continuous values, each in units of its `LEEWAY`. */
function coordinatesOf(picture: DensityPicture, zoom: number): number[] {
  const { dynamics, view, channels, sampling } = picture;
  const counts = channels.flatMap(({ iterations, minIterations }) => [
    iterations,
    minIterations + 1,
  ]);
  const scales = [
    ...counts,
    sampling.skip + 1,
    dynamics.bailout,
    toNumber(view.zoom),
    pow(2, view.stretchAmount),
  ];
  return [
    ...[...parametersOf(picture), ...sidesOf(sampling.c), ...sidesOf(sampling.z0)].map(
      (value) => (value * zoom) / LEEWAY.dynamics,
    ),
    ...partsOf(approximate(view.center)).map((value) => (value * zoom) / LEEWAY.center),
    ...radiansOf(picture).map((angle) => (angle * zoom) / LEEWAY.radians),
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

/** A neighbor counts in full while its hits have drifted by `fully` pixels or less, and not at all from `never`. */
const DRIFT = { fully: 3, never: 9 };
/** About how far a change of 1 in one of the map's values moves a hit. A turn of one radian moves it by about 1. */
const DRIFT_OF_MAP = 0.25;

/**
 * The trust in a neighbor, from 0 to 1. A turn or a change of the map moves each orbit in its own way, which no
 * warp can undo. Shapes that are too faint to be told from noise would then be drawn out into streaks.
 */
function trustIn(other: DensityPicture, picture: DensityPicture, size: Size): number {
  const valuesOf = (one: DensityPicture): number[] => [
    ...radiansOf(one),
    ...parametersOf(one).map((value) => DRIFT_OF_MAP * value),
  ];
  const own = valuesOf(picture);
  const squares = valuesOf(other).reduce((sum, value, n) => sum + (value - (own[n] ?? 0)) ** 2, 0);
  const pixels = Math.sqrt(squares) / toNumber(pixelSize(picture.view, size));
  return Math.max(0, Math.min(1, (DRIFT.never - pixels) / (DRIFT.never - DRIFT.fully)));
}

/** An earlier and a later frame, with the trust in them as the weight. */
export type Pair<T> = Weighted<readonly [before: T, after: T]>;

/**
 * The frames one before and one after, and then those two away. Beyond a clip's ends, they show the first or
 * last keyframes with different samples. In a loop, they come from the other end.
 */
function neighborsOf(
  picture: DensityPicture,
  seconds: number,
  timeline: Timeline,
): Pair<Surveyed>[] {
  const { clip } = timeline;
  function neighborAt(step: number): Surveyed[] {
    const index = nearestFrame(seconds, clip.fps) + step;
    const wrapped = clip.loop ? (index + REACH * clip.frames) % clip.frames : index;
    const time = framesToSeconds(wrapped, clip.fps);
    const other = onlyDensityAt(timeline, time);
    if (other?.mode !== picture.mode) return [];
    return [{ picture: other, surveyed: surveyedFor(other, time, timeline) }];
  }
  const pairs = Array.from({ length: REACH }, (_, n) => [-1 - n, 1 + n].flatMap(neighborAt));
  return pairs.flatMap(([before, after]) => {
    if (!before || !after) return [];
    const weight = Math.min(
      ...[before, after].map((one) => trustIn(one.picture, picture, clip.size)),
    );
    return weight > 0 ? { weight, value: [before, after] as const } : [];
  });
}

/** A picture at a lower quality has a fixed number of samples. */
export function reduced(
  picture: DensityPicture,
  { isDraft = false, samples = (stated) => stated }: Quality,
): DensityPicture {
  const { sampling } = picture;
  const changed = { take: 0, samples: samples(sampling.samples), noise: null, draft: isDraft };
  return { ...picture, sampling: { ...sampling, ...changed } };
}

export interface DensitySurroundings {
  /** A similar picture whose survey this one uses. */
  readonly surveyed?: DensityPicture;
  readonly neighbors?: readonly Pair<Surveyed>[];
  /** True for a denoised still or frame, even if it has no neighbors. */
  readonly isDenoised?: boolean;
  /** The pictures whose metering gives the exposure. */
  readonly probes: readonly Weighted<DensityPicture>[];
}

export function densitySurroundings(
  { value, moment: { seconds } }: Appearance<DensityPicture>,
  timeline: Timeline,
  { isAlone, quality }: Role,
): DensitySurroundings {
  const probes = probesAround(value, seconds, timeline).map((probe) =>
    quality ? { ...probe, value: reduced(probe.value, quality) } : probe,
  );
  if (!isAlone) return { probes };
  const hasNeighbors = isDenoisedClip(timeline.clip as DensityClip);
  const isDenoised = value.color.denoise > 0 && (hasNeighbors || timeline.clip.still);
  if (quality) return { probes, isDenoised };
  const neighbors = isDenoised && hasNeighbors ? neighborsOf(value, seconds, timeline) : [];
  return { probes, surveyed: surveyedFor(value, seconds, timeline), neighbors, isDenoised };
}
