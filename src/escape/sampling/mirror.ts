/** A symmetric picture holds each orbit twice, so half of it is sampled and the rest reflected. */
import { onceEach } from '../../cache/once-each.js';
import { IMAGE, inFloats, planesOf, staleImage, type Image } from '../../image/image.js';
import { evenRows, type Tile } from '../../image/tile.js';
import { kernel } from '../../kernel/language/builder.js';
import { measureOf } from '../../kernel/measures/table.js';
import { approximate } from '../../numeric/complex.js';
import { isZero } from '../../numeric/exact.js';
import type { Size } from '../../numeric/size.js';
import { isSquareOn } from '../../picture/camera.js';
import { stepOf } from '../../picture/dynamics.js';
import { ANY, commutesWithConjugation, parityOf } from '../../picture/symmetry.js';
import type { Mirror } from '../color/paint.js';
import type { EscapePicture } from '../picture.js';
import { measuresIn } from './measuring.js';
import { antialiased, type Canvas } from './supersampling.js';

/** The reflection of the screen that leaves the picture's orbits as they are, if there is one. */
export const mirrorOf = onceEach((picture: EscapePicture): Mirror | undefined => {
  const { dynamics, view } = picture;
  const { julia, z0 } = dynamics;
  const isSymmetric = measuresIn(picture).every((name) => measureOf(name).isSymmetric);
  if (!isSymmetric || !isZero(view.center.im)) return undefined;
  const step = stepOf(dynamics);
  // The first steps from z0 and −z0 differ in length, so a test for convergence breaks the symmetry.
  const isEven = dynamics.converge === null && parityOf(step.shape.formula) === 1;
  if (julia && isZero(view.center.re) && isEven) return [-1, -1];
  const parts = [julia?.im ?? String(z0.im), ...Object.values(dynamics.params).map(({ im }) => im)];
  if (!parts.every(isZero) || !isSquareOn(view)) return undefined;
  const [z, c] = julia ? [ANY.z0, approximate(julia)] : [z0, ANY.c];
  if (!commutesWithConjugation(step, z, c)) return undefined;
  return view.rotate % 180 === 0 ? [1, -1] : [-1, 1];
});

const reflectsRows = (mirror: Mirror | undefined): boolean => mirror?.[1] === -1;

/** How many rows, from the top, must be cut into tiles. The last tile may overlap its own reflection. */
export function rowsToSample(picture: EscapePicture, { height }: Size): number {
  if (!reflectsRows(mirrorOf(picture))) return height;
  return height % 2 === 0 ? evenRows(height / 2) : Math.ceil(height / 2);
}

/** The tiles that result from sampling one tile: the tile itself, then its reflection if there is one. */
export function tilesGivenBy(picture: EscapePicture, { height }: Size, tile: Tile): Tile[] {
  const reflection = { top: height - tile.top - tile.rows, rows: tile.rows };
  return reflectsRows(mirrorOf(picture)) ? [tile, reflection] : [tile];
}

/** `folds` is true if any row is read backward. */
const unfoldKernel = kernel({
  name: 'unfold',
  signature: {
    ...IMAGE,
    columns: 'int',
    rows: 'int',
    source: 'f32',
    sourcePitch: 'int',
    /** The index of the first pixel in the source, and the distance from one row to the next. */
    first: 'int',
    stride: 'int',
    /** From column `fold` on, rows are read backward, at an offset of `reflected` in the source. */
    fold: 'real',
    reflected: 'real',
  },
  precision: inFloats,
  build(k, inputs, { folds, channels }: { folds: boolean; channels: number }) {
    const { columns, rows, first, stride, fold, reflected } = inputs;
    const sources = planesOf({ light: inputs.source, pitch: inputs.sourcePitch }, channels);
    const last = columns.sub(1).spread();
    planesOf(inputs, channels).forEach((plane, channel) =>
      k.across(rows, (row) => {
        const from = sources[channel]!.from(row.mul(stride).add(first));
        const to = plane.from(row.mul(columns));
        k.groups(columns, ({ at, index }) => {
          const backward = last.sub(index).max(0).add(reflected);
          to.store(at, folds ? from.gather(index.below(fold, index, backward)) : from.load(at));
        });
      }),
    );
  },
});

/** The image of each tile that `tilesGivenBy` lists. The canvas's painter must have the same `mirror`. */
export async function paintTile(
  canvas: Canvas,
  tile: Tile,
  antialias: number | 'auto',
  mirror: Mirror | undefined,
): Promise<Image[]> {
  const { processor, size, painter } = canvas;
  const [{ width }, { channels }] = [size, painter];
  const halved = mirror !== undefined && !reflectsRows(mirror);
  const columns = halved ? Math.ceil(width / 2) : width;
  const { image, margin } = await antialiased(canvas, { ...tile, columns }, antialias);
  const stride = columns + 2 * margin;
  const first = margin * (stride + 1);
  const reflected = (painter.planes - channels) * image.pitch;

  function unfold(way: { first: number; stride: number; fold: number; reflected: number }): Image {
    const result = staleImage(processor.arena, width * tile.rows, channels);
    const source = { source: image.light, sourcePitch: image.pitch };
    const run = processor.load(unfoldKernel, { folds: way.fold < width, channels });
    run({ ...result, ...source, ...way, columns: width, rows: tile.rows });
    return result;
  }
  const own = unfold({ first, stride, fold: columns, reflected });
  if (!mirror || halved) return [own];
  const bottom = first + (tile.rows - 1) * stride + reflected;
  const fold = mirror[0] === -1 ? 0 : width;
  return [own, unfold({ first: bottom, stride: -stride, fold, reflected: 0 })];
}
