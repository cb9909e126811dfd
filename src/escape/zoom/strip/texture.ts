/** Paints a band's cells into levels of the mipmap. */
import { staleImage } from '../../../image/image.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import { measureOf } from '../../../kernel/measures/table.js';
import { pow } from '../../../numeric/pow.js';
import { axisValues, squareAxesOf } from '../../../picture/camera.js';
import type { View } from '../../../picture/picture.js';
import { lookOf } from '../../color/escape-color.js';
import { planeCountOf, lookShapeOf, type Colored, type LookShape } from '../../color/look-shape.js';
import { placingInputs } from '../../color/positions.js';
import { cellsLength, cutArc, planeLength, type Arc } from './band.js';
import { innerRadius, type BandShape } from './geometry.js';
import { rowLength, textureWords } from './texel.js';
import { textureKernel, wrapKernel } from './texture-kernel.js';

/** All that colors depend on, besides the cells. */
export interface Look extends Colored, Pick<View, 'rotate' | 'flip'> {
  /** Cells with a higher count are inside. Only for bands that are `counted`. */
  readonly limit: number | undefined;
}

/** A level to be painted, at the heap's address `texels`. */
export interface Level {
  readonly texels: number;
  /** The cells along a texel's side, and how many of a texel's rows of cells to average. */
  readonly box: number;
  readonly rowsTaken: number;
  readonly look: Look;
  /** Whether the strip has alpha, though this look may not. */
  readonly hasAlpha: boolean;
  /**
   * The size of a frame's pixel, on which relief and distances depend, measured in the band's innermost
   * cells. If `grows` is true, the size is proportional to each row's radius.
   */
  readonly pixel: { readonly cells: number; readonly grows: boolean };
}

/** What to paint from a band. */
export interface Painting {
  readonly shape: BandShape;
  readonly levels: readonly Level[];
}

/** Enough scratch space for a `bandPainter`, in bytes. */
export const PAINT_SCRATCH = 2 ** 23;

/** Takes a band's blocks in order, each with its cells in the heap. */
export type BandPainter = (block: Arc, cells: Float32Array) => void;

/** For each row: a pixel's size in cells, and then each layer's factor for that size. */
function scalesOf(shape: BandShape, { box, pixel }: Level, { layers }: LookShape): number[] {
  const powers = layers.map(({ by }) => (typeof by === 'string' && measureOf(by).zoomPower) || 0);
  const [radius, scales] = [innerRadius(shape), [] as number[]];
  for (let row = 0; row < shape.side / box; row++) {
    const cells = pixel.cells * (pixel.grows ? Math.exp(((row + 0.5) * box) / radius) : 1);
    scales.push(cells);
    for (const power of powers) scales.push(power === 0 ? 1 : pow(cells, -power));
  }
  return scales;
}

function levelPainter(processor: Processor, shape: BandShape, level: Level): BandPainter {
  const { arena } = processor;
  const { box, rowsTaken, look } = level;
  const [rows, rowStep] = [shape.side / box, box / rowsTaken];
  const columns = shape.sectors * rows;
  const lookShape = lookShapeOf(look, level.hasAlpha);
  const scales = arena.floatsOf(scalesOf(shape, level, lookShape));
  const colors = {
    ...lookOf(processor, look.color),
    formulas: placingInputs(arena, look).formulas,
  };
  const { light, pitch: lightPitch } = staleImage(
    arena,
    shape.block * shape.side,
    planeCountOf(lookShape),
  );
  const texels = arena.floatsAt(level.texels, textureWords(rows, columns, level.hasAlpha));
  const run = processor.load(
    textureKernel,
    { ...lookShape, boxed: box > 1, counted: shape.counted, sloped: shape.shaded },
    {
      rows,
      box,
      rowStep,
      light,
      lightPitch,
      scales,
      rowLength: rowLength(columns),
      limit: look.limit ?? Infinity,
      firstRow: Math.floor(rowStep / 2),
      weight: 1 / (box * rowsTaken),
      ...axisValues(squareAxesOf(look, 1)),
      ...colors,
    },
  );
  return ({ first, count }, cells) => {
    run({
      cells,
      cellColumns: count * shape.side,
      columns: count * rows,
      pitch: planeLength(shape, count),
      texels: texels.subarray(1 + first * rows),
    });
    if (first + count < shape.sectors) return;
    const length = rowLength(columns);
    processor.run(wrapKernel, { rows: texels.length / length, columns, rowLength: length, texels });
  };
}

/** The processor must be on the strip's heap. */
export function bandPainter(processor: Processor, { shape, levels }: Painting): BandPainter {
  const painters = levels.map((level) => levelPainter(processor, shape, level));
  return (block, cells) => painters.forEach((paint) => paint(block, cells));
}

/** Paints a band whose cells lie at the heap's `address`. */
export function paintBand(processor: Processor, painting: Painting, address: number): void {
  const { shape } = painting;
  const cells = processor.arena.floatsAt(address, cellsLength(shape, shape.sectors));
  const paint = bandPainter(processor, painting);
  for (const block of cutArc({ first: 0, count: shape.sectors }, shape.block))
    paint(block, cells.subarray(cellsLength(shape, block.first)));
}
