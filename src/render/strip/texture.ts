/** Paints a band's cells into levels of the mipmap. A texel is the mean light of the cells under it. */
import { colorOf, litColor, LOOK, lookOf } from '../../color/escape-color.js';
import { inFloats, planesOf, staleImage } from '../../color/image.js';
import type { LookShape } from '../../color/reading.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { Builder, Inputs, Kernel } from '../../kernel/language/builder.js';
import { Bundle } from '../../kernel/language/bundles.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import { AXES } from '../../kernel/loops/escape/plane.js';
import { measureOf } from '../../kernel/measures/table.js';
import type { EscapeColor, View } from '../../timeline/frame.js';
import { axisValues, squareAxesOf } from '../camera.js';
import { cellParts, cellsLength, cutArc, planeLength, type Arc, type CellPart } from './band.js';
import { innerRadius, type BandShape } from './geometry.js';
import { rowLength, texelOf } from './texel.js';

/** All that colors depend on, besides the cells. */
export interface Look extends Pick<View, 'rotate' | 'flip'> {
  readonly color: EscapeColor;
  /** Cells with a higher count are inside. Only for bands that are `counted`. */
  readonly limit: number | undefined;
}

/** A level to be painted, at the heap's address `texels`. */
export interface Level {
  readonly texels: number;
  /** Cells along a texel's side, and how many of those rows to average. */
  readonly box: number;
  readonly rowsTaken: number;
  readonly look: Look;
  /**
   * Relief and distances depend on the size of a frame's pixel. It is given in the band's innermost
   * cells; if it `grows`, it does so with each row's radius.
   */
  readonly pixel: { readonly cells: number; readonly grows: boolean };
}

/** What to paint from a band. */
export interface Painting {
  readonly shape: BandShape;
  readonly levels: readonly Level[];
}

const SIGNATURE = {
  ...LOOK,
  cells: 'f32',
  /** The block's columns of cells, and its columns and rows of texels. */
  cellColumns: 'int',
  columns: 'int',
  rows: 'int',
  pitch: 'int',
  box: 'int',
  /** The rows of cells that are taken, within a texel. */
  firstRow: 'int',
  rowStep: 'int',
  weight: 'real',
  /** The most that counts as an escape. */
  limit: 'real',
  /** For each row of texels, the factors on slopes and on places in the palette. */
  scales: 'f32',
  ...AXES,
  light: 'f32',
  lightPitch: 'int',
  texels: 'f32',
  rowLength: 'int',
} as const;

/** `boxed` is false for a box of 1. */
type Shape = LookShape & { boxed: boolean; counted: boolean };

type Texturing = Inputs<typeof SIGNATURE>;

/** The light of the cells from `at` on, in a row of texels. */
function lightOfCells(k: Builder, inputs: Texturing, shape: Shape, row: Int, at: Int): Vec[] {
  const { cells, pitch, scales } = inputs;
  const factor = (part: number): Vec => scales.at(row.mul(2), part);
  const part = (name: CellPart): Vec => {
    const plane = cellParts(shape).indexOf(name);
    return cells.load(plane === 0 ? at : pitch.mul(plane).add(at));
  };
  let position = part('position').mul(measureOf(shape.by).zoomPower ? factor(1) : 1);
  if (shape.counted) position = part('count').atMost(inputs.limit).select(position, Infinity);
  let slope: Vec[] = [];
  if (shape.shaded) {
    const [x, y] = [part('across').mul(factor(0)), part('up').mul(factor(0))];
    const along = (re: Vec, im: Vec): Vec => x.mul(re).add(y.mul(im));
    slope = [along(inputs.acrossRe, inputs.acrossIm), along(inputs.upRe, inputs.upIm)];
  }
  return litColor(k, inputs, shape, colorOf(k, inputs, shape, position), slope);
}

/** The sums of each lane's `box` consecutive values of the planes in `light`. */
function boxSums(k: Builder, { light, lightPitch, box }: Texturing, texel: Vec): Vec[] {
  const planes = planesOf({ light, pitch: lightPitch });
  const sums = new Bundle(
    k,
    planes.map(() => k.vec(0)),
  );
  k.repeat(box, 4, (done) => {
    const [first, left] = [texel.mul(box.spread()).add(done.spread()), box.sub(done).spread()];
    const added = (sum: Vec, channel: number): Vec =>
      planes[channel]!.gatherQuad(first).reduce(
        (so, part, n) => so.add(left.above(n).keep(part)),
        sum,
      );
    sums.set(sums.get().map(added));
  });
  return sums.get();
}

/** Stores overrun into the next block, so the blocks go in order. */
const textureKernel: Kernel<typeof SIGNATURE, Shape> = {
  name: 'texture',
  signature: SIGNATURE,
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, shape) {
    const { cellColumns, columns, box, firstRow } = inputs;
    const planes = planesOf({ light: inputs.light, pitch: inputs.lightPitch });
    k.repeat(inputs.rows, 1, (row) => {
      const first = row.mul(box).add(firstRow).mul(cellColumns);
      const line = inputs.texels.from(row.mul(inputs.rowLength));
      const lightAt = (at: Int): Vec[] => lightOfCells(k, inputs, shape, row, first.add(at));
      if (!shape.boxed) {
        k.groups(columns, ({ at }) => line.store(at, texelOf(lightAt(at))));
        return;
      }
      k.repeat(box.sub(firstRow), inputs.rowStep, (taken) => {
        const adds = taken.spread().above(0);
        k.groups(cellColumns, ({ at }) =>
          lightAt(taken.mul(cellColumns).add(at)).forEach((light, channel) =>
            planes[channel]!.store(at, adds.keep(planes[channel]!.load(at)).add(light)),
          ),
        );
      });
      k.groups(columns, ({ at, index, exists }) => {
        const sums = boxSums(k, inputs, exists.keep(index));
        line.store(at, texelOf(sums.map((sum) => sum.mul(inputs.weight))));
      });
    });
    return undefined;
  },
};

/** Enough scratch space for a `bandPainter`, in bytes. */
export const PAINT_SCRATCH = 2 ** 21;

/** Takes a band's blocks in order, each with its cells in the heap. */
export type BandPainter = (block: Arc, cells: Float32Array) => void;

/** Repeats each row's last texel before its first, and its first after its last. */
function wrap({ buffer, byteOffset, length }: Float32Array, columns: number): void {
  const words = new Uint32Array(buffer, byteOffset, length);
  for (let start = 0; start < length; start += rowLength(columns)) {
    words[start] = words[start + columns]!;
    words[start + columns + 1] = words[start + 1]!;
  }
}

function levelPainter(processor: Processor, shape: BandShape, level: Level): BandPainter {
  const { arena } = processor;
  const { box, rowsTaken, look, pixel } = level;
  const [rows, rowStep] = [shape.side / box, box / rowsTaken];
  const columns = shape.sectors * rows;
  const { zoomPower = 0 } = measureOf(look.color.by);
  const scales = arena.floats(2 * rows);
  for (let row = 0; row < rows; row++) {
    const growth = pixel.grows ? Math.exp(((row + 0.5) * box) / innerRadius(shape)) : 1;
    scales.set([pixel.cells * growth, (pixel.cells * growth) ** -zoomPower], 2 * row);
  }
  const { shape: lookShape, look: colors } = lookOf(processor, look.color);
  const { light, pitch: lightPitch } = staleImage(arena, shape.block * shape.side);
  const texels = arena.floatsAt(level.texels, rows * rowLength(columns));
  const run = processor.load(
    textureKernel,
    { ...lookShape, boxed: box > 1, counted: shape.counted },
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
    if (first + count === shape.sectors) wrap(texels, columns);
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
