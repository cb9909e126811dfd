/**
 * A zoom's fits, by depth. Each row of the mipmap is painted with the fit of the depth at which a frame shows it
 * at its own size. A frame blends two levels by that same depth, so it gets its own fit without any repaint.
 */
import { PAINTING_LEAD } from './texel.js';
import { fitBetween } from '../../color/fit.js';
import type { Fit } from '../../picture.js';
import type { Footprint } from './geometry.js';

const KNOTS_AN_OCTAVE = 8;
/**
 * The fit follows from the depth only if frames of about the same depth are this near each other, as a share of
 * the distance from the anchor to their corners.
 */
const MOST_PAN = 1 / 16;
/** Fits are extrapolated this many octaves past the first and last frame, since their rows are seen there too. */
const BEYOND = 2;

/** Fits at evenly spaced depths, or one for all rows. A texture's row r lies at the index `first` + r·`step`. */
export interface RowFits {
  readonly fits: readonly Fit[];
  readonly first: number;
  readonly step: number;
}

/** The fits of a row's paintings, the deeper first. */
export function fitsOfRow({ fits, first, step }: RowFits, row: number): Fit[] {
  if (fits.length === 1) return [fits[0]!];
  return [-PAINTING_LEAD, PAINTING_LEAD].map((lead) => {
    const place = first + row * step + lead * KNOTS_AN_OCTAVE;
    const knot = Math.floor(place);
    return fitBetween(fits[knot]!, fits[knot + 1]!, place - knot);
  });
}

const panBetween = (from: Footprint, to: Footprint): number =>
  Math.hypot(to.anchor.re - from.anchor.re, to.anchor.im - from.anchor.im) / from.corner;

/** Whether the camera pans so little at each depth that one fit serves all the frames there. */
export function depthDecidesFit(footprints: readonly Footprint[]): boolean {
  const firsts = new Map<number, Footprint>();
  return footprints.every((footprint) => {
    const knot = Math.floor(footprint.pixelOctave * KNOTS_AN_OCTAVE);
    if (!firsts.has(knot)) firsts.set(knot, footprint);
    return panBetween(firsts.get(knot)!, footprint) <= MOST_PAN;
  });
}

/**
 * The first and last frame to keep in one strip with the frame `around`. A pan needs a repaint for every frame, so
 * the frames that pan are kept apart from those that zoom.
 */
export function framesAlike(footprints: readonly Footprint[], around: number): [number, number] {
  if (depthDecidesFit(footprints)) return [0, footprints.length - 1];
  const pans = footprints.slice(1).map((to, n) => {
    const from = footprints[n]!;
    const knots = Math.abs(to.pixelOctave - from.pixelOctave) * KNOTS_AN_OCTAVE;
    return panBetween(from, to) > MOST_PAN * knots;
  });
  const isPan = pans[around] ?? pans[around - 1];
  let first = around;
  let last = around;
  while (pans[first - 1] === isPan) first--;
  while (pans[last] === isPan) last++;
  return [first, last];
}

export class StripFits {
  /** In ascending order of their pixels' size. */
  private readonly frames: { octave: number; fit: Fit }[];
  private readonly knots = new Map<number, Fit>();

  constructor(fits: readonly Fit[], footprints: readonly Footprint[]) {
    this.frames = fits
      .map((fit, n) => ({ octave: footprints[n]!.pixelOctave, fit }))
      .sort((a, b) => a.octave - b.octave);
  }

  /** For `rows` rows, of which row r is seen at its own size when pixels have the side 2^(octave + r·step). */
  ofRows(octave: number, step: number, rows: number): RowFits {
    const first = octave * KNOTS_AN_OCTAVE;
    const from = Math.floor((octave - PAINTING_LEAD) * KNOTS_AN_OCTAVE) - 1;
    const length = Math.floor((octave + rows * step + PAINTING_LEAD) * KNOTS_AN_OCTAVE) - from + 2;
    const fits = Array.from({ length }, (_, n) => this.knot(from + n));
    return { fits, first: first - from, step: step * KNOTS_AN_OCTAVE };
  }

  private knot(index: number): Fit {
    if (!this.knots.has(index)) this.knots.set(index, this.extended(index / KNOTS_AN_OCTAVE));
    return this.knots.get(index)!;
  }

  /** Past either end, the fits are reflected through the end's fit, which keeps their rate of change. */
  private extended(octave: number): Fit {
    const end = Math.max(this.frames[0]!.octave, Math.min(this.frames.at(-1)!.octave, octave));
    if (end === octave) return this.within(octave);
    const past = Math.max(-BEYOND, Math.min(BEYOND, octave - end));
    return fitBetween(this.within(end - past), this.within(end), 2);
  }

  private within(octave: number): Fit {
    const { frames } = this;
    let low = 0;
    let high = frames.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (frames[middle]!.octave <= octave) low = middle;
      else high = middle;
    }
    const share = (octave - frames[low]!.octave) / (frames[high]!.octave - frames[low]!.octave);
    return fitBetween(frames[low]!.fit, frames[high]!.fit, Math.max(0, Math.min(1, share || 0)));
  }
}
