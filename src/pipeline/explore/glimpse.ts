/** A small picture of the Mandelbrot set, as counts, and what it shows. */
import { renderOne } from '../../clip/frames.js';
import { selectTimes } from '../../clip/selection.js';
import type { Runner } from '../../engine/runner.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { powerOfTen } from '../../numeric/decimal-text.js';
import { roundedSum } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import { parseScene } from '../../timeline/load.js';

export const SIDE = 96;

export interface Viewpoint {
  readonly center: ExactComplex;
  /** log10 of the zoom. */
  readonly depth: number;
  readonly rotate?: number;
  readonly iterations: number;
}

export interface Glimpse extends Viewpoint {
  /** Smooth counts, row by row. Infinity is inside. */
  readonly counts: Float64Array;
}

export async function glimpse(viewpoint: Viewpoint, runner: Runner): Promise<Glimpse> {
  const { center, depth, rotate, iterations } = viewpoint;
  const view = { center, zoom: powerOfTen(depth), rotate };
  const scene = parseScene(
    JSON.stringify({ size: `${SIDE}x${SIDE}`, antialias: 1, iterations, view }),
  );
  const { numbers } = await renderOne({ ...selectTimes(scene, [0]), formats: ['numbers'] }, runner);
  return { ...viewpoint, counts: numbers! };
}

/** Pixels from the left, and from the top. */
export interface Pixel {
  readonly x: number;
  readonly y: number;
}

/** Digits of a center beyond its depth. */
const SPARE_PLACES = 8;

/** The point at a pixel of a glimpse that is not turned. */
export function pointOf({ center, depth }: Viewpoint, { x, y }: Pixel): ExactComplex {
  const decades = Math.floor(depth);
  const pixel = 4 / SIDE / pow(10, depth - decades);
  const along = (from: string, pixels: number): string =>
    roundedSum(
      from,
      `${(pixels * pixel).toFixed(SPARE_PLACES)}e${-decades}`,
      decades + SPARE_PLACES,
    );
  return { re: along(center.re, x + 0.5 - SIDE / 2), im: along(center.im, SIDE / 2 - y - 0.5) };
}

export function quantileOf({ counts }: Glimpse, share: number): number {
  const sorted = counts.filter(Number.isFinite).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? Infinity;
}

/**
 * Away from the set, counts are nearly harmonic: a pixel is close to the mean of its neighbors. A pixel is
 * detail if its Laplacian exceeds this share of the slope.
 */
const LEAST_BEND = 0.3;

/** Whether the set's edge passes by a pixel. */
export function isDetail({ counts }: Glimpse, { x, y }: Pixel): boolean {
  const at = y * SIDE + x;
  const around = counts[at - 1]! + counts[at + 1]! + counts[at - SIDE]! + counts[at + SIDE]!;
  const slope = Math.hypot(
    counts[at + 1]! - counts[at - 1]!,
    counts[at + SIDE]! - counts[at - SIDE]!,
  );
  return Math.abs(around - 4 * counts[at]!) > LEAST_BEND * slope + 1e-3;
}

/** The shares of a square of pixels that are detail, and that are inside. The rest is smooth. */
export function textureOf(
  seen: Glimpse,
  middle: Pixel = { x: SIDE / 2, y: SIDE / 2 },
  reach = SIDE / 2 - 2,
): { detail: number; inside: number } {
  let [detail, inside] = [0, 0];
  for (let y = middle.y - reach; y <= middle.y + reach; y++) {
    for (let x = middle.x - reach; x <= middle.x + reach; x++) {
      if (!Number.isFinite(seen.counts[y * SIDE + x])) inside++;
      else if (isDetail(seen, { x, y })) detail++;
    }
  }
  const pixels = (2 * reach + 1) ** 2;
  return { detail: detail / pixels, inside: inside / pixels };
}
