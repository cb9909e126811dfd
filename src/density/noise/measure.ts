/**
 * Measures a picture's noise from how its pixels change as samples are added. Detail does not change, so it
 * never passes for noise. A standard tone curve stands in for the picture's own, so that colors have no say in
 * which orbits are drawn.
 */
import { pow } from '../../numeric/pow.js';
import { meter, trimmedMean, whiteOf } from '../color/meter.js';
import type { DensityWork } from '../jobs.js';
import { classesOf, layoutOf } from '../plot/histogram.js';

/** The noise is measured in about `most` square patches, of up to `side` pixels a side. */
const PATCHES = { least: 256, most: 1024, side: 8 };
/** The exponent of the standard tone curve. */
const GAMMA = 0.8;
/** The quantiles of the patches' noise that count: the grainier half, without the few that hold a firefly. */
const GRAINIER = [0.5, 0.9] as const;
/** Noise is stated as this many standard deviations, within which 19 pixels in 20 lie. */
const DEVIATIONS = 2;

/** The hits in some patches of a picture. */
export interface Patches {
  readonly samples: number;
  /** The pixels in a patch. */
  readonly pixels: number;
  /** For each channel, one patch after another. */
  readonly hits: readonly Float64Array[];
}

/** The first pixels of patches that are spread evenly along an axis. */
function startsAlong(length: number, side: number, spacing: number): number[] {
  const count = Math.max(1, Math.floor(length / spacing));
  return Array.from({ length: count }, (_, n) =>
    Math.floor(((n + 0.5) * length) / count - side / 2),
  );
}

/** `sumAt` reads the histogram of that many `samples`. */
export function patchesOf(
  { picture, size }: DensityWork,
  samples: number,
  sumAt: (index: number) => number,
): Patches {
  const { columns, rows, depth } = layoutOf(picture, size);
  const area = columns * rows;
  const fitting = Math.max(1, Math.floor(Math.sqrt(area / PATCHES.least)));
  const side = Math.min(PATCHES.side, fitting, columns, rows);
  const spacing = Math.max(side, Math.sqrt(area / PATCHES.most));
  const lefts = startsAlong(columns, side, spacing);
  const corners = startsAlong(rows, side, spacing).flatMap((top) =>
    lefts.map((left) => top * columns + left),
  );
  const classes = classesOf(picture);
  const hits = picture.channels.map((_, channel) => {
    const offsets = classes?.flatMap(({ members }, n) => (members[channel] ? n * area : []));
    const sums = new Float64Array(corners.length * side * side);
    for (const offset of offsets ?? [channel]) {
      let at = 0;
      for (const corner of corners)
        for (let y = 0; y < side; y++)
          for (let x = 0; x < side; x++)
            sums[at++]! += sumAt((corner + y * columns + x) * depth + offset);
    }
    return sums;
  });
  return { samples, pixels: side * side, hits };
}

/** One channel's standard deviation, as a share of white. Undefined if the channel is empty. */
function deviationOf(earlier: Patches, later: Patches, channel: number): number | undefined {
  const [before, after] = [earlier.hits[channel]!, later.hits[channel]!];
  const { pixels } = later;
  const growth = later.samples / earlier.samples;
  const means = new Float64Array(after.length / pixels);
  const variances = new Float64Array(means.length);
  for (let n = 0; n < after.length; n++) {
    const patch = Math.floor(n / pixels);
    const change = after[n]! - growth * before[n]!;
    means[patch]! += after[n]! / pixels;
    // The later samples include the earlier ones, so the change has growth − 1 times their variance.
    variances[patch]! += (change * change) / (growth - 1) / pixels;
  }
  const white = whiteOf(meter(means));
  if (white === 0) return undefined;
  const patches = Array.from(means, (mean, n) => {
    const share = Math.min(1, mean / white);
    const slope = mean > 0 ? (GAMMA * pow(share, GAMMA)) / mean : 0;
    // As in metering, empty space has no weight.
    return { deviation: slope * Math.sqrt(variances[n]!), weight: Math.sqrt(Math.sqrt(share)) };
  }).sort((a, b) => a.deviation - b.deviation);
  return trimmedMean(
    Float64Array.from(patches, ({ deviation }) => deviation),
    Float64Array.from(patches, ({ weight }) => weight),
    GRAINIER,
  );
}

/** The noise of `later`, as `sampling.noise` states it. It is 0 if no orbit has reached the patches. */
export function noiseBetween(earlier: Patches, later: Patches): number {
  const deviations = later.hits.flatMap((_, channel) => deviationOf(earlier, later, channel) ?? []);
  const squares = deviations.reduce((sum, deviation) => sum + deviation * deviation, 0);
  return DEVIATIONS * Math.sqrt(squares / Math.max(1, deviations.length));
}
