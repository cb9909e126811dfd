import { copyOut } from '../../kernel/arena.js';
import { positionOf, type LookShape } from '../../color/escape-color.js';
import { FIELD, slopeAt } from '../../color/paint.js';
import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/processor.js';
import { BANDS_PER_OCTAVE, COLUMNS_PER_ROW } from '../../kernel/strip.js';
import { shorterSide } from '../../timeline/depth.js';
import type { EscapeColor } from '../../timeline/frame.js';
import type { Canvas } from '../escape/antialias.js';
import type { Points } from '../escape/sampler.js';
import type { Tile } from '../tile.js';
import { RADIUS_PER_ROW } from './geometry.js';

/**
 * A band's cells, row by row from the inside. Each is a palette position and, for shading, a slope;
 * colors are left to each frame, which may turn the light or change the palette.
 */
export interface Band {
  readonly rows: number;
  readonly shaded: boolean;
  readonly cells: Float32Array;
}

export const partsPerCell = (shaded: boolean): number => (shaded ? 3 : 1);

/** Steeper than this looks no different, and its square is far within a double. */
const STEEPEST = 1e30;

const SIGNATURE = { ...FIELD, cells: 'f32' } as const;

const cellsKernel: Kernel<typeof SIGNATURE, LookShape> = {
  signature: SIGNATURE,
  interleave: () => 3,
  build(k, inputs, { by, shaded }) {
    k.groups(inputs.count, ({ at, index }) => {
      const slope = slopeAt(inputs, at);
      const parts = [
        positionOf(by, inputs.value.load(at), slope),
        ...slope.map((part) => part.clamp(-STEEPEST, STEEPEST)),
      ];
      parts
        .slice(0, partsPerCell(shaded))
        .forEach((part, n) => inputs.cells.scatter(index.mul(partsPerCell(shaded)), part, n));
    });
    return undefined;
  },
};

function cellCenters({ arena }: Processor, rows: number, tile: Tile): Points {
  const columns = COLUMNS_PER_ROW * rows;
  const count = columns * tile.rows;
  const [u, v] = [arena.doubles(count), arena.doubles(count)];
  const angles = Float64Array.from(
    { length: columns },
    (_, column) => (2 * Math.PI * (column + 0.5)) / columns,
  );
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  for (let row = 0; row < tile.rows; row++) {
    const radius =
      rows *
      RADIUS_PER_ROW *
      Math.exp((Math.LN2 * (tile.top + row + 0.5)) / rows / BANDS_PER_OCTAVE);
    for (let column = 0; column < columns; column++) {
      u[row * columns + column] = radius * cosines[column]!;
      v[row * columns + column] = radius * sines[column]!;
    }
  }
  return { count, u, v };
}

/** The cells in a tile of a band's `rows`. The canvas is an unturned view of the anchor, at `zoomOfBand`. */
export async function sampleBand(
  { processor, size, sample }: Omit<Canvas, 'paint'>,
  { by, shade }: EscapeColor,
  rows: number,
  tile: Tile,
): Promise<Float32Array> {
  const shaded = shade > 0;
  const centers = cellCenters(processor, rows, tile);
  const cells = processor.arena.allocate('f32', centers.count * partsPerCell(shaded));
  await sample(centers, [[0, 0]], (field) => {
    processor.load(cellsKernel, { by, shaded })({ ...field, side: shorterSide(size), cells });
  });
  return copyOut(cells, 'shared');
}
