/** Every measure, under the name that `color.by` gives it. */
import { binary, iterations, smooth } from './counts.js';
import { distance } from './distance.js';
import type { Measure } from './measure.js';
import { stripes } from './stripes.js';
import { trap } from './trap.js';

export const MEASURES = {
  smooth,
  iterations,
  binary,
  distance,
  stripes,
  trap,
};

export type MeasureName = keyof typeof MEASURES;

export const MEASURE_NAMES = Object.keys(MEASURES) as [MeasureName, ...MeasureName[]];

export const measureOf = (name: MeasureName): Measure => MEASURES[name];
