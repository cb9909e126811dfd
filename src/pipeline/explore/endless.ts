/** Finds a zoom whose end is its start again. */
import { misiurewiczNear, type Misiurewicz } from '../../escape/locate/misiurewicz.js';
import { approximate } from '../../numeric/complex.js';
import { pow } from '../../numeric/pow.js';
import type { Explorer } from './explorer.js';
import { quantileOf, textureOf, type Viewpoint } from './glimpse.js';

/**
 * The necks between the set's largest parts, and a depth that shows each one's valley. Spirals grow
 * there, and a zoom keeps the shapes of the place where it began.
 */
const VALLEYS = [
  { re: -0.75, im: 0.12, depth: 1.35 },
  { re: -0.75, im: 0.2, depth: 1.3 },
  { re: 0.29, im: 0.015, depth: 1.7 },
  { re: -0.07, im: 0.66, depth: 1.7 },
  { re: -0.19, im: 0.66, depth: 1.6 },
  { re: -1.255, im: 0.045, depth: 1.8 },
  { re: 0.28, im: 0.48, depth: 1.9 },
  { re: -0.54, im: 0.52, depth: 1.7 },
  { re: 0.37, im: 0.13, depth: 1.5 },
];

export interface EndlessZoom {
  readonly point: Misiurewicz;
  readonly start: Viewpoint;
  readonly end: Viewpoint;
  /**
   * `shift` is how much every count grows from the start to the end. `spread` is the width of the range in
   * which most of a view's counts lie.
   */
  readonly shift: number;
  readonly spread: number;
}

/** In octaves: the range of the multipliers that make spirals, and the most that one loop may zoom. */
const OCTAVES = { least: 0.02, most: 1, loop: 10 };
/**
 * The self-similarity holds to a small part of a pixel once the zoom is this many decades past the orbit's
 * own growth.
 */
const SETTLING_DECADES = 5;
/** The greatest depth, as log10 of the zoom, at which doubles still resolve a large frame. */
const DEEPEST = 11.5;
const ITERATIONS = 5000;
/**
 * A view is accepted if its share of detail is from `bare` to `noisy`, and at most `inside` is inside the
 * set.
 */
const LOOKS = { bare: 0.3, noisy: 0.62, inside: 0.01 };
/**
 * For a seamless loop, `share` of the last view's counts must match the first's, shifted, to within `steps`.
 */
const SEAM = { share: 0.9, steps: 0.5 };
const TRIES = { places: 200, points: 6 };

function zoomInto(point: Misiurewicz): Omit<EndlessZoom, 'spread'> | undefined {
  const { center, period, multiplier, log2Growth } = point;
  const turns = Math.floor(OCTAVES.loop / multiplier.log2);
  if (multiplier.log2 < OCTAVES.least || multiplier.log2 > OCTAVES.most) return undefined;
  const depth = Math.ceil(Math.max(0, log2Growth) * Math.log10(2) + SETTLING_DECADES);
  const start = {
    center: { re: String(center.re), im: String(center.im) },
    depth,
    iterations: ITERATIONS,
  };
  const degrees = (-turns * multiplier.angle * 180) / Math.PI;
  const end = {
    ...start,
    depth: depth + turns * multiplier.log2 * Math.log10(2),
    rotate: degrees - 360 * Math.round(degrees / 360),
  };
  return end.depth > DEEPEST ? undefined : { point, start, end, shift: turns * period };
}

async function tried(explorer: Explorer, point: Misiurewicz): Promise<EndlessZoom | undefined> {
  const zoom = zoomInto(point);
  if (!zoom) return undefined;
  const first = await explorer.look(zoom.start);
  const { detail, inside } = textureOf(first);
  if (detail < LOOKS.bare || detail > LOOKS.noisy || inside > LOOKS.inside) return undefined;
  const last = await explorer.look(zoom.end);
  const repeated = last.counts.filter(
    (count, n) => Math.abs(count - zoom.shift - first.counts[n]!) < SEAM.steps,
  );
  if (repeated.length < SEAM.share * last.counts.length) return undefined;
  return { ...zoom, spread: quantileOf(first, 0.85) - quantileOf(first, 0.02) };
}

export async function findEndless(explorer: Explorer): Promise<EndlessZoom> {
  for (let place = 0; place < TRIES.places; place++) {
    const valley = await explorer.setOut(VALLEYS);
    const { center, depth } = await explorer.wander(valley, valley.depth + 0.7 + explorer.chance());
    let left = TRIES.points;
    for (const point of misiurewiczNear(approximate(center), 2 / pow(10, depth))) {
      const zoom = await tried(explorer, point);
      if (zoom) return zoom;
      if (--left === 0) break;
    }
  }
  throw new Error('found no point whose zoom repeats. Try another --seed.');
}
