/** Questions about one point of the plane. Both are answered on the calling thread. */
import { findMiniature } from '../escape/locate/miniature.js';
import type { SearchListener } from '../escape/locate/nucleus.js';
import type { MachineMaker } from '../kernel/big/machine.js';
import { parseZoom } from '../keys/geometry.js';
import { LIMITS } from '../keys/limits.js';
import { parseComplex } from '../keys/numbers.js';
import { UsageError } from '../messages/mistakes.js';
import { approximate, complexText } from '../numeric/complex.js';
import { log10Of } from '../numeric/decimal-text.js';
import { mainPicture } from '../picture/picture.js';
import { orbit as iterate } from '../picture/single-orbit.js';
import type { Scene as LoadedScene } from '../scene/scene.js';
import { frameAt } from '../timeline/frame-at.js';
import { parseScene } from '../timeline/load.js';
import { checkOptions, checkValue } from './arguments.js';
import { secondsAt, unsealed, type Scene, type Time } from './scene.js';

/** `"-0.75+0.1i"`, a real number, or the parts, as `orbit` gives them. Strings keep every digit. */
export type Point =
  string | number | { readonly re: number | string; readonly im: number | string };

export interface OrbitOptions {
  /** The scene whose map is iterated. Default: the Mandelbrot set. */
  readonly scene?: Scene;
  /** Default: 0. */
  readonly at?: Time;
  /** Default: 20. */
  readonly steps?: number;
}

export interface LocateOptions {
  /** The zoom of the view to search. */
  readonly zoom: number | string;
  /** The k of z^k + c. Default: 2. */
  readonly power?: number;
  /** Default: 1,000,000. */
  readonly maxPeriod?: number;
}

export interface Miniature {
  readonly period: number;
  /** Whether it is only a bulb of a larger set. */
  readonly isBulb: boolean;
  /** An iteration limit that is high enough to draw the miniature set. */
  readonly iterations: number;
  /** A scene's `view` that frames it. */
  readonly view: { readonly center: string; readonly zoom: string; readonly rotate: number };
}

const MOST_STEPS = 1_000_000;
const HIGHEST_POWER = 64;
const DEEPEST_DECADES = 100_000;

function pointText(point: Point): string {
  checkValue('the point', point, 'point');
  return typeof point === 'object' ? `[${point.re}, ${point.im}]` : String(point);
}

/** As `orbit`, for a scene that the command has loaded. */
export function orbitIn(
  scene: LoadedScene,
  time: Time,
  point: string,
  steps: number,
): { re: number; im: number }[] {
  if (steps < 1 || steps > MOST_STEPS) {
    throw new UsageError(`an orbit has from 1 to ${MOST_STEPS} steps, not ${steps}.`);
  }
  const { dynamics } = mainPicture(frameAt(scene, secondsAt(time, scene)));
  return iterate(dynamics, approximate(parseComplex(point)), steps);
}

/** z1 … zN of a point such as `"-0.75+0.1i"`. It runs past the bailout, and ends at overflow. */
export function orbit(point: Point, options: OrbitOptions = {}): { re: number; im: number }[] {
  const text = pointText(point);
  checkOptions('orbit', options);
  const { scene, at = 0, steps = 20 } = options;
  const inside = scene ? unsealed(scene).scene : parseScene('mode: escape');
  return orbitIn(inside, at, text, steps);
}

/** The miniature set in the view around `point`, if there is one. `machine` gives the arithmetic of big numbers. */
export function locateWith(
  point: Point,
  options: LocateOptions,
  machine: () => MachineMaker,
  listener?: SearchListener,
): Miniature | undefined {
  const text = pointText(point);
  checkOptions('locate', options);
  checkValue('the option "zoom"', options.zoom, 'numeral');
  const { power = 2, maxPeriod = 1_000_000 } = options;
  if (power < 2 || power > HIGHEST_POWER) {
    throw new UsageError(`the power is from 2 to ${HIGHEST_POWER}, not ${power}.`);
  }
  const zoom = parseZoom(String(options.zoom));
  if (log10Of(zoom) > DEEPEST_DECADES) {
    throw new UsageError(`the zoom is at most 1e${DEEPEST_DECADES}. Search a wider view.`);
  }
  const found = findMiniature(
    { center: parseComplex(text), zoom, power, maxPeriod },
    machine(),
    listener,
  );
  return (
    found && {
      period: found.period,
      isBulb: found.isBulb,
      iterations: Math.min(found.iterations, LIMITS.iterations),
      view: { center: complexText(found.center), zoom: found.zoom, rotate: found.rotate },
    }
  );
}
