/** Every measure by its name, and what `color.by` holds: one of those, or a formula of them. */
import type { Formula } from '../../formula/tree.js';
import { curvature, stripes, triangle } from './averages.js';
import type { Measure } from './measure.js';
import { angle, binary, distance, iterations, multiplier, period, smooth } from './orbit-end.js';
import { root } from './root.js';
import { trap } from './trap.js';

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
  root,
  period,
  multiplier,
};

export type MeasureName = keyof typeof MEASURES;

export const MEASURE_NAMES = Object.keys(MEASURES) as [MeasureName, ...MeasureName[]];

export const measureOf = (name: MeasureName): Measure => MEASURES[name];

export const isOfInside = (name: MeasureName): boolean => 'ofCycle' in measureOf(name);

export interface ColorFormula {
  /** As typed, for messages. */
  readonly name: string;
  readonly formula: Formula;
  /** The names in the formula that are measures. A param hides a measure of the same name. */
  readonly measures: readonly MeasureName[];
}

export type Coloring = MeasureName | ColorFormula;

export const measuresUsedBy = (
  by: MeasureName | Pick<ColorFormula, 'measures'>,
): readonly MeasureName[] => (typeof by === 'string' ? [by] : by.measures);

/** Whether a coloring is a bare count, which is what `cycle: auto` fits. */
export const isCount = (by: MeasureName | object): boolean =>
  typeof by === 'string' && measureOf(by).unit === 'steps';

/** The default palette, if not the usual one. */
export const paletteFor = (by: Coloring): string | undefined =>
  typeof by === 'string' ? measureOf(by).palette : undefined;

/** Whether a coloring exists inside the set, and so not outside it. */
export const paintsInside = (by: Parameters<typeof measuresUsedBy>[0]): boolean =>
  measuresUsedBy(by).some(isOfInside);
