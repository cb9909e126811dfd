import { locateWith, type LocateOptions, type Miniature, type Point } from '../api/points.js';
import { quickestMachine } from '../kernel/backends/native/gmp.js';

/** The miniature set in the view around `point`, if there is one. */
export const locate = (point: Point, options: LocateOptions): Miniature | undefined =>
  locateWith(point, options, quickestMachine);
