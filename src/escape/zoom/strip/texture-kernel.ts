/** Colors a block of cells into texels. A texel is the mean light of the cells under it. */
import { inFloats, planesOf } from '../../../image/image.js';
import { kernel, type Builder, type Inputs } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/bundles.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { AXES } from '../../../kernel/loops/plane.js';
import { paintsInside } from '../../../kernel/measures/coloring.js';
import { Colorer, LOOK } from '../../color/escape-color.js';
import {
  followsZoom,
  planeCountOf,
  type LayerShape,
  type LookShape,
} from '../../color/look-shape.js';
import { finite, formulaOf } from '../../color/positions.js';
import { cellParts, type CellPart } from './cells.js';
import { texelsOf } from './texel.js';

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
type Shape = LookShape & { boxed: boolean; counted: boolean; sloped: boolean };

type Texturing = Inputs<typeof SIGNATURE>;

/** A function that gives the light of the cells from `at` on, in a row of texels. */
function cellLight(k: Builder, inputs: Texturing, shape: Shape): (row: Int, at: Int) => Vec[] {
  const { cells, pitch, scales } = inputs;
  const [parts, colorer] = [
    cellParts(shape.layers, { ...shape, shaded: shape.sloped }),
    new Colorer(k, inputs, shape),
  ];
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
    return colorer.lit(colorer.flat(positions), slope);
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
export const textureKernel = kernel({
  name: 'texture',
  signature: SIGNATURE,
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, shape: Shape) {
    const { cellColumns, columns, box, firstRow } = inputs;
    const planes = planesOf({ light: inputs.light, pitch: inputs.lightPitch }, planeCountOf(shape));
    const lightOfCells = cellLight(k, inputs, shape);
    k.across(inputs.rows, (row) => {
      const first = row.mul(box).add(firstRow).mul(cellColumns);
      const lines = [row, row.add(inputs.rows)].map((n) =>
        inputs.texels.from(n.mul(inputs.rowLength)),
      );
      const store = (at: Int, light: Vec[]): void =>
        texelsOf(light).forEach((texel, n) => lines[n]!.store(at, texel));
      const lightAt = (at: Int): Vec[] => lightOfCells(row, first.add(at));
      if (!shape.boxed) {
        k.groups(columns, ({ at }) => store(at, lightAt(at)));
        return;
      }
      const storeMean = (at: Int, sums: Vec[]): void =>
        store(
          at,
          sums.map((sum) => sum.mul(inputs.weight)),
        );
      const eachRow = (body: (taken: Int) => void): void =>
        k.repeat(box.sub(firstRow), inputs.rowStep, body);
      if (k.target.device) {
        // A GPU thread cannot wait for another thread, so each colors all the cells under its own texel.
        k.groups(columns, ({ at }) => {
          const sums = planes.map(() => k.variable(k.vec(0)));
          eachRow((taken) =>
            k.repeat(box, 1, (cell) =>
              lightAt(taken.mul(cellColumns).add(at.mul(box)).add(cell)).forEach((light, n) =>
                sums[n]!.set(sums[n]!.get().add(light)),
              ),
            ),
          );
          storeMean(
            at,
            sums.map((sum) => sum.get()),
          );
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
      k.groups(columns, ({ at, index, exists }) =>
        storeMean(at, boxSums(k, inputs, exists.keep(index), planes.length)),
      );
    });
  },
});

/** Repeats each row's last texel before its first, and its first after its last. */
export const wrapKernel = kernel({
  name: 'wrap',
  signature: { rows: 'int', columns: 'int', rowLength: 'int', texels: 'f32' },
  precision: inFloats,
  build(k, { rows, columns, rowLength, texels }) {
    k.across(rows, (row) => {
      const line = texels.from(row.mul(rowLength));
      // Texels are copied as bits, since a texel's bits may be a NaN when read as a float.
      const [last, first] = [columns, 1].map((from) => line.at(from).apply('bitOr', 0));
      line.scatter(k.vec(0), last!);
      line.scatter(columns.spread(), first!, 1);
    });
  },
});
