// density → block means → levels → tone tables; then, for each run of rows, denoise → light
import type { Processor } from '../../kernel/backends/processor.js';
import type { DensityColor, DensityPicture, Size } from '../../timeline/frame.js';
import { blackImage, staleImage, type Image } from '../image.js';
import { loadPalette } from '../palette-lookup.js';
import { blockMeans } from './blocks.js';
import { denoise, DENOISE_REACH, grainOf } from './denoise.js';
import { rowReader, type Film } from './film.js';
import { channelKernel, flameKernel, LINEAR_TABLE, paletteKernel, toneTable } from './light.js';
import { meter } from './meter.js';
import { responseOf, shoulderOf, type Response } from './tone.js';

/** The level of a flame's highlights, in their strongest channel. */
const FLAME_HIGHLIGHTS = 1.2;

/** Mean colors are dim, so a flame is metered again on what is seen: color times toned density. */
function flameResponse([density, ...sums]: Float64Array[], color: DensityColor): Response {
  const { white, level } = responseOf(meter(density!), color);
  const seen = density!.map((mean, block) => {
    const strongest = Math.max(...sums.map((sum) => sum[block]!));
    return mean > 0 ? (strongest / mean) * level(mean / white) : 0;
  });
  const toned = density!.map((mean) => level(mean / white));
  const { high } = meter(seen);
  const gain = high > 0 ? (FLAME_HIGHLIGHTS * meter(toned).high) / high : 1;
  return { white, level: (share) => gain * level(share) };
}

/** Reads runs of rows as planes, denoised as if the whole frame had been. */
function cleanReader(
  processor: Processor,
  film: Film,
  strength: number,
): (top: number, rows: number) => Float64Array[] {
  if (strength === 0) return (top, rows) => rowReader(processor, film, rows)(top, rows);
  const { width, height } = film.size;
  const apart = film.mode === 'nebulabrot';
  const grains = (apart ? [0, 1, 2] : [0]).map((part) => grainOf(film, part));
  return (top, rows) => {
    const first = Math.max(0, top - DENOISE_REACH);
    const count = Math.min(height, top + rows + DENOISE_REACH) - first;
    const planes = rowReader(processor, film, count)(first, count);
    return grains
      .flatMap((grain, part) =>
        denoise(processor, apart ? [planes[part]!] : planes, { width, grain, strength }),
      )
      .map((plane) => plane.subarray((top - first) * width, (top - first + rows) * width));
  };
}

/**
 * Meters a frame's density, and returns what turns a run of its rows into linear light. Both take
 * room in the arena, but a run needs nothing there from before it.
 */
export function developer(
  processor: Processor,
  density: Float64Array,
  size: Size,
  { mode, color }: DensityPicture,
): (top: number, rows: number) => Image {
  const { arena } = processor;
  const film = { mode, size, density };
  const blocks = blockMeans(processor, film);
  const responses =
    mode === 'flame'
      ? [flameResponse(blocks, color)]
      : blocks.map((plane) => responseOf(meter(plane), color));
  const tables = responses.map(({ level }) => toneTable(level));
  const shoulder = shoulderOf(color);
  const read = cleanReader(processor, film, color.denoise);
  // A palette may start on any color, but a frame that no orbit reaches is black.
  const empty = blocks.every((plane) => plane.every((mean) => mean === 0));

  return (top, rows) => {
    const count = rows * size.width;
    if (empty) return blackImage(arena, count);
    const planes = read(top, rows);
    const toned = responses.map(({ white }, part) => ({
      count,
      density: planes[part]!,
      scale: (2 ** color.exposure * color.gains[part]!) / white,
      tones: arena.copyOf(tables[part]!),
      shoulder,
    }));
    const image = staleImage(arena, count);
    if (mode === 'buddhabrot') {
      const palette = loadPalette(processor, color.palette);
      processor.run(paletteKernel, { ...toned[0]!, ...image, palette });
      return image;
    }
    const [red, green, blue] = planes.slice(-3) as [Float64Array, Float64Array, Float64Array];
    const linear = arena.copyOf(LINEAR_TABLE);
    if (mode === 'flame')
      processor.run(flameKernel, { ...toned[0]!, ...image, red, green, blue, linear });
    else
      toned.forEach((part, channel) => {
        const light = image.light.subarray(channel * image.pitch);
        processor.run(channelKernel, { ...part, linear, light });
      });
    return image;
  };
}
