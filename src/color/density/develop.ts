// density → block means → levels → tone tables; then, for each run of rows, denoise → light
import type { Processor } from '../../kernel/backends/processor.js';
import { MODES } from '../../scene/modes/modes.js';
import { isTranslucent } from '../../timeline/alpha.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { blackImage, CHANNELS, staleImage, WITH_ALPHA, type Image } from '../image.js';
import { blockMeans } from './blocks.js';
import { denoise, DENOISE_REACH } from './denoise.js';
import { DEVELOPERS } from './developers.js';
import { rowReader, type Film } from './film.js';
import { grainsOf } from './grain.js';
import { toneTable } from './light.js';
import { shoulderOf } from './tone.js';

/** Reads runs of rows as planes, denoised as if the whole frame had been. */
function cleanReader(
  processor: Processor,
  film: Film,
  strength: number,
  grains: readonly number[],
): (top: number, rows: number) => Float64Array[] {
  if (strength === 0) return (top, rows) => rowReader(processor, film, rows)(top, rows);
  const { width, height } = film.size;
  const { channels } = MODES[film.mode];
  // Channels are smoothed apart, but a tint's planes must keep their proportions.
  const apart = channels > 1;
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
export async function developer(
  processor: Processor,
  density: Float64Array,
  size: Size,
  picture: DensityPicture,
): Promise<(top: number, rows: number) => Image> {
  const { arena } = processor;
  const { mode, color } = picture;
  const channels = isTranslucent(picture) ? WITH_ALPHA : CHANNELS;
  const film = { mode, size, density };
  const [blocks, grains] = await arena.scope(() =>
    Promise.all([blockMeans(processor, film), color.denoise > 0 ? grainsOf(processor, film) : []]),
  );
  const responses = DEVELOPERS[mode].responses(blocks, color);
  const tables = responses.map(({ level }) => toneTable(level));
  const shoulder = shoulderOf(color);
  const read = cleanReader(processor, film, color.denoise, grains);
  // A palette may start on any color, but a frame that no orbit reaches is black, or its background.
  const empty = blocks.every((plane) => plane.every((mean) => mean === 0));

  return (top, rows) => {
    const count = rows * size.width;
    if (empty && !color.background) return blackImage(arena, count, channels);
    const planes = read(top, rows);
    const toned = responses.map(({ white }, part) => ({
      count,
      density: planes[part]!,
      scale: (2 ** color.exposure * color.gains[part]!) / white,
      tones: arena.copyOf(tables[part]!),
      shoulder,
    }));
    const image = staleImage(arena, count, channels);
    DEVELOPERS[mode].paint(processor, { planes, toned, color }, image);
    return image;
  };
}
