/** Finds screen points on a log-polar strip. render/strip/geometry.ts describes the strip. */
import { norm } from '../formula/complex-algebra.js';
import { atan2, log } from './elementary.js';
import type { Inputs } from './language/builder.js';
import type { Vec } from './language/values.js';

export const BANDS_PER_OCTAVE = 8;
/** 2π · 8 / ln 2, rounded so that cells are nearly square. */
export const COLUMNS_PER_ROW = 73;

/** What the table holds for each band, from the innermost in view on. */
export const BAND = { start: 0, rows: 1, positionScale: 2, slopeScale: 3, length: 4 } as const;

/** The axes have length 1, and the anchor is in pixels from the frame's center. */
export const STRIP = {
  acrossRe: 'real',
  acrossIm: 'real',
  upRe: 'real',
  upIm: 'real',
  anchorRe: 'real',
  anchorIm: 'real',
  bandAtOnePixel: 'real',
  bandCount: 'real',
  bands: 'f64',
} as const;

interface Cell {
  /** A value of its band's entry in the table. */
  readonly ofBand: (part: number) => Vec;
  /** Counted over all bands. */
  readonly index: Vec;
}

/** The cell at a small shift from the screen point (u, v). Over a pixel, the logarithm is linear. */
export function cellsNear(
  strip: Inputs<typeof STRIP>,
  u: Vec,
  v: Vec,
): (shiftU: Vec | number, shiftV: Vec | number) => Cell {
  const { acrossRe, acrossIm, upRe, upIm, bands } = strip;
  const re = acrossRe.mul(u).add(upRe.mul(v)).sub(strip.anchorRe);
  const im = acrossIm.mul(u).add(upIm.mul(v)).sub(strip.anchorIm);
  const size = norm({ re, im }).max(1);
  const [perLog, perAngle] = [BANDS_PER_OCTAVE / Math.LN2, 0.5 / Math.PI];
  const radius = log(size)
    .mul(perLog / 2)
    .add(strip.bandAtOnePixel);
  const turn = atan2(im, re).mul(perAngle);
  // d log w = dw / w
  const [x, y] = [re.div(size), im.div(size)];
  const outward = [acrossRe.mul(x).add(acrossIm.mul(y)), upRe.mul(x).add(upIm.mul(y))].map((rate) =>
    rate.mul(perLog),
  );
  const around = [acrossIm.mul(x).sub(acrossRe.mul(y)), upIm.mul(x).sub(upRe.mul(y))].map((rate) =>
    rate.mul(perAngle),
  );

  /** Which of `count` unit intervals a number lies in. */
  const slot = (value: Vec, count: Vec): Vec => value.sub(0.5).clamp(0, count.sub(1)).round();
  // A pixel meets at most the two nearest bands, so their entries are fetched once for all its shifts.
  const inner = slot(radius.sub(0.5), strip.bandCount.sub(1));
  const entries = Array.from({ length: 2 * BAND.length }, (_, part) =>
    bands.gather(inner.mul(BAND.length), part),
  );
  const fromInner = radius.sub(inner);

  return (shiftU, shiftV) => {
    const moved = (value: Vec, [byU, byV]: Vec[]): Vec =>
      value.add(byU!.mul(shiftU)).add(byV!.mul(shiftV));
    const [depth, angle] = [moved(fromInner, outward), moved(turn, around)];
    const isOuter = depth.atLeast(1);
    const ofBand = (part: number): Vec =>
      isOuter.select(entries[BAND.length + part]!, entries[part]!);
    const rows = ofBand(BAND.rows);
    const columns = rows.mul(COLUMNS_PER_ROW);
    const row = slot(depth.sub(isOuter.keep(1)).mul(rows), rows);
    const column = slot(angle.add(angle.less(0).keep(1)).mul(columns), columns);
    return { ofBand, index: ofBand(BAND.start).add(row.mul(columns)).add(column) };
  };
}
