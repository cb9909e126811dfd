/**
 * Under `cycle: auto`, every frame of a zoom has its own fit. So the frames are taken in runs. A texel is painted
 * with the fits of its run's first and last frame, and each frame blends the two paintings.
 */
import { recent } from '../../../cache/recent.js';
import { paletteTable } from '../../../palette/curve.js';
import { PASS_STEPS, type Palette } from '../../../palette/palette.js';
import { fitChange, NO_FIT } from '../../color/fit.js';
import { isFitted, stackOf, type EscapeColor, type Fit } from '../../picture.js';

/** Midway through a run, a blend may be this many levels of 255 off, in all but a `spared` share of the palette. */
const BLEND_ERROR = { levels: 5, spared: 0.1 };
/** In entries of a palette's table. */
const STRIDES = [128, 96, 80, 64, 48, 32, 24, 16, 12, 8, 4, 2];

const strides = recent<number>(64);

/** The longest part of a palette, in passes, along which a blend of its ends is as good as the palette itself. */
const strideOf = (palette: Palette): number =>
  strides(JSON.stringify(palette), () => {
    const levels = paletteTable([{ weight: 1, value: palette }]).map(
      (light) => 255 * Math.sqrt(light),
    );
    function isStraight(stride: number): boolean {
      const at = (entry: number, channel: number): number => levels[3 * entry + channel]!;
      const errorAt = (entry: number, n: number): number =>
        Math.abs((at(entry, n) + at(entry + stride, n)) / 2 - at(entry + stride / 2, n));
      let bent = 0;
      for (let entry = 0; entry < PASS_STEPS; entry++)
        bent += Number([0, 1, 2].some((channel) => errorAt(entry, channel) > BLEND_ERROR.levels));
      return bent <= BLEND_ERROR.spared * PASS_STEPS;
    }
    return (STRIDES.find(isStraight) ?? 0) / PASS_STEPS;
  });

const leastStride = (color: EscapeColor): number =>
  Math.min(
    ...stackOf(color)
      .filter(isFitted)
      .flatMap(({ palette }) => palette.map(({ value }) => strideOf(value))),
  );

/** A frame's part in its run. */
export interface FitBlend {
  /** The run's first frame. */
  readonly run: number;
  /** The fits of the run's first and last frame. */
  readonly fits: readonly [Fit, Fit];
  /** How far the frame's own fit lies from the first to the last. */
  readonly share: number;
}

/** Each frame's blend, for colors that all have a fit. A fit that rests gets a run of its own, and so is exact. */
export function fitBlendsOf(colors: readonly EscapeColor[]): FitBlend[] {
  // `render check` plans a zoom without probing its counts.
  const fitOf = (frame: number): Fit => colors[frame]!.fit ?? NO_FIT;
  const changes = colors.map((color, n) =>
    n === 0 ? 0 : fitChange(fitOf(n - 1), fitOf(n), color.passes),
  );
  const blends: FitBlend[] = [];
  for (let run = 0; run < colors.length; run = blends.length) {
    const stride = leastStride(colors[run]!);
    const rests = changes[run + 1] === 0;
    const ways = [0];
    for (let next = run + 1; next < colors.length; next++) {
      const way = ways.at(-1)! + changes[next]!;
      if (rests ? way > 0 : way > stride || changes[next + 1] === 0) break;
      ways.push(way);
    }
    const fits = [fitOf(run), fitOf(run + ways.length - 1)] as const;
    for (const way of ways) blends.push({ run, fits, share: way && way / ways.at(-1)! });
  }
  return blends;
}
