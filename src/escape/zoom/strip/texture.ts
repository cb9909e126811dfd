/** Paints a band's cells into levels of the mipmap. A texel is the mean light of the cells under it. */
import { curveLength, curveValues, fitted } from '../../color/fit.js';
import type { Fit } from '../../picture.js';
import { inFloats, planesOf, staleImage } from '../../../image/image.js';
import type { Arguments, Processor } from '../../../kernel/backends/processor.js';
import { kernel, type Builder, type Group, type Inputs } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { AXES } from '../../../kernel/loops/plane.js';
import { measureOf, paintsInside } from '../../../kernel/measures/table.js';
import { pow } from '../../../numeric/pow.js';
import { axisValues, squareAxesOf } from '../../../picture/camera.js';
import type { View } from '../../../picture/picture.js';
import { Colorer, LOOK, lookOf } from '../../color/colorer.js';
import {
  followsZoom,
  lookShapeOf,
  planeCountOf,
  type Colored,
  type LayerShape,
  type LookShape,
} from '../../color/look-shape.js';
import { finite, formulaOf, formulaInputs } from '../../color/positions.js';
import { cellParts, cellsLength, cutArc, planeLength, type Arc, type CellPart } from './band.js';
import { innerRadius, type BandShape } from './geometry.js';
import { rowLength, texelsOf, textureWords, type TexelFormat } from './texel.js';

const SIGNATURE = {
  ...LOOK,
  formulas: 'f64',
  cells: 'f32',
  /** The block's columns of cells, and its columns and rows of texels. */
  cellColumns: 'int',
  columns: 'int',
  rows: 'int',
  pitch: 'int',
  box: 'int',
  /** Which rows of cells are averaged within a texel. */
  firstRow: 'int',
  rowStep: 'int',
  weight: 'real',
  /** The highest count that is treated as an escape. */
  limit: 'real',
  /** For each row of texels: the factor for slopes, then a factor for each layer's palette position. */
  scales: 'f32',
  /** For each painting, the numbers of its fit's curve. */
  curves: 'f32',
  ...AXES,
  light: 'f32',
  lightPitch: 'int',
  texels: 'f32',
  rowLength: 'int',
} as const;

/**
 * `boxed` is false if a texel is a single cell. `sloped` is true if the cells hold slopes, as they do if any
 * look of the reused zoom is shaded.
 */
type Shape = LookShape &
  Pick<TexelFormat, 'paintings'> & { boxed: boolean; counted: boolean; sloped: boolean };

type Texturing = Inputs<typeof SIGNATURE>;

/** A function that gives the light of the cells from `at` on, in a row of texels, for each painting in turn. */
function cellLight(k: Builder, inputs: Texturing, shape: Shape): (row: Int, at: Int) => Vec[] {
  const { cells, pitch, scales } = inputs;
  const parts = cellParts(shape.layers, { ...shape, shaded: shape.sloped });
  const colorer = new Colorer(k, inputs, shape);
  const formulas = shape.layers.map(({ by }, layer) =>
    typeof by !== 'string' && followsZoom(by)
      ? formulaOf(k, inputs.formulas, shape, layer)
      : undefined,
  );
  return (row, at) => {
    const factor = (n: number): Vec => scales.at(row.mul(1 + shape.layers.length), n);
    const held = (isWanted: (part: CellPart) => boolean): Vec[] =>
      parts.flatMap((part, plane) =>
        isWanted(part) ? cells.load(plane === 0 ? at : pitch.mul(plane).add(at)) : [],
      );

    function positionOf({ by }: LayerShape, layer: number): Vec {
      const own = held((part) => 'layer' in part && part.layer === layer);
      if (!followsZoom(by)) return own[0]!;
      if (typeof by === 'string') return own[0]!.mul(factor(1 + layer));
      const inPixels = own.map((value, n) =>
        followsZoom(by.measures[n]!) ? value.div(factor(0)) : value,
      );
      return own[0]!.below(Infinity, finite(formulas[layer]!(inPixels)), Infinity);
    }
    const [count] = held(({ kind }) => kind === 'count');
    const positions = shape.layers.map((layer, n) =>
      count && !paintsInside(layer.by)
        ? count.atMost(inputs.limit).select(positionOf(layer, n), Infinity)
        : positionOf(layer, n),
    );
    const [x, y] = held(({ kind }) => kind === 'slope').map((part) => part.mul(factor(0)));
    const slope =
      x && y
        ? [
            x.mul(inputs.acrossRe).add(y.mul(inputs.acrossIm)),
            x.mul(inputs.upRe).add(y.mul(inputs.upIm)),
          ]
        : [];
    return Array.from({ length: shape.paintings }, (_, painting) => {
      const length = curveLength(shape.layers.length);
      const curve = (n: number): Vec => inputs.curves.at(painting * length + n);
      return colorer.lit(colorer.flat(fitted(positions, shape, curve)), slope);
    }).flat();
  };
}

/** The sums of each lane's `box` consecutive values of the planes in `light`. */
function boxSums(
  k: Builder,
  { light, lightPitch, box }: Texturing,
  texel: Vec,
  channels: number,
): Vec[] {
  const planes = planesOf({ light, pitch: lightPitch }, channels);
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
const textureKernel = kernel({
  name: 'texture',
  signature: SIGNATURE,
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, shape: Shape) {
    const { cellColumns, columns, box, firstRow } = inputs;
    const channels = planeCountOf(shape);
    const planes = planesOf(
      { light: inputs.light, pitch: inputs.lightPitch },
      channels * shape.paintings,
    );
    const lightOfCells = cellLight(k, inputs, shape);
    k.across(inputs.rows, (row) => {
      const first = row.mul(box).add(firstRow).mul(cellColumns);
      const lines = [row, row.add(inputs.rows)].map((n) =>
        inputs.texels.from(n.mul(inputs.rowLength)),
      );
      function store({ at, index }: Group, light: Vec[]): void {
        for (let painting = 0; painting < shape.paintings; painting++) {
          const words = texelsOf(light.slice(painting * channels, (painting + 1) * channels));
          words.forEach((word, n) =>
            shape.paintings === 1
              ? lines[n]!.store(at, word)
              : lines[n]!.scatter(index.mul(shape.paintings), word, painting),
          );
        }
      }
      const lightAt = (at: Int): Vec[] => lightOfCells(row, first.add(at));
      if (!shape.boxed) {
        k.groups(columns, (group) => store(group, lightAt(group.at)));
        return;
      }
      function storeMean(group: Group, sums: Vec[]): void {
        const mean = sums.map((sum) => sum.mul(inputs.weight));
        store(group, mean);
      }
      const eachRow = (body: (taken: Int) => void): void =>
        k.repeat(box.sub(firstRow), inputs.rowStep, body);
      if (k.target.device) {
        // A GPU thread cannot wait for another thread, so each colors all the cells under its own texel.
        k.groups(columns, (group) => {
          const sums = planes.map(() => k.variable(k.vec(0)));
          eachRow((taken) =>
            k.repeat(box, 1, (cell) =>
              lightAt(taken.mul(cellColumns).add(group.at.mul(box)).add(cell)).forEach((light, n) =>
                sums[n]!.set(sums[n]!.get().add(light)),
              ),
            ),
          );
          const totals = sums.map((sum) => sum.get());
          storeMean(group, totals);
        });
        return;
      }
      eachRow((taken) => {
        const adds = taken.spread().above(0);
        k.groups(cellColumns, ({ at }) =>
          lightAt(taken.mul(cellColumns).add(at)).forEach((light, channel) =>
            planes[channel]!.store(at, adds.keep(planes[channel]!.load(at)).add(light)),
          ),
        );
      });
      k.groups(columns, (group) =>
        storeMean(group, boxSums(k, inputs, group.exists.keep(group.index), planes.length)),
      );
    });
  },
});

/** Repeats each row's last texel before its first, and its first after its last. */
const wrapKernel = kernel({
  name: 'wrap',
  signature: { rows: 'int', columns: 'int', rowLength: 'int', texels: 'f32' },
  precision: inFloats,
  build(k, { rows, columns, rowLength, texels }, paintings: number) {
    k.across(rows, (row) => {
      const line = texels.from(row.mul(rowLength));
      const end = columns.mul(paintings);
      for (let word = 0; word < paintings; word++) {
        // Texels are copied as bits, since a texel's bits may be a NaN when read as a float.
        const last = line.at(end, word).apply('bitOr', 0);
        const first = line.at(paintings + word).apply('bitOr', 0);
        line.scatter(k.vec(0), last, word);
        line.scatter(end.spread(), first, paintings + word);
      }
    });
  },
});

/** All that colors depend on, besides the cells. */
export interface Look extends Colored, Pick<View, 'rotate' | 'flip'> {
  /** Cells with a higher count are inside. Only for bands that are `counted`. */
  readonly limit: number | undefined;
  /** With `cycle: auto`, the fit of each painting. */
  readonly fits: readonly Fit[];
}

/** A level to be painted, at the heap's address `texels`. */
export interface Level {
  readonly texels: number;
  /** The cells along a texel's side, and how many of a texel's rows of cells to average. */
  readonly box: number;
  readonly rowsTaken: number;
  readonly look: Look;
  /** The strip may have alpha though this look has none. */
  readonly format: TexelFormat;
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

/** What the kernel needs of a look's colors. */
interface LoadedLook {
  readonly lookShape: LookShape;
  readonly colors: Arguments<typeof LOOK> & { readonly formulas: Float64Array };
}

function loadLook(processor: Processor, { look, format }: Level): LoadedLook {
  const formulas = formulaInputs(processor.arena, look);
  return {
    lookShape: lookShapeOf(look, format.hasAlpha),
    colors: { ...lookOf(processor, look.color), formulas },
  };
}

function levelPainter(
  processor: Processor,
  shape: BandShape,
  level: Level,
  { lookShape, colors }: LoadedLook,
): BandPainter {
  const { arena } = processor;
  const { box, rowsTaken, look, format } = level;
  const { paintings } = format;
  const [rows, rowStep] = [shape.side / box, box / rowsTaken];
  const columns = shape.sectors * rows;
  const scales = arena.floatsOf(scalesOf(shape, level, lookShape));
  const planes = planeCountOf(lookShape) * paintings;
  const { light, pitch: lightPitch } = staleImage(arena, shape.block * shape.side, planes);
  const texels = arena.floatsAt(level.texels, textureWords(rows, columns, format));
  const run = processor.load(
    textureKernel,
    { ...lookShape, paintings, boxed: box > 1, counted: shape.counted, sloped: shape.shaded },
    {
      rows,
      box,
      rowStep,
      light,
      lightPitch,
      scales,
      curves: arena.floatsOf(
        look.fits.flatMap((fit) => curveValues(look.color, fit, shape.baseCount)),
      ),
      rowLength: rowLength(columns, format),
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
      texels: texels.subarray((1 + first * rows) * paintings),
    });
    if (first + count < shape.sectors) return;
    const length = rowLength(columns, format);
    const wrap = processor.load(wrapKernel, paintings);
    wrap({ rows: texels.length / length, columns, rowLength: length, texels });
  };
}

/** The processor must be on the strip's heap. */
export function bandPainter(processor: Processor, { shape, levels }: Painting): BandPainter {
  const loaded = new Map<Look['color'], LoadedLook>();
  const painters = levels.map((level) => {
    const { color } = level.look;
    if (!loaded.has(color)) loaded.set(color, loadLook(processor, level));
    return levelPainter(processor, shape, level, loaded.get(color)!);
  });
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
