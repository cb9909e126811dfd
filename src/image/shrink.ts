/** Makes glow's small copy of a frame from its bands, with the very sums that `resized` takes of a whole frame. */
import type { Processor } from '../kernel/backends/processor.js';
import type { Size } from '../numeric/size.js';
import { gridOf, SHRINKING } from './glow.js';
import {
  addImage,
  blackImage,
  CHANNELS,
  copyImage,
  packedImage,
  packedCopy,
  partOf,
  staleImage,
} from './image.js';
import { tapsOf, withWidth } from './resize.js';
import type { Tile } from './tile.js';

/** The small copy, as far as the bands so far have made it. Both images are packed. */
export interface Shrunk {
  readonly small: Float32Array;
  /** The rows of the copy that the next band adds to, from the row `top` on, still at the frame's width. */
  readonly unfinished: Float32Array;
  readonly top: number;
}

export interface Shrinking {
  readonly size: Size;
  readonly tile: Tile;
  /** The tile's image, packed. */
  readonly light: Float32Array;
  /** What the rows above the tile gave. */
  readonly earlier: Shrunk | undefined;
}

export function shrink(processor: Processor, { size, tile, light, earlier }: Shrinking): Shrunk {
  const { arena } = processor;
  const { width } = size;
  const grid = gridOf(size, 0);
  const { taps, firsts, weights } = tapsOf(size.height, grid.height, SHRINKING);
  const bottom = tile.top + tile.rows;
  const top = earlier?.top ?? 0;
  const rows = firsts.findLastIndex((first) => first < bottom) + 1 - top;

  const sums = blackImage(arena, rows * width);
  if (earlier) copyImage(sums, packedImage(earlier.unfinished, CHANNELS));
  const band = packedImage(light, light.length / (tile.rows * width));
  const line = staleImage(arena, width);
  for (let y = 0; y < tile.rows; y++) {
    copyImage(line, partOf(band, y * width, width));
    for (let row = 0; row < rows; row++) {
      const tap = tile.top + y - firsts[top + row]!;
      if (tap < 0 || tap >= taps) continue;
      addImage(processor, partOf(sums, row * width, width), line, {
        weight: weights[tap * grid.height + top + row]!,
      });
    }
  }

  const small = earlier?.small ?? new Float32Array(CHANNELS * grid.width * grid.height);
  const narrow = withWidth(processor, { ...sums, width, height: rows }, grid.width, SHRINKING);
  copyImage(partOf(packedImage(small, CHANNELS), top * grid.width, narrow.count), narrow);
  const finished = firsts.findLastIndex((first) => first + taps <= bottom) + 1 - top;
  const unfinished = packedCopy(partOf(sums, finished * width, (rows - finished) * width));
  return { small, unfinished, top: top + finished };
}
