/** Every measure, under the name that `color.by` gives it. */
import { angle } from './angle.js';
import { binary, iterations, smooth } from './counts.js';
import { curvature } from './curvature.js';
import { multiplier, period } from './cycles.js';
import { distance } from './distance.js';
import type { Measure } from './measure.js';
import { stripes } from './stripes.js';
import { trap } from './trap.js';
import { triangle } from './triangle.js';

export const MEASURES = {
  smooth,
  iterations,
  binary,
  distance,
  stripes,
  triangle,
  curvature,
  trap,
  angle,
  period,
  multiplier,
};

export type MeasureName = keyof typeof MEASURES;

export const MEASURE_NAMES = Object.keys(MEASURES) as [MeasureName, ...MeasureName[]];

export const measureOf = (name: MeasureName): Measure => MEASURES[name];

export const isOfInside = (name: MeasureName): boolean => 'ofCycle' in measureOf(name);
