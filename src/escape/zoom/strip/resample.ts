/**
 * Resamples a frame from the exponential map: where its pixels lie in the mipmap, the table by which
 * they find its rows (see `ENTRY`), and the fetch of each tile.
 */
import { CHANNELS, inFloats, staleImage, WITH_ALPHA, type Image } from '../../../image/image.js';
import type { Tile } from '../../../image/tile.js';
import { aligned } from '../../../kernel/backends/arena.js';
import { BLOCK_ALIGNMENT } from '../../../kernel/backends/heap.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import { kernel } from '../../../kernel/language/builder.js';
import { powerOfTwo } from '../../../kernel/language/elementary.js';
import { pow } from '../../../numeric/pow.js';
import type { Size } from '../../../numeric/size.js';
import { axisValues, screenPointOf, squareAxesOf } from '../../../picture/camera.js';
import type { View } from '../../../picture/picture.js';
import { squareGrid } from '../../sampling/sample-points.js';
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
import {
  detailAt,
  ENTRY,
  resampleKernel,
  SCALE,
  SQUARE,
  type TexelKind,
} from './resample-kernel.js';
import { rowLength, WORD_BYTES, type TexelFormat } from './texel.js';

/** A level in view, with the heap address of each band's texels. */
export type HeldLevel = LevelInView & { readonly texels: readonly number[] };

/** What `SCALE` names, and the row of level 0 at which the table begins. */
export type Scale = Record<keyof typeof SCALE | 'origin', number>;

/** A level's row at the origin, its last row, the rows in a band and their pitch, and its place in `bands`. */
const LEVEL = ['first', 'last', 'rows', 'pitch', 'firstBand'] as const;

const rowTableKernel = kernel({
  name: 'rowTable',
  signature: { ...SCALE, count: 'int', levels: 'f32', bands: 'f32', table: 'f32' },
  precision: inFloats,
  build(k, inputs) {
    k.groups(inputs.count, ({ at, index, exists }) => {
      const item = exists.keep(index);
      const [entry, pair] = [item.mul(1 / ENTRY).floor(), item.mul(0.5).floor()];
      const level = detailAt(inputs, entry).level.add(pair.sub(entry.twice()));
      const [first, last, rows, pitch, firstBand] = LEVEL.map((_, n) =>
        inputs.levels.gather(level.mul(LEVEL.length), n),
      );
      const below = entry.mul(powerOfTwo(level.neg())).sub(1).mul(0.5).floor();
      const row = first!.add(below).add(item.sub(pair.twice())).clamp(0, last!);
      const band = row.add(0.5).div(rows!).floor();
      const within = row.sub(band.mul(rows!)).mul(pitch!);
      inputs.table.store(at, inputs.bands.gather(firstBand!.add(band)).add(within));
    });
  },
});

const rowTableLength = ({ lastEntry }: Scale): number => ENTRY * (lastEntry + 1);

function rowTableOf(
  processor: Processor,
  { strip, levels, format }: Sight,
  scale: Scale,
  kind: TexelKind,
): Float32Array {
  const { arena } = processor;
  const bands: number[] = [];
  const numbers = levels.flatMap(({ level, first, texels }) => {
    const rows = tierOf(strip, level).height / pow(2, level);
    const pitch = (WORD_BYTES * rowLength(strip.columns / pow(2, level), format)) / BLOCK_ALIGNMENT;
    const named = {
      first: Math.trunc(scale.origin / pow(2, level) - first * rows),
      last: rows * texels.length - 1,
      rows,
      pitch,
      firstBand: bands.length,
    };
    const skipped = kind === 'alpha' ? rows * pitch : 0;
    bands.push(...texels.map((address) => address / BLOCK_ALIGNMENT + skipped));
    return LEVEL.map((name) => named[name]);
  });
  const table = arena.floats(rowTableLength(scale));
  processor.run(rowTableKernel, {
    ...scale,
    count: table.length,
    levels: arena.floatsOf(numbers),
    bands: arena.floatsOf(bands),
    table,
  });
  return table;
}

/** All that a frame reads of a strip. */
export interface Sight {
  readonly strip: Strip;
  readonly footprint: Footprint;
  readonly sharp: boolean;
  /** It has alpha only if the frame needs that. */
  readonly format: TexelFormat;
  /** The second painting's share of a texel. */
  readonly share: number;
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

const kindsIn = ({ format }: Sight): TexelKind[] =>
  format.hasAlpha ? ['light', 'alpha'] : ['light'];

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
  const { strip, footprint, levels, format } = sight;
  const shifts = squareGrid(sight.sharp ? 2 : 1);
  const fixed = {
    ...scaleOf(sight),
    shifts: arena.floatsOf(shifts.flat()),
    shiftCount: shifts.length,
    weight: 1 / shifts.length,
    share: sight.share,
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
    return processor.load(
      resampleKernel,
      { kind, paintings: format.paintings },
      { ...fixed, table },
    );
  });
  return ({ top, rows }) => {
    const image = staleImage(arena, rows * size.width, format.hasAlpha ? WITH_ALPHA : CHANNELS);
    runs.forEach((run, n) => {
      const light = image.light.subarray(n * CHANNELS * image.pitch);
      run({ ...image, light, rows, top: size.height / 2 - top - 0.5 });
    });
    return image;
  };
}
