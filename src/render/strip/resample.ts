/**
 * Resamples a frame from the exponential map: where its pixels lie in the mipmap, and the fetch of
 * each tile.
 */
import { CHANNELS, staleImage, WITH_ALPHA, type Image } from '../../color/image.js';
import { aligned } from '../../kernel/backends/arena.js';
import { BLOCK_ALIGNMENT } from '../../kernel/backends/heap.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { Size, View } from '../../timeline/frame.js';
import { axisValues, screenPointOf, squareAxesOf } from '../camera.js';
import { squareGrid } from '../escape/shifts.js';
import type { Tile } from '../tile.js';
import {
  ownRadius,
  rowAt,
  rowsInView,
  rowsPerOctave,
  tierOf,
  type Footprint,
  type LevelInView,
  type Strip,
} from './geometry.js';
import { ENTRY, resampleKernel, SQUARE, type SCALE, type TexelKind } from './resample-kernel.js';
import { rowLength, TEXEL_BYTES } from './texel.js';

/** All that a frame reads of a strip. */
export interface Sight {
  readonly strip: Strip;
  readonly footprint: Footprint;
  readonly sharp: boolean;
  /** Whether the strip has alpha, and the frame needs it. */
  readonly hasAlpha: boolean;
  readonly view: Pick<View, 'rotate' | 'flip'>;
  /** With the heap's address of each band's texels. */
  readonly levels: readonly (LevelInView & { readonly texels: readonly number[] })[];
}

/** The row of level 0 at which the table begins, and what `SCALE` names. */
function scaleOf({
  strip,
  footprint,
  levels,
  sharp,
}: Sight): Record<keyof typeof SCALE | 'origin', number> {
  const finest = levels[0]!.level;
  const [inner, outer] = rowsInView(strip, footprint);
  // Rows of every level begin at the origin.
  const unit = 2 ** strip.coarsestLevel;
  const [origin, perRow] = [unit * Math.floor(inner / unit), 2 ** (1 - finest)];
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

/** Where each row of a level in view begins, and which of those rows is the table's first. */
function rowsOf(
  { strip, levels }: Sight,
  index: number,
  origin: number,
  kind: TexelKind,
): { starts: Float32Array; first: number } {
  const { level, first, texels } = levels[index]!;
  const [rows, bytes] = [
    tierOf(strip, level).height / 2 ** level,
    TEXEL_BYTES * rowLength(strip.columns / 2 ** level),
  ];
  const starts = new Float32Array(rows * texels.length);
  const skipped = kind === 'alpha' ? rows : 0;
  texels.forEach((address, band) => {
    for (let row = 0; row < rows; row++)
      starts[band * rows + row] = (address + (skipped + row) * bytes) / BLOCK_ALIGNMENT;
  });
  return { starts, first: (origin / 2 ** level - first * rows) | 0 };
}

function tableOf(sight: Sight, kind: TexelKind): Float32Array {
  const table = new Float32Array(tableLength(sight));
  const { origin, finestEntry, levelsPerEntry, lastFineLevel } = scaleOf(sight);
  const levels = sight.levels.map((_, index) => rowsOf(sight, index, origin, kind));
  const parts = new Float32Array(ENTRY);
  for (let [entry, last] = [0, -1]; entry < table.length / ENTRY; entry++) {
    // Rounded as the kernel rounds it, so that both choose the same level.
    const detail = Math.fround((finestEntry - entry) * levelsPerEntry);
    const fine = Math.max(0, Math.min(lastFineLevel, detail)) | 0;
    // Most entries are those of coarse levels, and the same as the last.
    const changes = fine !== last || (entry & ((1 << fine) - 1)) === 0;
    for (let part = 0; changes && part < ENTRY; part++) {
      const level = fine + (part >> 1);
      const { starts, first } = levels[level]!;
      const row = first + ((entry - (1 << level)) >> (level + 1)) + (part & 1);
      parts[part] = starts[Math.max(0, Math.min(starts.length - 1, row))]!;
    }
    for (let part = 0; part < ENTRY; part++) table[entry * ENTRY + part] = parts[part]!;
    last = fine;
  }
  return table;
}

const tableLength = (sight: Sight): number => ENTRY * (scaleOf(sight).lastEntry + 1);

const kindsIn = ({ hasAlpha }: Sight): TexelKind[] => (hasAlpha ? ['light', 'alpha'] : ['light']);

/** The scratch space that a `resampler` takes besides its tiles, with room for its short arrays. */
export const resamplerBytes = (sight: Sight): number =>
  4 * tableLength(sight) * kindsIn(sight).length + 2 ** 14;

/** How far up the screen a tile lies from the anchor, in the pixels of another frame. */
export function heightInPlane(sight: Sight, size: Size, { top, rows }: Tile, other: Sight): number {
  const { anchor, pixelOctave } = sight.footprint;
  const pixels = (size.height - rows) / 2 - top - screenPointOf(sight.view, anchor)[1];
  return pixels * 2 ** (pixelOctave - other.footprint.pixelOctave);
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
    finestColumns: strip.columns / 2 ** levels[0]!.level,
  };
  const runs = kindsIn(sight).map((kind) => {
    const table = arena.floatsOf(tableOf(sight, kind));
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
