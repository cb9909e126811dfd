/** What `color.by` holds: a measure, or a formula of measures. */
import type { Formula } from '../../formula/tree.js';
import { isOfInside, measureOf, type MeasureName } from './table.js';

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
