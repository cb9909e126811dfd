/** The layout of a picture's histogram. See `HistogramShape`. */
import type { Size } from '../../numeric/size.js';
import { COLOR_LEVELS, type HistogramShape } from '../kernels/hits.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';
import type { SampleRange, SamplingMap } from './sampling-map.js';
import { symmetryOf } from './symmetry.js';

interface OrbitClass {
  /** The least escape count. */
  readonly start: number;
  /** 1 for each channel that counts this class of orbits, and 0 for the others. */
  readonly members: readonly number[];
}

/**
 * The ranges of escape counts that are counted by the same set of channels. Undefined if classes do not
 * apply, in which case each plane has a sum of its own.
 */
export function classesOf({ channels }: DensityPicture): OrbitClass[] | undefined {
  if (channels.length === 1 || channels.some(({ orbits }) => orbits === 'bounded')) return;
  const edges = channels.flatMap(({ minIterations, iterations }) => [
    Math.max(1, Math.ceil(minIterations)),
    Math.floor(iterations) + 1,
  ]);
  const classes = [...new Set(edges)]
    .sort((a, b) => a - b)
    .map((start) => ({
      start,
      members: channels.map((own) => Number(start >= own.minIterations && start <= own.iterations)),
    }));
  const counted = classes.filter(({ members }) => members.includes(1));
  return counted.length > 0 ? counted : classes.slice(0, 1);
}

export interface Layout extends HistogramShape {
  readonly columns: number;
  readonly rows: number;
}

export function layoutOf(picture: DensityPicture, { width, height }: Size): Layout {
  const [symmetry, classes] = [symmetryOf(picture), classesOf(picture)];
  return {
    symmetry,
    classes: classes?.length ?? 1,
    depth: classes ? 1 : MODES[picture.mode].planes,
    columns: symmetry === 'columns' ? Math.ceil(width / 2) : width,
    rows: symmetry === 'rows' ? Math.ceil(height / 2) : height,
  };
}

export function histogramLength(picture: DensityPicture, size: Size): number {
  const { classes, depth, columns, rows } = layoutOf(picture, size);
  return classes * depth * columns * rows;
}

/** Doubles hold whole numbers exactly up to this. */
const EXACT = 2 ** 53;

/**
 * Whether a range's histogram may have been rounded. Sums only grow, so checking their final values is
 * enough.
 */
export function overflows(
  { picture, map }: { readonly picture: DensityPicture; readonly map: SamplingMap },
  { from, to }: SampleRange,
  histogram: Float64Array,
): boolean {
  const mostWeight = (to - from) / map.mass + map.weights.reduce((a, b) => a + b, 0);
  const mostHits = 2 * picture.dynamics.iterations * (picture.domain ? COLOR_LEVELS : 1);
  return mostWeight * mostHits >= EXACT && histogram.some((sum) => sum >= EXACT);
}
