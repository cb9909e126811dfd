/**
 * While only the camera or the colors move, the density stays the same. Such frames share _plates_: histograms
 * that are wider and finer than any of those frames. Consecutive plates overlap in time, and cross-fade there.
 */
import { digestOf } from '../../cache/digest.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import { shorterSide, type Size } from '../../numeric/size.js';
import { toNumber, wide } from '../../numeric/wide.js';
import { axesOf, offsetBetween, pixelAxes, projectionOf } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import type { View } from '../../picture/picture.js';
import type { DensityWork } from '../jobs.js';
import { DENSITY_LIMITS, fitsLimits, MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';
import { MARGIN } from './fetch.js';

/**
 * A plate has up to `most` texels for each pixel of a frame, which is about a doubling of the zoom, and keeps a
 * pixel under three texels wide. With room for fewer than `least`, none is made.
 */
const ROOM = { least: 2, most: 8.9 };
/** The texels along a pixel of a plate's narrowest frame, if there is room. Fewer would soften that frame. */
const FINENESS = 1.5;
/** A plate's most sums, which bounds its memory. A GPU indexes them in floats. */
const MOST_SUMS = { cpu: 2 ** 26, gpu: 2 ** 24 };
/** A GPU's memory for each sum of a plate: for that plate as it is plotted, and for the films of others. */
const GPU_BYTES_A_SUM = 64;
/** Fewer different views than this are quicker one by one. */
const LEAST_VIEWS = 6;
const LONGEST_FADE_FRAMES = 12;
/** A plate draws up to this many times the samples that would make its narrowest frame as clean as it is alone. */
const GENEROSITY = 3;
/** The frames of one plate differ by at most this factor in their samples, and in their variance. */
const QUALITY_RANGE = 4;

export interface Plate extends DensityWork {
  /** The first and last frame that use it. */
  readonly first: number;
  readonly last: number;
  /** True if any of those frames is denoised. */
  readonly isDenoised: boolean;
}

/** Equal for pictures of the same density. A change of stretch would distort a plate's texels. */
export function densityKey({ view, sampling, ...picture }: DensityPicture): string {
  const orbits = { ...sampling, samples: 0, take: 0, noise: sampling.noise === null };
  const { stretchAmount, stretchAngle } = view;
  return digestOf([{ ...picture, color: null }, orbits, stretchAmount, stretchAngle]);
}

interface Candidate {
  readonly picture: DensityPicture;
  readonly key: string;
  /** False if it has the same density and view as the previous frame. */
  readonly moves: boolean;
}

type Range = readonly [low: number, high: number];

const including = ([low, high]: Range, ...values: number[]): Range => [
  Math.min(low, ...values),
  Math.max(high, ...values),
];

/** What some frames span. `across` and `up` are along the first frame's axes, from its center, in the plane. */
type Extent = Record<'across' | 'up' | 'pixel' | 'samples' | 'variance', Range>;

const NONE: Range = [Infinity, -Infinity];
const NO_EXTENT: Extent = { across: NONE, up: NONE, pixel: NONE, samples: NONE, variance: NONE };

function widened(
  extent: Extent,
  origin: View,
  { view, sampling }: DensityPicture,
  size: Size,
): Extent {
  const own = pixelAxes(view, size);
  const offset = offsetBetween(origin.center, view.center, 0);
  const [across, up] = Object.values(projectionOf(origin, 1)).map((axis: Complex) => {
    const along = ({ re, im }: Complex): number => re * axis.re + im * axis.im;
    const reach =
      (size.width * Math.abs(along(own.across)) + size.height * Math.abs(along(own.up))) / 2;
    return [along(offset) - reach, along(offset) + reach];
  });
  return {
    across: including(extent.across, ...across!),
    up: including(extent.up, ...up!),
    pixel: including(extent.pixel, toNumber(pixelSize(view, size))),
    samples: including(extent.samples, sampling.samples),
    variance: including(extent.variance, (sampling.noise ?? 1) ** 2),
  };
}

class Planner {
  constructor(
    private readonly frames: readonly (Candidate | undefined)[],
    private readonly size: Size,
    private readonly mostSums: number,
  ) {}

  /** The longest plate from frame `first` on, if it is worth making. */
  from(first: number): Plate | undefined {
    const start = this.frames[first];
    if (!start || this.roomFor(start.picture) < ROOM.least) return undefined;
    let extent = NO_EXTENT;
    const members: Candidate[] = [];
    for (;;) {
      const next = this.frames[first + members.length];
      if (next?.key !== start.key) break;
      const wider = widened(extent, start.picture.view, next.picture, this.size);
      if (!this.fits(start.picture, wider)) break;
      extent = wider;
      members.push(next);
    }
    const views = members.filter(({ moves }, n) => moves || n === 0).length;
    if (views < LEAST_VIEWS) return undefined;
    const isDenoised = members.some(({ picture }) => picture.color.denoise > 0);
    const last = first + members.length - 1;
    return { ...this.workOf(start.picture, extent, views), first, last, isDenoised };
  }

  /** The plate that fades in during the last frames of `plate`, which has faded in by the frame `clear`. */
  following(plate: Plate, clear: number): Plate | undefined {
    const half = Math.floor((plate.last - plate.first + 1) / 2);
    const longest = Math.min(LONGEST_FADE_FRAMES, half, plate.last - clear + 1);
    // A camera that speeds up leaves no room for a long fade.
    for (let fade = longest; fade > 0; fade = Math.floor(fade / 2)) {
      const next = this.from(plate.last + 1 - fade);
      if (!next) continue;
      const isLast = this.frames[next.last + 1]?.key !== this.frames[next.last]!.key;
      if (next.last >= plate.last + (isLast ? 1 : Math.ceil(fade / 2))) return next;
    }
    return undefined;
  }

  private roomFor({ mode }: DensityPicture): number {
    const { width, height } = this.size;
    return Math.min(ROOM.most, this.mostSums / (MODES[mode].planes * width * height));
  }

  private finenessFor(picture: DensityPicture): number {
    return Math.min(FINENESS, Math.sqrt(Math.sqrt(this.roomFor(picture))));
  }

  /** The texels that the frames cover, without the margin. */
  private coverOf(
    picture: DensityPicture,
    { across, up, pixel }: Extent,
  ): Size & { texel: number } {
    const texel = pixel[0] / this.finenessFor(picture);
    return { texel, width: (across[1] - across[0]) / texel, height: (up[1] - up[0]) / texel };
  }

  private sizeOf({ width, height }: Size): Size {
    return { width: Math.ceil(width) + 2 * MARGIN, height: Math.ceil(height) + 2 * MARGIN };
  }

  private fits(picture: DensityPicture, extent: Extent): boolean {
    const cover = this.coverOf(picture, extent);
    const whole = this.sizeOf(cover);
    return (
      cover.width * cover.height <= this.roomFor(picture) * this.size.width * this.size.height &&
      whole.width * whole.height * MODES[picture.mode].planes <= this.mostSums &&
      fitsLimits(picture.mode, whole) &&
      [extent.samples, extent.variance].every(([low, high]) => high <= QUALITY_RANGE * low)
    );
  }

  private workOf(picture: DensityPicture, extent: Extent, views: number): DensityWork {
    const cover = this.coverOf(picture, extent);
    const size = this.sizeOf(cover);
    const origin = approximate(picture.view.center);
    const { across, up } = axesOf(picture.view, 1);
    const [u, v] = [extent.across, extent.up].map(([low, high]) => (low + high) / 2);
    const middle = (part: 're' | 'im'): string =>
      String(origin[part] + u! * across[part] + v! * up[part]);
    const center = { re: middle('re'), im: middle('im') };
    const view = { ...picture.view, center, zoom: wide(4 / cover.texel / shorterSide(size)) };

    const fineness = this.finenessFor(picture);
    const areas =
      (cover.width * cover.height) / (fineness * fineness * this.size.width * this.size.height);
    // A pixel averages texels, which leaves this share of their standard deviation, over all its positions.
    const averaging = (1 - 1 / (3 * fineness)) / fineness;
    const isAimed = picture.sampling.noise !== null;
    // Each frame lies in at most two plates, so the clip never draws more samples than it would without them.
    const frames = Math.min(views / 2, (isAimed ? 1 : GENEROSITY) * areas);
    const sampling = {
      ...picture.sampling,
      take: 0,
      samples: Math.min(DENSITY_LIMITS.samples, Math.ceil(frames * extent.samples[1])),
      noise: isAimed ? Math.sqrt(extent.variance[0]) / averaging : null,
    };
    return { picture: { ...picture, view, sampling }, size };
  }
}

/**
 * The plates for consecutive frames, in order. A frame that cannot have one is undefined among the `pictures`.
 * `gpuBytes` is the memory of the GPU, if one is used.
 */
export function platesFor(
  pictures: readonly (DensityPicture | undefined)[],
  size: Size,
  gpuBytes?: number,
): Plate[] {
  const keys = pictures.map((picture) => picture && densityKey(picture));
  const views = pictures.map((picture, n) => JSON.stringify([keys[n], picture?.view]));
  const frames = pictures.map(
    (picture, n) => picture && { picture, key: keys[n]!, moves: views[n] !== views[n - 1] },
  );
  const mostSums = gpuBytes ? Math.min(MOST_SUMS.gpu, gpuBytes / GPU_BYTES_A_SUM) : MOST_SUMS.cpu;
  const planner = new Planner(frames, size, mostSums);
  const plates: Plate[] = [];
  for (let first = 0; first < frames.length;) {
    let plate = planner.from(first);
    // A hold that begins no plate would fail again from each of its frames.
    if (!plate) for (first++; frames[first]?.moves === false;) first++;
    while (plate) {
      plates.push(plate);
      const clear = first;
      first = plate.last + 1;
      plate = planner.following(plate, clear);
    }
  }
  return plates;
}

/** The share of a frame that comes from the `later` of two plates that overlap there. */
export function fadeAt(frame: number, earlier: Plate, later: Plate): number {
  return (frame - later.first + 1) / (earlier.last - later.first + 2);
}
