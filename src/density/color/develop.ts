/**
 * Develops a film. The steps: hits, cut from plates or averaged with neighboring frames → block means →
 * levels → tone tables. Then each run of rows is denoised and turned into light.
 */
import { blackImage, CHANNELS, staleImage, WITH_ALPHA, type Image } from '../../image/image.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import type { Weighted } from '../../numeric/weighted.js';
import { isTranslucent, type DensityPicture } from '../picture.js';
import { fetchedFilm, type Cutout } from '../plates/fetch.js';
import { denoise, DENOISE_REACH } from './denoise.js';
import { byChannel, grainsOf, rowReader, type Film } from './film.js';
import { DEVELOPERS, toneTable, type Glide } from './light.js';
import { blockMeans } from './meter.js';
import { denoisedInTime, type Neighbor } from './temporal.js';
import { hitsAtLevels, shoulderOf } from './tone.js';

/** Reads runs of rows as planes, denoised as if the whole frame had been. */
function cleanReader(
  processor: Processor,
  film: Film,
  { grains, strength, heaviest }: { grains: readonly number[]; strength: number; heaviest: number },
): (top: number, rows: number) => Float32Array[] {
  const { arena } = processor;
  if (strength === 0) return (top, rows) => rowReader(arena, film, rows)(top, rows);
  const { width, height } = film.size;
  return (top, rows) => {
    const first = Math.max(0, top - DENOISE_REACH);
    const count = Math.min(height, top + rows + DENOISE_REACH) - first;
    return byChannel(film, rowReader(arena, film, count)(first, count))
      .flatMap((planes, n) =>
        denoise(processor, planes, { width, grain: grains[n]!, heaviest, strength }),
      )
      .map((plane) => plane.subarray((top - first) * width, (top - first + rows) * width));
  };
}

export interface Negative {
  readonly picture: DensityPicture;
  readonly size: Size;
  /** A `Film`'s hits, or the parts of plates that add up to those. */
  readonly hits: Float32Array | Cutout[];
  /** The most that one hit can weigh. */
  readonly heaviest: number;
  readonly neighbors?: readonly Weighted<readonly [Neighbor, Neighbor]>[];
  readonly glide?: Glide;
}

/**
 * Meters a frame's hits, and returns a function that turns a run of its `rows` into linear light. Both the
 * metering and that function allocate in the arena. `levels` are for a legend.
 */
export async function developer(
  processor: Processor,
  { picture, size, hits, heaviest, neighbors, glide = [] }: Negative,
): Promise<{ rows: (top: number, rows: number) => Image; levels: () => number[][] }> {
  const { arena } = processor;
  const { mode, color } = picture;
  const channels = isTranslucent(picture) ? WITH_ALPHA : CHANNELS;
  const isFetched = Array.isArray(hits);
  let film: Film = isFetched
    ? await fetchedFilm(processor, { mode, size }, hits)
    : { mode, size, hits };
  // Adjacent pixels share a plate's texels, and so some of their noise.
  const gap = isFetched ? 2 : 1;
  if (neighbors) {
    const grains = await arena.scope(() => grainsOf(processor, film));
    film = await denoisedInTime(processor, film, neighbors, { grains, strength: color.denoise });
  }
  const [blocks, grains] = await arena.scope(() =>
    Promise.all([
      blockMeans(processor, film),
      color.denoise > 0 ? grainsOf(processor, film, gap) : [],
    ]),
  );
  const responses = DEVELOPERS[mode].responses(blocks, color, glide);
  const tables = responses.map(({ level }) => toneTable(level));
  const shoulder = shoulderOf(color);
  const read = cleanReader(processor, film, { grains, strength: color.denoise, heaviest });
  // A palette may start on any color, but a frame that no orbit reaches is black, or its background.
  const empty = blocks.every((plane) => plane.every((mean) => mean === 0));

  const gains = responses.map(
    ({ white }, part) => (pow(2, color.exposure) * color.gains[part]!) / white,
  );

  function paint(top: number, rows: number): Image {
    const count = rows * size.width;
    if (empty && !color.background) return blackImage(arena, count, channels);
    const planes = read(top, rows);
    const toned = gains.map((scale, part) => ({
      count,
      density: planes[part]!,
      scale,
      tones: arena.floatsOf(tables[part]!),
      shoulder,
    }));
    const image = staleImage(arena, count, channels);
    DEVELOPERS[mode].paint(processor, { planes, toned, color }, image);
    return image;
  }
  const levels = (): number[][] =>
    responses.map((response, part) => hitsAtLevels(response, gains[part]!, shoulder));
  return { rows: paint, levels };
}
