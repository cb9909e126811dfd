/**
 * The exponential map: the plane around a zoom's anchor, unrolled into a log-polar strip. Columns go
 * round the anchor from the angle −π, and row y lies at the radius exp(2π·y / columns), so texels
 * are square and a zoom only slides the frame along the rows.
 *
 * The strip is a mipmap. Level 0 is seen at 1:1 scale near a frame's corners, level 1 at half that
 * distance, and so on in to the anchor. Levels are made a few at a time, from bands of samples. Each
 * such group of levels is a tier, with bands of its own, so that no fine sample is taken, and held,
 * long before it is seen.
 */
import type { Complex, ExactComplex } from '../../../numeric/complex.js';
import { pow } from '../../../numeric/pow.js';
import { shorterSide, type Size } from '../../../numeric/size.js';
import { log2, wide, type Wide } from '../../../numeric/wide.js';
import { pixelsTo, screenPointOf } from '../../../picture/camera.js';
import { pixelSize } from '../../../picture/depth.js';
import type { View } from '../../../picture/picture.js';

/** How a strip is cut into tiers and bands. */
export interface Cut {
  /** A band is at most 2^this cells tall, at its tier's usual resolution. */
  readonly bandBits: number;
  /** The levels in each tier after the first. At most `bandBits`, since a band holds whole texels of each. */
  readonly levelsInTier: number;
}

export interface Strip extends Cut {
  /** The width of mipmap level 0, in texels. */
  readonly columns: number;
  readonly coarsestLevel: number;
  /** The first level past the finest tier. */
  readonly secondTier: number;
  /** The distance from the anchor, in pixels, at which level 0 is seen at 1:1 scale. */
  readonly radius: number;
}

/** The coarsest level has from this many columns to twice as many. */
const LEAST_COLUMNS = 16;
/** Pixels nearer to the anchor than this take the texels from this far out. */
const LEAST_RADIUS = 0.3;
/** A corner may lie this many octaves past the strip's radius before it needs a finer level. */
const CORNER_SLACK = 0.1;
/**
 * A mipmap bias: texels are read this much larger than the finest, which costs less in blur than it
 * saves in noise.
 */
const SOFTENING = 1.1;

/** A strip with at least `fineness` texels along a pixel's side, `corner` pixels from the anchor. */
export function stripOf(corner: number, fineness: number, secondTier: number, cut: Cut): Strip {
  const wanted = Math.max(2 * LEAST_COLUMNS, 2 * Math.PI * corner * fineness);
  const coarsestLevel = Math.floor(Math.log2(wanted / LEAST_COLUMNS));
  const unit = pow(2, coarsestLevel);
  return {
    ...cut,
    columns: unit * Math.ceil(wanted / unit),
    coarsestLevel,
    secondTier,
    radius: corner * SOFTENING,
  };
}

export const rowsPerOctave = ({ columns }: Strip): number => (columns * Math.LN2) / (2 * Math.PI);

/** A level's tier, and the height of that tier's bands in rows of level 0. */
export function tierOf(strip: Strip, level: number): { tier: number; height: number } {
  const { secondTier, coarsestLevel, bandBits, levelsInTier } = strip;
  const tier = Math.max(0, 1 + Math.floor((level - secondTier) / levelsInTier));
  const cellLevel = tier === 0 ? 0 : secondTier + levelsInTier * (tier - 1) - 1;
  return { tier, height: pow(2, Math.min(coarsestLevel, cellLevel + bandBits)) };
}

/** A ring of the strip, as a row of square sectors with a sample in each of their cells. */
export interface BandShape {
  readonly sectors: number;
  /** Cells along a sector's side. */
  readonly side: number;
  /** How many sectors make a block, which is sampled, stored and painted as one. */
  readonly block: number;
  /** Whether cells hold a slope, and whether they hold their count, beside a place in the palette. */
  readonly shaded: boolean;
  readonly counted: boolean;
  /** What is taken from the counts of a fitted layer, so that floats can hold them. */
  readonly baseCount: number;
  /** How many numbers a cell holds in all. See `CellPart`. */
  readonly planes: number;
}

/** The band's inner radius, in cells. */
export const innerRadius = ({ sectors, side }: BandShape): number =>
  (sectors * side) / (2 * Math.PI);

export const outerRadius = (shape: BandShape): number =>
  innerRadius(shape) * Math.exp(shape.side / innerRadius(shape));

/** log₂ of a cell's side in the plane, at the inner edge of the `index`th band of this shape. */
export function cellOctave(shape: BandShape, index: number): number {
  return (index * 2 * Math.PI * Math.LOG2E) / shape.sectors - Math.log2(innerRadius(shape));
}

/** The zoom at which a frame's pixels are as large as the band's innermost cells. */
export function zoomOfBand(shape: BandShape, index: number, size: Size): Wide {
  const octave = cellOctave(shape, index);
  const whole = Math.floor(octave);
  return wide(4 / shorterSide(size) / pow(2, octave - whole), -whole);
}

/** Where a frame lies relative to the anchor. */
export interface Footprint {
  /** The anchor's offset from the frame's center along the plane's axes, in pixels. */
  readonly anchor: Complex;
  /** The distance from the anchor to the farthest corner, in pixels. */
  readonly corner: number;
  /** log₂ of a pixel's side in the plane. */
  readonly pixelOctave: number;
}

export function footprintOf(view: View, size: Size, anchorPoint: ExactComplex): Footprint {
  const anchor = pixelsTo(view, size, anchorPoint);
  const [u, v] = screenPointOf(view, anchor);
  const corner = Math.hypot(Math.abs(u) + size.width / 2, Math.abs(v) + size.height / 2);
  return { anchor, corner, pixelOctave: log2(pixelSize(view, size)) };
}

/** The fractional row of level 0 that lies `pixels` pixels from the anchor. */
export function rowAt(strip: Strip, { pixelOctave }: Footprint, pixels: number): number {
  return rowsPerOctave(strip) * (pixelOctave + Math.log2(pixels));
}

/** The rows of level 0 between which a frame's pixels lie. */
export function rowsInView(strip: Strip, footprint: Footprint): [inner: number, outer: number] {
  return [rowAt(strip, footprint, LEAST_RADIUS), rowAt(strip, footprint, footprint.corner)];
}

/**
 * The distance from the anchor, in pixels, at which a level is seen at 1:1 scale. A `sharp` frame
 * fetches four points of each pixel, from texels of half the usual size.
 */
export const ownRadius = ({ radius }: Strip, level: number, sharp: boolean): number =>
  radius / pow(2, level + Number(sharp));

/** The bands of one level that a frame reads. */
export interface LevelInView {
  readonly level: number;
  readonly first: number;
  readonly last: number;
}

/**
 * The levels that a frame reads, finest first. Trilinear filtering blends two levels, so each is read for an
 * octave on both sides of its 1:1 radius.
 */
export function levelsInView(strip: Strip, footprint: Footprint, sharp: boolean): LevelInView[] {
  const finest =
    (Math.log2(footprint.corner / strip.radius) > CORNER_SLACK ? -1 : 0) - Number(sharp);
  const [inner, outer] = rowsInView(strip, footprint);
  return Array.from({ length: strip.coarsestLevel - finest + 1 }, (_, n) => {
    const level = finest + n;
    const ownSize = (of: number): number => rowAt(strip, footprint, ownRadius(strip, of, sharp));
    const from = level === strip.coarsestLevel ? inner : Math.min(outer, ownSize(level + 1));
    const to = level === finest ? outer : Math.min(outer, ownSize(level - 1));
    const [{ height }, margin] = [tierOf(strip, level), pow(2, level + 1)];
    const bandAt = (row: number): number => Math.floor(row / height);
    return { level, first: bandAt(from - margin), last: bandAt(to + margin) };
  });
}
