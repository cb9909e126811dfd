/**
 * Lets frames of a density clip share a survey. Every sampling map converges to the same picture, so a nearby
 * frame's map will do as long as the useful orbits start in about the same places.
 */
import type { DensityPicture } from '../density/picture.js';
import { approximate, ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import { toNumber } from '../numeric/wide.js';
import type { Scene } from '../scene/scene.js';
import type { Frame } from './frame.js';
import { onlyDensityIn } from './kinds.js';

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

/**
 * Sets `surveyed` to the middle picture of the longest run around the frame whose survey suits both the frame
 * and the run's two ends.
 */
export function withSurveyed(
  frame: Frame,
  scene: Scene,
  seconds: number,
  frameAt: (seconds: number) => Frame,
): Frame {
  const picture = onlyDensityIn(frame);
  if (scene.still || picture?.sampling.strategy !== 'importance') return frame;
  const index = Math.max(0, Math.min(scene.frames - 1, nearestFrame(seconds, scene.fps)));
  for (const length of RUNS) {
    const first = index - (index % length);
    const last = Math.min(first + length, scene.frames) - 1;
    const [surveyed, ...ends] = [Math.floor((first + last) / 2), first, last].map((n) =>
      onlyDensityIn(frameAt(framesToSeconds(n, scene.fps))),
    );
    if (surveyed && [picture, ...ends].every((other) => serves(surveyed, other)))
      return { ...frame, surveyed };
  }
  return frame;
}
