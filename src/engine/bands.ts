/**
 * Streams a frame that is too large for memory through the compositor, in bands of rows:
 *
 *     pictures, band by band ─▶ the spill ─▶ glow's small copy
 *                                   └──────▶ motion blur ─▶ glow ─▶ overlays ─▶ encoding
 *
 * Each orbit is followed once, and the pixels are those of the whole frame. Without glow and motion blur, a
 * band is finished as soon as its pictures are, and nothing is spilled.
 */
import {
  colorsIn,
  discardBuffer,
  hasEffects,
  lightFor,
  bandOfBuffer,
  formatsIn,
  recycle,
  sharedFloats,
  valuesPerPixel,
  type Effects,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { rowsBlurredIn } from '../image/motion-blur.js';
import type { Shrunk } from '../image/shrink.js';
import {
  bandsOf,
  cutRows,
  rowInBand,
  rowsIn,
  widened,
  type Band,
  type Tile,
} from '../image/tile.js';
import { LIMITS } from '../keys/limits.js';
import type { Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
import { composed, type Source } from './compositor.js';
import { inOrder } from './concurrency.js';
import type { Runner } from './runner.js';

/** Holds a frame's light outside memory. Positions are in bytes. */
export interface Spill {
  write(position: number, data: ArrayBufferView): Promise<void>;
  read(position: number, into: ArrayBufferView): Promise<void>;
}

/** Some finished rows of a frame, in some of its formats. */
export type Rows = readonly [Tile, FrameBuffer];

/** A frame, and how it is cut. */
export interface Print {
  readonly size: Size;
  readonly effects: Effects;
  readonly formats: Formats;
  /** The rows of a tile, which is half a band. It is even. */
  readonly tileRows: number;
}

/** Whether some rows cannot be finished without the light of others. */
export const spills = ({ effects, formats }: Print): boolean =>
  Boolean(effects.flow ?? effects.glow) && colorsIn(formats).length > 0;

/** The most rows that one job may hold, and how many of those motion blur takes on each side of a tile. */
function roomFor({ size, effects: { flow } }: Print): { most: number; margin: number } {
  const most = Math.floor(LIMITS.blurredPixels / size.width);
  return { most, margin: flow ? rowsBlurredIn(flow, size) : 0 };
}

/** Thinner tiles would be almost all margin. */
const LEAST_BLURRED_ROWS = 16;

/** By what factor a frame's motion blur reaches further than one job can hold. At most 1 if it fits. */
export function blurExcess(print: Print): number {
  const { most, margin } = roomFor(print);
  return print.size.height <= most ? 0 : (2 * margin) / (most - LEAST_BLURRED_ROWS);
}

/** A cross-fade of pictures as the sources of its bands, and the formats to ask those for. */
export function bandSources(
  { size, effects, formats, tileRows }: Print,
  pictures: readonly Weighted<(band: Band) => Source>[],
): { bands: Band[]; sourceOf: (band: Band) => Source; formats: Formats } {
  const colors = colorsIn(formats);
  // Dither depends on a pixel's place in the frame, which the sum of a band's pictures does not know.
  const needsLight = colors.length > 0 && (pictures.length > 1 || hasEffects(effects));
  return {
    bands: bandsOf(size.height, tileRows),
    formats: needsLight
      ? [lightFor(colors), ...formats.filter((format) => format === 'numbers')]
      : formats,
    sourceOf(band) {
      const box = { left: 0, top: 0, width: size.width, height: rowsIn(band) };
      const sources = pictures.map(({ weight, value }) => ({ weight, box, value: value(band) }));
      return composed({ size: { width: box.width, height: box.height }, sources, effects: {} });
    },
  };
}

/** The steps that follow the pictures of one frame. */
export class Finisher {
  private readonly colors: Formats;
  private readonly light: 'light' | 'lightAndAlpha';

  constructor(
    private readonly print: Print,
    private readonly runner: Runner,
    private readonly spill: Spill,
  ) {
    this.colors = colorsIn(print.formats);
    this.light = lightFor(this.colors);
  }

  /** Takes a band's buffer, and yields what can be finished of it at once. */
  async *take(band: Band, buffer: FrameBuffer): AsyncGenerator<Rows> {
    const { print, light } = this;
    const { [light]: image, ...ready } = buffer;
    const parts = (whole: FrameBuffer): Rows[] =>
      band.map((tile) => {
        const rows = [{ ...tile, top: rowInBand(band, tile.top) }];
        return [tile, bandOfBuffer(whole, rowsIn(band), rows, formatsIn(whole))];
      });
    if (formatsIn(ready).length > 0) yield* parts(ready);
    if (image && spills(print)) {
      for (const [position, floats] of this.placesOf(band, image))
        await this.spill.write(position, floats);
    } else if (image) {
      const finishing = parts({ [light]: image }).map(async ([tile, part]): Promise<Rows> => [
        tile,
        await this.composite(tile, tile, part[light]!),
      ]);
      yield* await Promise.all(finishing);
    }
    discardBuffer(buffer);
  }

  /** Once every band has been taken, yields the rest. `advance` hears of each further share that is done. */
  async *rest(advance: (share: number) => void): AsyncGenerator<Rows> {
    const { print, runner, light } = this;
    if (!spills(print)) return;
    const { size, effects } = print;
    const { most, margin } = roomFor(print);
    // Margins are blurred again for each tile, so a tile is as tall as both of them if it can be.
    const wanted = Math.max(print.tileRows, 2 * margin);
    const rows = size.height <= most ? wanted : Math.min(wanted, most - 2 * margin);
    const tiles = cutRows(size.height, rows);
    const ahead = (): number =>
      Math.max(1, Math.min(runner.threads + 1, Math.floor(most / (rows + 2 * margin))));
    const share = 1 / tiles.length / (effects.glow ? 2 : 1);

    let shrunk: Shrunk | undefined;
    const blurred = async (tile: Tile): Promise<Float32Array> => {
      const held = widened(tile, margin, size.height);
      const sharp = await this.read(held);
      if (!effects.flow) return sharp;
      return (await this.composite(tile, held, sharp, { flow: effects.flow }, [light]))[light]!;
    };
    for await (const [tile, image] of inOrder(effects.glow ? tiles : [], ahead, blurred)) {
      shrunk = await runner.run({ kind: 'shrink', size, tile, light: image, earlier: shrunk });
      recycle(image);
      advance(share);
    }

    const finished = async (tile: Tile): Promise<FrameBuffer> => {
      const held = widened(tile, margin, size.height);
      return this.composite(tile, held, await this.read(held), effects, this.colors, shrunk?.small);
    };
    for await (const rowsDone of inOrder(tiles, ahead, finished)) {
      yield rowsDone;
      advance(share);
    }
  }

  /** Finishes a tile from the image of the `held` rows, which it frees. */
  private async composite(
    tile: Tile,
    held: Tile,
    image: Float32Array,
    effects = this.print.effects,
    formats = this.colors,
    small?: Float32Array,
  ): Promise<FrameBuffer> {
    const { size } = this.print;
    const box = { left: 0, top: held.top, width: size.width, height: held.rows };
    const images = [{ weight: 1, box, value: image }];
    const band = { tile, held, small };
    const rows = await this.runner.run({
      kind: 'composite',
      size,
      formats,
      ...effects,
      images,
      band,
    });
    recycle(image);
    return rows;
  }

  private async read(tile: Tile): Promise<Float32Array> {
    const image = sharedFloats(valuesPerPixel(this.light) * tile.rows * this.print.size.width);
    for (const [position, floats] of this.placesOf([tile], image))
      await this.spill.read(position, floats);
    return image;
  }

  /** The runs of a band's packed image, with their places in the spill, which is the frame's packed image. */
  private *placesOf(band: Band, image: Float32Array): Generator<[number, Float32Array]> {
    const { width, height } = this.print.size;
    let start = 0;
    for (let plane = 0; plane < valuesPerPixel(this.light); plane++)
      for (const { top, rows } of band) {
        const position = (plane * height + top) * width * image.BYTES_PER_ELEMENT;
        yield [position, image.subarray(start, (start += rows * width))];
      }
  }
}
