/** The table by which a frame's fetch finds the rows of the mipmap. See `ENTRY`. */
import { inFloats } from '../../../image/image.js';
import { BLOCK_ALIGNMENT } from '../../../kernel/backends/heap.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import { kernel } from '../../../kernel/language/builder.js';
import { powerOfTwo } from '../../../kernel/language/elementary.js';
import { pow } from '../../../numeric/pow.js';
import { tierOf, type LevelInView, type Strip } from './geometry.js';
import { detailAt, ENTRY, SCALE, type TexelKind } from './resample-kernel.js';
import { rowLength, TEXEL_BYTES } from './texel.js';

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

export const rowTableLength = ({ lastEntry }: Scale): number => ENTRY * (lastEntry + 1);

export function rowTableOf(
  processor: Processor,
  { strip, levels }: { readonly strip: Strip; readonly levels: readonly HeldLevel[] },
  scale: Scale,
  kind: TexelKind,
): Float32Array {
  const { arena } = processor;
  const bands: number[] = [];
  const numbers = levels.flatMap(({ level, first, texels }) => {
    const rows = tierOf(strip, level).height / pow(2, level);
    const pitch = (TEXEL_BYTES * rowLength(strip.columns / pow(2, level))) / BLOCK_ALIGNMENT;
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
