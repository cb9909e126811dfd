/**
 * Resamples a frame from the exponential map: where its pixels lie in the mipmap, and the fetch of
 * each tile.
 */
import { CHANNELS, staleImage, WITH_ALPHA, type Image } from '../../../image/image.js';
import type { Tile } from '../../../image/tile.js';
import { aligned } from '../../../kernel/backends/arena.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import { pow } from '../../../numeric/pow.js';
import type { Size } from '../../../numeric/size.js';
import { axisValues, screenPointOf, squareAxesOf } from '../../../picture/camera.js';
import type { View } from '../../../picture/picture.js';
import { squareGrid } from '../../sampling/shifts.js';
import {
  ownRadius,
  rowAt,
  rowsInView,
  rowsPerOctave,
  type Footprint,
  type Strip,
} from './geometry.js';
import { resampleKernel, SQUARE, type TexelKind } from './resample-kernel.js';
import { rowTableLength, rowTableOf, type HeldLevel, type Scale } from './row-table.js';

/** All that a frame reads of a strip. */
export interface Sight {
  readonly strip: Strip;
  readonly footprint: Footprint;
  readonly sharp: boolean;
  /** Whether the strip has alpha, and the frame needs it. */
  readonly hasAlpha: boolean;
  readonly view: Pick<View, 'rotate' | 'flip'>;
  readonly levels: readonly HeldLevel[];
}

function scaleOf({ strip, footprint, levels, sharp }: Sight): Scale {
  const finest = levels[0]!.level;
  const [inner, outer] = rowsInView(strip, footprint);
  // Rows of every level begin at the origin.
  const unit = pow(2, strip.coarsestLevel);
  const [origin, perRow] = [unit * Math.floor(inner / unit), pow(2, 1 - finest)];
  const entryAt = (row: number): number => (row - origin) * perRow;
  return {
    origin,
    entriesPerLog: (rowsPerOctave(strip) * perRow) / Math.LN2,
    entryAtOnePixel: entryAt(rowAt(strip, footprint, 1)),
    lastEntry: Math.ceil(entryAt(outer)),
    finestEntry: Math.round(entryAt(rowAt(strip, footprint, ownRadius(strip, finest, sharp)))),
    levelsPerEntry: Math.fround(1 / (rowsPerOctave(strip) * perRow)),
    lastFineLevel: levels.length - 2,
  };
}

const kindsIn = ({ hasAlpha }: Sight): TexelKind[] => (hasAlpha ? ['light', 'alpha'] : ['light']);

/** The scratch space that a `resampler` takes besides its tiles, with room for its short arrays. */
export const resamplerBytes = (sight: Sight): number =>
  4 * rowTableLength(scaleOf(sight)) * kindsIn(sight).length + 2 ** 14;

/** How far up the screen a tile lies from the anchor, measured in the pixels of the frame `other`. */
export function heightInPlane(sight: Sight, size: Size, { top, rows }: Tile, other: Sight): number {
  const { anchor, pixelOctave } = sight.footprint;
  const pixels = (size.height - rows) / 2 - top - screenPointOf(sight.view, anchor)[1];
  return pixels * pow(2, pixelOctave - other.footprint.pixelOctave);
}

/** A function that gives the light of a frame's tiles. The processor must be on the strip's heap. */
export function resampler(processor: Processor, size: Size, sight: Sight): (tile: Tile) => Image {
  const { arena } = processor;
  const { strip, footprint, levels } = sight;
  const shifts = squareGrid(sight.sharp ? 2 : 1);
  const fixed = {
    ...scaleOf(sight),
    shifts: arena.floatsOf(shifts.flat()),
    shiftCount: shifts.length,
    weight: 1 / shifts.length,
    heap: arena.floatsAt(0),
    columns: size.width,
    lastSquare: aligned(size.width, SQUARE) - SQUARE,
    left: 0.5 - size.width / 2,
    ...axisValues(squareAxesOf(sight.view, 1)),
    anchorRe: footprint.anchor.re,
    anchorIm: footprint.anchor.im,
    finestColumns: strip.columns / pow(2, levels[0]!.level),
  };
  const runs = kindsIn(sight).map((kind) => {
    const table = rowTableOf(processor, sight, fixed, kind);
    return processor.load(resampleKernel, kind, { ...fixed, table });
  });
  return ({ top, rows }) => {
    const image = staleImage(arena, rows * size.width, sight.hasAlpha ? WITH_ALPHA : CHANNELS);
    runs.forEach((run, n) => {
      const light = image.light.subarray(n * CHANNELS * image.pitch);
      run({ ...image, light, rows, top: size.height / 2 - top - 0.5 });
    });
    return image;
  };
}
