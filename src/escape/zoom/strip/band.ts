/**
 * Samples a band of the strip into cells. A cell holds each layer's place in its palette, or the count
 * of a fitted layer, and for shading a slope, but no color, so that a band can be painted again when a palette or the light
 * moves.
 */
import { aligned, clear } from '../../../kernel/backends/arena.js';
import type { Processor } from '../../../kernel/backends/processor.js';
import { kernel, MAX_LANES, MAX_SCRATCH_BYTES } from '../../../kernel/language/builder.js';
import { sinCos } from '../../../kernel/language/elementary.js';
import type { Precision } from '../../../kernel/language/program.js';
import { LIST_ITEMS } from '../../../kernel/language/structures.js';
import { Vec, type Int } from '../../../kernel/language/values.js';
import type { MeasureName } from '../../../kernel/measures/table.js';
import { shorterSide } from '../../../numeric/size.js';
import { colorPrecision } from '../../color/colorer.js';
import { followsZoom, lookShapeOf, type LookShape } from '../../color/look-shape.js';
import { FieldReader, formulaInputs, SCREEN_FIELD } from '../../color/positions.js';
import type { EscapePicture } from '../../picture.js';
import { channelCount, fieldPitch, type Circle, type Points } from '../../sampling/sampler.js';
import type { Canvas } from '../../sampling/supersampling.js';
import { innerRadius, type BandShape } from './geometry.js';

export type CellPart =
  | { readonly kind: 'position'; readonly layer: number }
  /** A formula that uses the distance depends on the pixel's size, so cells store its measures instead. */
  | { readonly kind: 'value'; readonly layer: number; readonly measure: MeasureName }
  | { readonly kind: 'slope'; readonly axis: number }
  | { readonly kind: 'count' };

type Layers = readonly {
  readonly by: MeasureName | { readonly measures: readonly MeasureName[] };
}[];

function colorParts(layers: Layers): CellPart[] {
  return layers.flatMap(({ by }, layer): CellPart[] =>
    typeof by !== 'string' && followsZoom(by)
      ? by.measures.map((measure) => ({ kind: 'value', layer, measure }))
      : [{ kind: 'position', layer }],
  );
}

/** The parts of a cell, in the order of their planes. */
export const cellParts = (
  layers: Layers,
  { shaded, counted }: Pick<BandShape, 'shaded' | 'counted'>,
): CellPart[] => [
  ...colorParts(layers),
  ...(shaded ? [0, 1] : []).map((axis) => ({ kind: 'slope', axis }) as const),
  ...(counted ? [{ kind: 'count' } as const] : []),
];

/** Some consecutive sectors of a band, from the start of a block. */
export interface Arc {
  readonly first: number;
  readonly count: number;
}

export function cutArc({ first, count }: Arc, most: number): Arc[] {
  return Array.from({ length: Math.ceil(count / most) }, (_, n) => ({
    first: first + n * most,
    count: Math.min(most, count - n * most),
  }));
}

/**
 * A band's cells are stored block by block. A block has a plane for each `CellPart`, row by row from the
 * inside. `planeLength` is the floats in one plane of `sectors` sectors, and `cellsLength` in all the planes.
 */
export const planeLength = ({ side }: BandShape, sectors: number): number =>
  sectors * aligned(side * side, MAX_LANES);

export const cellsLength = (shape: BandShape, sectors: number): number =>
  planeLength(shape, sectors) * shape.planes;

const SMALL_ARRAYS_BYTES = 2 ** 18;

/** Enough scratch space for `sampleBand` and a sampler without a reference, in bytes. */
export function bandScratch(picture: EscapePicture, shape: BandShape): number {
  const cells = planeLength(shape, shape.block);
  // Each point has two floats and a field's channels. `InteriorSkipper` holds a further list of such points.
  const points = fieldPitch(cells) + fieldPitch(LIST_ITEMS);
  const bytes = 8 * (1 + channelCount(picture)) * points + 4 * cellsLength(shape, shape.block);
  return MAX_SCRATCH_BYTES + SMALL_ARRAYS_BYTES + bytes;
}

/** The most cells in a patch that shares a series. */
const PATCH_CELLS = 2 ** 12;

const polarGridKernel = kernel({
  name: 'polarGrid',
  signature: {
    sectors: 'int',
    side: 'int',
    radii: 'f64',
    angle: 'real',
    step: 'real',
    u: 'f32',
    v: 'f32',
  },
  build(k, { sectors, side, radii, angle, step, u, v }) {
    const width = side.spread();
    k.across(sectors, (sector) => {
      // A row's last group overruns into the next row, so the groups go backward.
      const lastGroup = k.variable(k.int(0));
      k.repeat(side, k.lanes, (at) => lastGroup.set(at));
      k.groups(side, ({ at: forward, lane }) => {
        const at = lastGroup.get().sub(forward);
        const column = sector.spread().mul(width).add(at.spread()).add(lane);
        const [sin, cos] = sinCos(column.mul(step).add(angle));
        k.repeat(side, 1, (row) => {
          const cell = sector.mul(side).add(row).mul(side).add(at);
          u.store(cell, cos.mul(radii.at(row)));
          v.store(cell, sin.mul(radii.at(row)));
        });
      });
    });
  },
});

/** A function that gives the centers of an arc's cells, on a screen whose pixels are the band's innermost cells. */
function cellCenters(processor: Processor, shape: BandShape): (arc: Arc) => Points {
  const { arena } = processor;
  const { side } = shape;
  const step = 1 / innerRadius(shape);
  const radiusAt = (row: number): number => Math.exp(row * step) / step;
  const radii = arena.copyOf(Array.from({ length: side }, (_, row) => radiusAt(row + 0.5)));
  const place = processor.load(polarGridKernel, undefined, { side, radii, step });

  let rows = side;
  while (rows * side > PATCH_CELLS || side % rows !== 0) rows--;
  /** The patches of one sector, from the inside out. */
  const rings = Array.from({ length: side / rows }, (_, n) => {
    const outer = radiusAt((n + 1) * rows);
    const middle = (radiusAt(n * rows) + outer) / 2;
    const half = (side * step) / 2;
    return { middle, radius: Math.hypot(outer * Math.cos(half) - middle, outer * Math.sin(half)) };
  });

  return (arc) => {
    const angleAt = (column: number): number => (arc.first * side + column) * step - Math.PI;
    const count = arc.count * side * side;
    const u = arena.floats(count);
    const v = arena.floats(count);
    place({ sectors: arc.count, angle: angleAt(0.5), u, v });
    function circleOf(patch: number): Circle {
      const { middle, radius } = rings[patch % rings.length]!;
      const angle = angleAt((Math.floor(patch / rings.length) + 0.5) * side);
      return { u: middle * Math.cos(angle), v: middle * Math.sin(angle), radius };
    }
    return { count, u, v, patches: { length: rows * side, columns: side, circleOf } };
  };
}

/** Rearranges a field, ordered by sector, into one block of cells. Stores overrun, so they go in order. */
const cellsKernel = kernel({
  name: 'cells',
  signature: { ...SCREEN_FIELD, sectors: 'int', rows: 'int', pitch: 'int', cells: 'f32' },
  precision: ({ precision }: LookShape & { precision: Precision; counted: boolean }) => precision,
  interleave: () => 2,
  build(k, inputs, shape) {
    const { sectors, rows } = inputs;
    const reading = new FieldReader(k, inputs, shape);
    function read(part: CellPart, at: Int): Vec {
      if (part.kind === 'position') return reading.position(part.layer, at);
      if (part.kind === 'value') return reading.value(part.measure, at);
      return part.kind === 'slope' ? reading.slope(at)[part.axis]! : reading.count(at);
    }
    cellParts(shape.layers, shape).forEach((part, n) =>
      k.across(rows, (row) =>
        k.across(sectors, (sector) => {
          const from = sector.mul(rows).add(row).mul(rows);
          const to = inputs.cells.from(
            row.mul(sectors).add(sector).mul(rows).add(inputs.pitch.mul(n)),
          );
          k.groups(rows, ({ at, exists }) => to.store(at, exists.keep(read(part, from.add(at)))));
        }),
      ),
    );
  },
});

/**
 * Samples an arc, and calls `use` with each block's cells, which lie in the arena. The picture must be an
 * unrotated view of the anchor, at `zoomOfBand`.
 */
export async function sampleBand(
  { processor, size, sample }: Omit<Canvas, 'painter'>,
  picture: EscapePicture,
  shape: BandShape,
  arc: Arc,
  use: (block: Arc, cells: Float32Array) => void,
): Promise<void> {
  const { arena } = processor;
  const { shaded, counted } = shape;
  const stored = { ...lookShapeOf(picture), shaded, counted, precision: colorPrecision(picture) };
  const store = processor.load(cellsKernel, stored, {
    formulas: formulaInputs(arena, picture),
    baseCount: shape.baseCount,
    rows: shape.side,
    side: shorterSide(size),
  });
  const centersOf = cellCenters(processor, shape);
  for (const block of cutArc(arc, shape.block)) {
    await arena.scope(async () => {
      const [sectors, pitch] = [block.count, planeLength(shape, block.count)];
      const cells = arena.floats(cellsLength(shape, sectors));
      if (pitch > sectors * shape.side ** 2) clear(cells);
      await sample(centersOf(block), [[0, 0]], (field) =>
        store({ ...field, sectors, pitch, cells }),
      );
      use(block, cells);
    });
  }
}
