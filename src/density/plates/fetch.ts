/** Cuts a frame's film out of plates. A pixel is the mean of the texels that it covers, weighted by area. */
import { inFloats } from '../../image/image.js';
import { clear, copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import type { Size } from '../../numeric/size.js';
import { planesIn, type Film } from '../color/film.js';
import { MODES } from '../modes.js';

/** The texels that a pixel reads along each axis. It may be up to one texel narrower than that. */
const TAPS = [0, 1, 2, 3];
/** The texels around a plate's frames, so that every tap lies within the plate. */
export const MARGIN = TAPS.length + 1;

/** A frame's part of a plate. */
export interface Cutout {
  readonly size: Size;
  readonly hits: Float32Array;
  /** The factor from the mean of the plate's texels to the frame's hits. */
  readonly gain: number;
  /** From the frame's pixels to the plate's, as `warpBetween` gives it. */
  readonly warp: readonly number[];
}

const fetchKernel = kernel({
  name: 'fetchPlate',
  signature: {
    width: 'int',
    rows: 'int',
    /** To the corner of a pixel's square in the plate. */
    warp: 'f32',
    /** The side of that square, in texels. */
    side: 'real',
    gain: 'real',
    pitch: 'int',
    plate: 'f32',
    to: 'f32',
  },
  precision: inFloats,
  build(k, { width, rows, warp, side, gain, pitch, plate, to }) {
    k.across(rows, (y) =>
      k.groups(width, ({ at, index, exists }) => {
        const [across, down] = [0, 3].map((axis) => {
          const start = exists
            .keep(index)
            .mul(warp.at(axis))
            .add(
              y
                .spread()
                .mul(warp.at(axis + 1))
                .add(warp.at(axis + 2)),
            );
          const first = start.floor();
          const from = start.sub(first);
          const end = from.add(side);
          const covered = TAPS.map((tap) =>
            end
              .min(tap + 1)
              .sub(from.max(tap))
              .max(0),
          );
          return { first, covered };
        });
        const weighted = (values: readonly Vec[], weights: readonly Vec[]): Vec =>
          values.map((value, n) => value.mul(weights[n]!)).reduce((a, b) => a.add(b));
        const lines = TAPS.map((tap) => {
          const row = { index: down!.first.add(tap), length: pitch };
          return weighted(plate.gatherQuad(across!.first, 0, row), across!.covered);
        });
        const here = y.mul(width).add(at);
        to.store(here, to.load(here).add(exists.keep(weighted(lines, down!.covered).mul(gain))));
      }),
    );
  },
});

/** The sum of the cutouts, in the arena. */
export async function fetchedFilm(
  processor: Processor,
  { mode, size }: Omit<Film, 'hits'>,
  cutouts: readonly Cutout[],
): Promise<Film> {
  const { arena } = processor;
  const { width, height: rows } = size;
  const film = { mode, size, hits: arena.floats(MODES[mode].planes * width * rows) };
  clear(film.hits);
  for (const { warp, gain, ...plate } of cutouts) {
    const [a, b, c, d, e, f] = warp as [number, number, number, number, number, number];
    const side = Math.sqrt(Math.abs(a * e - b * d));
    // A texel's index names its center.
    const toCorner = (1 - side) / 2;
    const reached = [0, d * (width - 1)].flatMap((x) => [x + f, x + f + e * (rows - 1)]);
    const top = Math.max(0, Math.floor(Math.min(...reached) + toCorner) - 1);
    const bottom = Math.min(plate.size.height, Math.ceil(Math.max(...reached)) + MARGIN);
    const pitch = plate.size.width;
    for (const [n, plane] of planesIn({ mode, ...plate }).entries()) {
      await arena.scope(() => {
        const part = plane.subarray(top * pitch, bottom * pitch);
        processor.run(fetchKernel, {
          width,
          rows,
          warp: arena.floatsOf([a, b, c + toCorner, d, e, f + toCorner - top]),
          side,
          gain: gain / (side * side),
          pitch,
          plate: copyInto(arena.floats(part.length), part),
          to: planesIn(film)[n]!,
        });
      });
    }
  }
  return film;
}
