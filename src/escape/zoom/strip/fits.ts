/**
 * A zoom's fits, by depth. Each row of the mipmap is painted with the fit of the depth at which a frame shows it
 * at its own size. A frame blends two levels by that same depth, so it gets its own fit without any repaint.
 */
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

/** Fits at evenly spaced depths. A texture's row r lies at the index `first` + r·`step`. */
export interface RowFits {
  readonly fits: readonly Fit[];
  readonly first: number;
  readonly step: number;
}

export function fitOfRow({ fits, first, step }: RowFits, row: number): Fit {
  const place = first + row * step;
  const knot = Math.floor(place);
  return fitBetween(fits[knot]!, fits[knot + 1] ?? fits[knot]!, place - knot);
}

const knotOf = ({ pixelOctave }: Footprint): number => Math.floor(pixelOctave * KNOTS_AN_OCTAVE);

/** Whether the camera pans so little at each depth that one fit serves all the frames there. */
export function depthDecidesFit(footprints: readonly Footprint[]): boolean {
  const firsts = new Map<number, Footprint>();
  return footprints.every((footprint) => {
    const { anchor, corner } = firsts.get(knotOf(footprint)) ?? footprint;
    if (!firsts.has(knotOf(footprint))) firsts.set(knotOf(footprint), footprint);
    const pan = Math.hypot(anchor.re - footprint.anchor.re, anchor.im - footprint.anchor.im);
    return pan <= MOST_PAN * corner;
  });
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
    const from = Math.floor(first);
    const length = Math.floor(first + rows * step * KNOTS_AN_OCTAVE) - from + 2;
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
