import { DISTANCE_EXPONENT, lookOf } from '../../color/escape-color.js';
import { blackPlanes, stalePlanes, type Planes } from '../../color/planes.js';
import { copyInto, type Arena } from '../../kernel/arena.js';
import { COLUMNS_PER_ROW } from '../../kernel/strip.js';
import type { EscapePicture } from '../../timeline/frame.js';
import { axesOf } from '../camera.js';
import type { Canvas } from '../escape/antialias.js';
import { pixelCenters, type Tile } from '../tile.js';
import { partsPerCell, type Band } from './band.js';
import { cellsIn, hubRadius, rowsToMatch, type Footprint } from './geometry.js';
import { resampleKernel, TAPS } from './resample-kernel.js';

/** Cells along a pixel's side beyond which the taps see no difference, so a band can be thinned. */
const ENOUGH_CELLS = 2.5;

/** Copies a band at a lower resolution, by picking evenly among its rows and columns. */
function thin({ rows, cells }: Band, keptRows: number, into: Float32Array, parts: number): void {
  if (keptRows === rows) {
    copyInto(into, cells);
    return;
  }
  const pick = (kept: number): number => Math.floor(((kept + 0.5) * rows) / keptRows);
  const sources = new Int32Array(COLUMNS_PER_ROW * keptRows * parts);
  for (let n = 0; n < sources.length; n++)
    sources[n] = pick(Math.floor(n / parts)) * parts + (n % parts);
  for (let row = 0; row < keptRows; row++) {
    const [from, to] = [pick(row) * COLUMNS_PER_ROW * rows * parts, row * sources.length];
    for (let n = 0; n < sources.length; n++) into[to + n] = cells[from + sources[n]!]!;
  }
}

/** The bands in the arena, with the table that `BAND` describes. */
function load(
  arena: Arena,
  strip: readonly Band[],
  footprint: Footprint,
): { bands: Float64Array; cells: Float32Array } {
  const parts = partsPerCell(strip[0]!.shaded);
  let total = 0;
  const entries = strip.map((band, n) => {
    const cellsPerPixel = band.rows / rowsToMatch(footprint, footprint.first + n);
    const stride = 2 ** Math.max(0, Math.floor(Math.log2(cellsPerPixel / ENOUGH_CELLS)));
    const [start, rows] = [total, Math.ceil(band.rows / stride)];
    total += cellsIn(rows);
    return { band, start, rows, cellsPerPixel };
  });
  const cells = arena.allocate('f32', total * parts);
  for (const { band, start, rows } of entries)
    thin(band, rows, cells.subarray(start * parts), parts);
  const table = entries.flatMap(({ start, rows, cellsPerPixel }) => [
    start,
    rows,
    cellsPerPixel ** DISTANCE_EXPONENT,
    cellsPerPixel,
  ]);
  return { bands: arena.copyOf(table), cells };
}

/** The pixels around the anchor, sampled afresh at all their taps. */
async function hubOf(
  { processor: { arena }, size, sample, paint }: Canvas,
  [anchorU, anchorV]: Footprint['onScreen'],
): Promise<{ pixels: number[]; light: Planes }> {
  const radius = hubRadius(size);
  const span = (middle: number, length: number): number[] =>
    Array.from(
      { length: Math.ceil(2 * radius) + 2 },
      (_, n) => Math.floor(middle - radius) + n,
    ).filter((n) => n >= 0 && n < length);
  const [pixels, u, v]: [number[], number[], number[]] = [[], [], []];
  for (const y of span(size.height / 2 - anchorV, size.height)) {
    for (const x of span(size.width / 2 + anchorU, size.width)) {
      const [across, up] = [x + 0.5 - size.width / 2, size.height / 2 - y - 0.5];
      if (Math.hypot(across - anchorU, up - anchorV) >= radius) continue;
      pixels.push(y * size.width + x);
      u.push(...TAPS.map(([shift]) => across + shift));
      v.push(...TAPS.map(([, shift]) => up + shift));
    }
  }
  const light = blackPlanes(arena, u.length);
  const points = { count: u.length, u: arena.copyOf(u), v: arena.copyOf(v) };
  await sample(points, [[0, 0]], (field) => paint(field, light, 1 / TAPS.length));
  return { pixels, light };
}

/** A function that gives the light of a frame's tiles, from the bands of its footprint. */
export async function resampler(
  canvas: Canvas,
  { view, color }: EscapePicture,
  footprint: Footprint,
  strip: readonly Band[],
): Promise<(tile: Tile) => Planes> {
  const { processor, size } = canvas;
  const { arena } = processor;
  const hub = await hubOf(canvas, footprint.onScreen);
  const { shape, look } = lookOf(arena, color);
  const run = processor.load(resampleKernel, { ...shape, shaded: strip[0]!.shaded });
  const { across, up } = axesOf(view, 1);
  const fixed = {
    ...look,
    ...load(arena, strip, footprint),
    taps: arena.copyOf(TAPS.flat()),
    acrossRe: across.re,
    acrossIm: across.im,
    upRe: up.re,
    upIm: up.im,
    anchorRe: footprint.anchor.re,
    anchorIm: footprint.anchor.im,
    bandAtOnePixel: footprint.bandAtOnePixel - footprint.first,
    bandCount: strip.length,
  };

  return (tile) => {
    const centers = pixelCenters(processor, size, tile);
    const light = stalePlanes(arena, centers.count);
    run({ ...fixed, ...centers, ...light });
    hub.pixels.forEach((pixel, n) => {
      const at = pixel - tile.top * size.width;
      if (at < 0 || at >= centers.count) return;
      for (const channel of ['red', 'green', 'blue'] as const) {
        light[channel][at] = hub.light[channel]
          .subarray(n * TAPS.length, (n + 1) * TAPS.length)
          .reduce((a, b) => a + b);
      }
    });
    return light;
  };
}
