/** A trilinear fetch from the strip's mipmap, for each pixel of a tile. */
import { norm } from '../../../formula/complex-algebra.js';
import { IMAGE, inFloats, planesOf } from '../../../image/image.js';
import { BLOCK_ALIGNMENT } from '../../../kernel/backends/heap.js';
import type { Rows } from '../../../kernel/language/arrays.js';
import { kernel, type Builder, type Inputs } from '../../../kernel/language/builder.js';
import { atan2, log, powerOfTwo } from '../../../kernel/language/elementary.js';
import { List } from '../../../kernel/language/structures.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { AXES } from '../../../kernel/loops/plane.js';
import {
  ALPHA_OPAQUE,
  alphaIn,
  rootsOf,
  TEXEL_WHITE,
  WORD_BYTES,
  type TexelFormat,
} from './texel.js';

/** A frame is walked in squares of this side, whose texels stay in the cache. */
export const SQUARE = 32;
/** The rows of a square that go through each stage together, and the room in their lists. */
const RUN = { rows: 8, pitch: 8 * SQUARE + 16 };

/**
 * The row table has an entry for each half row of the finest level in view. An entry holds where four rows
 * begin, in units of `BLOCK_ALIGNMENT`: the two nearest rows of a level, then those of the next coarser
 * level.
 */
export const ENTRY = 4;

/** The constants that map a distance from the anchor to a table entry, and an entry to a mipmap level. */
export const SCALE = {
  entriesPerLog: 'real',
  entryAtOnePixel: 'real',
  lastEntry: 'real',
  /** The entry at which the finest level is at 1:1 scale. A whole number. */
  finestEntry: 'real',
  levelsPerEntry: 'real',
  lastFineLevel: 'real',
} as const;

const SIGNATURE = {
  ...IMAGE,
  ...SCALE,
  columns: 'int',
  rows: 'int',
  /** The last multiple of `SQUARE` below `columns`. */
  lastSquare: 'int',
  /** The anchor and the screen's axes, in the plane's coordinates. */
  anchorRe: 'real',
  anchorIm: 'real',
  ...AXES,
  /** The tile's first pixel, on the screen. */
  left: 'real',
  top: 'real',
  finestColumns: 'real',
  /** The points of a pixel that are fetched, as pairs, and the weight of each. */
  shifts: 'f32',
  shiftCount: 'int',
  weight: 'real',
  /** The second painting's share of a texel. */
  share: 'real',
  table: 'f32',
  heap: 'f32',
} as const;

const mix = (from: Vec[], to: Vec[], share: Vec): Vec[] =>
  from.map((part, n) => part.add(to[n]!.sub(part).mul(share)));

type Resampling = Inputs<typeof SIGNATURE>;

/**
 * A bilinear tap in one mipmap level: a column, two rows, and the fractions toward the next column and row.
 */
interface Tap {
  readonly column: Vec;
  readonly rowStarts: readonly Vec[];
  readonly across: Vec;
  readonly outward: Vec;
}

/** A pixel's two taps, and the share of the coarser. */
interface Taps {
  readonly taps: readonly Tap[];
  readonly coarseness: Vec;
}

/** An entry's level of detail, with its fraction, and the finer of the two mipmap levels that it blends. */
export function detailAt(scale: Inputs<typeof SCALE>, entry: Vec): { detail: Vec; level: Vec } {
  const detail = scale.finestEntry.sub(entry).mul(scale.levelsPerEntry);
  return { detail, level: detail.clamp(0, scale.lastFineLevel).floor() };
}

/** The taps of the screen point (u, v). */
function locate(inputs: Resampling, u: Vec, v: Vec): Taps {
  const re = inputs.acrossRe.mul(u).add(inputs.upRe.mul(v)).sub(inputs.anchorRe);
  const im = inputs.acrossIm.mul(u).add(inputs.upIm.mul(v)).sub(inputs.anchorIm);
  const logRadius = log(norm({ re, im }).max(1e-4)).mul(0.5);
  const place = logRadius.mul(inputs.entriesPerLog).add(inputs.entryAtOnePixel);
  const halfRows = place.clamp(0, inputs.lastEntry);
  const entry = halfRows.floor();
  const { detail, level } = detailAt(inputs, entry);
  const starts = inputs.table.gatherQuad(entry.mul(ENTRY));
  const turn = atan2(im, re)
    .mul(0.5 / Math.PI)
    .add(0.5);
  const around = turn.clamp(0, 1).mul(inputs.finestColumns);
  const fine = powerOfTwo(level.neg());
  const taps = [fine, fine.mul(0.5)].map((scale, n) => {
    // Texel centers lie at half-integers, and a row begins with a copy of its last texel, to wrap.
    const [x, y] = [around.mul(scale).add(0.5), halfRows.mul(scale).mul(0.5).sub(0.5)];
    const column = x.floor();
    return {
      column,
      rowStarts: starts.slice(2 * n, 2 * n + 2),
      across: x.sub(column),
      outward: y.sub(y.floor()),
    };
  });
  return { taps, coarseness: detail.sub(level).min(1).max(0) };
}

function locateShifted(inputs: Resampling, shift: Int, column: Vec, row: Int): Taps {
  const [shiftU, shiftV] = [0, 1].map((part) => inputs.shifts.at(shift.mul(2), part));
  const [u, v] = [inputs.left.add(shiftU!).add(column), inputs.top.add(shiftV!).sub(row.spread())];
  return locate(inputs, u, v);
}

/** The address of each pair of texels that the taps read. */
function pairsOf(k: Builder, { taps }: Taps, { paintings }: Shape): [column: Vec, rows: Rows][] {
  const length = k.int(BLOCK_ALIGNMENT / WORD_BYTES);
  return taps.flatMap(({ column, rowStarts }) =>
    rowStarts.map((index): [Vec, Rows] => [column.mul(paintings), { index, length }]),
  );
}

const gather = (k: Builder, { heap }: Resampling, taps: Taps, shape: Shape): Vec[] =>
  pairsOf(k, taps, shape).flatMap(([column, rows]) =>
    heap.gatherQuad(column, 0, rows).slice(0, 2 * shape.paintings),
  );

/** For each kind of texel: how to read its values, what they stand for, and the maximums of that. */
const TEXELS = {
  light: { read: rootsOf, finish: (root: Vec) => root.mul(root), full: TEXEL_WHITE },
  alpha: {
    read: (texel: Vec) => [alphaIn(texel)],
    finish: (alpha: Vec) => alpha,
    full: [ALPHA_OPAQUE],
  },
};

export type TexelKind = keyof typeof TEXELS;

interface Shape extends Pick<TexelFormat, 'paintings'> {
  readonly kind: TexelKind;
}

function blend(
  { taps, coarseness }: Taps,
  words: readonly Vec[],
  { paintings, kind }: Shape,
  share: Vec,
): Vec[] {
  const { read, finish } = TEXELS[kind];
  function texel(n: number): Vec[] {
    const first = read(words[n * paintings]!);
    return (paintings === 1 ? first : mix(first, read(words[n * paintings + 1]!), share)).map(
      finish,
    );
  }
  const [fine, coarse] = taps.map(({ across, outward }, n) => {
    const row = (first: number): Vec[] => mix(texel(first), texel(first + 1), across);
    return mix(row(4 * n), row(4 * n + 2), outward);
  });
  return mix(fine!, coarse!, coarseness);
}

/** The fetch for a GPU, which has a thread for each pixel and hides memory latency by itself. */
function fetchEach(k: Builder, inputs: Resampling, shape: Shape): void {
  const { full } = TEXELS[shape.kind];
  k.across(inputs.rows, (row) =>
    k.groups(inputs.columns, ({ at, index }) => {
      const sums = full.map(() => k.variable(k.vec(0)));
      k.repeat(inputs.shiftCount, 1, (shift) => {
        const found = locateShifted(inputs, shift, index, row);
        blend(found, gather(k, inputs, found, shape), shape, inputs.share).forEach(
          (light, channel) => sums[channel]!.set(sums[channel]!.get().add(light)),
        );
      });
      planesOf(inputs, full.length).forEach((plane, channel) =>
        plane.store(
          row.mul(inputs.columns).add(at),
          sums[channel]!.get().mul(inputs.weight.mul(1 / full[channel]!)),
        ),
      );
    }),
  );
}

/**
 * The fetch for a CPU, where nearly every gather misses the cache. The gathers are prefetched and get a short
 * loop of their own, so that the processor can wait for many at once.
 */
function fetchInStages(k: Builder, inputs: Resampling, shape: Shape): void {
  const { columns, rows } = inputs;
  const planes = planesOf(inputs);
  const [taps, texels] = [new List<Taps>(k, RUN.pitch), new List<Vec[]>(k, RUN.pitch)];
  // The last square overruns into the next row, so the squares go backward.
  k.repeat(columns, SQUARE, (done) => {
    const square = inputs.lastSquare.sub(done);
    k.repeat(rows, RUN.rows, (firstRow) => {
      const eachGroup = (body: (item: Int, row: Int, column: Int, lane: Vec) => void): void =>
        k.repeat(rows.sub(firstRow).min(RUN.rows), 1, (row) =>
          k.groups(k.int(SQUARE), ({ at, lane }) =>
            body(row.mul(SQUARE).add(at), firstRow.add(row), square.add(at), lane),
          ),
        );
      k.repeat(inputs.shiftCount, 1, (shift) => {
        eachGroup((item, row, column, lane) => {
          const found = locateShifted(inputs, shift, column.spread().add(lane), row);
          taps.store(item, found);
          for (const pair of pairsOf(k, found, shape)) inputs.heap.prefetch(...pair);
        });
        eachGroup((item) => texels.store(item, gather(k, inputs, taps.load(item), shape)));
        eachGroup((item, row, column, lane) => {
          const here = row.mul(columns).add(column);
          const [adds, exists] = [shift.spread().above(0), lane.less(columns.sub(column).spread())];
          blend(taps.load(item), texels.load(item), shape, inputs.share).forEach(
            (light, channel) => {
              const before = adds.keep(planes[channel]!.load(here));
              const weighted = light.mul(inputs.weight.mul(1 / TEXELS[shape.kind].full[channel]!));
              planes[channel]!.store(here, before.add(exists.keep(weighted)));
            },
          );
        });
      });
    });
  });
}

export const resampleKernel = kernel({
  name: 'resample',
  signature: SIGNATURE,
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, shape: Shape) {
    (k.target.device ? fetchEach : fetchInStages)(k, inputs, shape);
  },
});
