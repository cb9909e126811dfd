/**
 * What a band's cells hold: each layer's place in its palette and, for shading, a slope, but no color,
 * so that a band can be painted again when a palette or the light moves.
 */
import type { MeasureName } from '../../../kernel/measures/table.js';
import { followsZoom } from '../../color/look-shape.js';
import type { BandShape } from './geometry.js';

export type CellPart =
  | { readonly kind: 'position'; readonly layer: number }
  /** A formula that uses the distance depends on the pixel's size, so cells store its measures instead. */
  | { readonly kind: 'value'; readonly layer: number; readonly measure: MeasureName }
  | { readonly kind: 'slope'; readonly axis: number }
  | { readonly kind: 'count' };

type Layers = readonly {
  readonly by: MeasureName | { readonly measures: readonly MeasureName[] };
}[];

function colorParts(layers: Layers): CellPart[] {
  return layers.flatMap(({ by }, layer): CellPart[] =>
    typeof by !== 'string' && followsZoom(by)
      ? by.measures.map((measure) => ({ kind: 'value', layer, measure }))
      : [{ kind: 'position', layer }],
  );
}

/** The parts of a cell, in the order of their planes. */
export const cellParts = (
  layers: Layers,
  { shaded, counted }: Pick<BandShape, 'shaded' | 'counted'>,
): CellPart[] => [
  ...colorParts(layers),
  ...(shaded ? [0, 1] : []).map((axis) => ({ kind: 'slope', axis }) as const),
  ...(counted ? [{ kind: 'count' } as const] : []),
];
