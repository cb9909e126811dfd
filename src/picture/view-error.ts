/** How many bits the orbits of a view need, from the rounding errors at up to 128 of its points. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import { GOLDEN_ANGLE } from '../formula/derivatives.js';
import { approximate, ZERO, type Complex } from '../numeric/complex.js';
import { pow, powerOfTwo } from '../numeric/pow.js';
import { shorterSide, type Size } from '../numeric/size.js';
import { log2 } from '../numeric/wide.js';
import { axesOf, pixelAxes } from './camera.js';
import { errorFinder, type OrbitError, type Patience } from './orbit-error.js';
import { dynamicsKey, type Dynamics, type Picture, type View } from './picture.js';
import { criticalPointsOf } from './pivots.js';

/** Errors are measured for a frame with this shorter side, and scaled to the real one. */
const SIDE = 512;
/** The first pass spreads `points` points over the view, and ignores the worst `outliers` of them. */
const FIRST_LOOK = { points: 64, outliers: 2 };
/**
 * Large errors may be confined to a spot around a critical point. So if the worst point needs `excess` more
 * bits than its coordinates do, ever smaller disks around it are sampled too.
 */
const CLOSER_LOOKS = { excess: 4, rounds: 4, points: 16, shrink: 3 };
/**
 * Precision is mostly lost early, so only one orbit in `oneIn` is followed past the `usual` steps when its
 * error is small.
 */
const STEPS = { usual: 256, oneIn: 8, most: 2 ** 16 };
/** `iterations: auto` may still rise, so orbits are followed this many times as far. */
const ITERATIONS_SPARE = 4;

const stepLimit = ({ iterations }: Dynamics): number =>
  Math.min(STEPS.most, powerOfTwo(Math.ceil(Math.log2(ITERATIONS_SPARE * iterations))));

/** Points spread evenly over the unit disk, as the seeds of a sunflower are. */
const sunflower = (count: number): Complex[] =>
  Array.from({ length: count }, (_, n) => {
    const distance = Math.sqrt((n + 0.5) / count);
    return { re: distance * Math.cos(GOLDEN_ANGLE * n), im: distance * Math.sin(GOLDEN_ANGLE * n) };
  });

const SEEDS = { first: sunflower(FIRST_LOOK.points), closer: sunflower(CLOSER_LOOKS.points) };

/** A disk of the plane, in which a pixel is `pixel` long. Its radius is in pixels. */
interface Region extends Pick<View, 'stretchAmount' | 'stretchAngle'> {
  readonly center: Complex;
  readonly pixel: number;
  readonly radius: number;
}

function errorOver(dynamics: Dynamics, region: Region): OrbitError {
  const { center, pixel, radius } = region;
  const axes = axesOf({ ...region, rotate: 0, flip: false }, pixel);
  const errorAt = errorFinder(dynamics, axes);
  const suspectBits =
    Math.log2(Math.max(1, Math.hypot(center.re, center.im)) / pixel) + CLOSER_LOOKS.excess;
  const suspect = pow(2, suspectBits);
  const most = stepLimit(dynamics);

  const patient: Patience = { usual: most, suspect, most };
  const hasty: Patience = { usual: STEPS.usual, suspect, most };
  const { across, up } = axes;

  /** The errors in a disk of the screen, from the worst down. */
  const look = (
    seeds: Complex[],
    middle: Complex,
    reach: number,
  ): (OrbitError & { point: Complex })[] =>
    seeds
      .map((seed, n) => {
        const point = { re: middle.re + reach * seed.re, im: middle.im + reach * seed.im };
        const re = center.re + point.re * across.re + point.im * up.re;
        const im = center.im + point.re * across.im + point.im * up.im;
        const { bits, stalls } = errorAt({ re, im }, n % STEPS.oneIn ? hasty : patient);
        return { point, bits, stalls };
      })
      .sort((a, b) => b.bits - a.bits);

  const first = look(SEEDS.first, ZERO, radius);
  let { bits } = first[FIRST_LOOK.outliers]!;
  let worst = first[0]!;
  let reach = (2 * radius) / Math.sqrt(FIRST_LOOK.points);
  for (let round = 0; round < CLOSER_LOOKS.rounds && worst.bits > suspectBits; round++) {
    const closer = look(SEEDS.closer, worst.point, reach);
    bits = Math.max(bits, closer[CLOSER_LOOKS.points / 2]!.bits);
    worst = closer[0]!;
    reach /= CLOSER_LOOKS.shrink;
  }
  return { bits, stalls: first.some(({ stalls }) => stalls) };
}

const errors = recent<OrbitError>(1024);

/** The view is rounded to a coarse grid of places and zooms, so that the frames of a zoom share their measurements. */
function measuredError({ dynamics, view }: Picture, size: Size): OrbitError {
  const octaves = Math.round(2 * log2(view.zoom)) / 2;
  const pixel = 4 / SIDE / pow(2, octaves);
  const grid = (pixel * SIDE) / 4 / pow(2, Math.abs(view.stretchAmount));
  const { re, im } = approximate(view.center);
  const region: Region = {
    center: { re: grid * Math.round(re / grid), im: grid * Math.round(im / grid) },
    pixel,
    radius: Math.round((SIDE * Math.max(size.width, size.height)) / shorterSide(size) / 2),
    stretchAmount: view.stretchAmount,
    stretchAngle: view.stretchAngle,
  };
  const key = dynamicsKey(dynamics) + JSON.stringify([region, stepLimit(dynamics)]);
  const { bits, stalls } = errors(key, () => errorOver(dynamics, region));
  return { bits: bits + log2(view.zoom) - octaves + Math.log2(shorterSide(size) / SIDE), stalls };
}

const errorsBySize = onceEach<Picture, Map<Size, OrbitError>>(() => new Map());

/** Each arithmetic asks about the same picture, and so does each of its jobs on a GPU. */
export function errorIn(picture: Picture, size: Size): OrbitError {
  const known = errorsBySize(picture);
  if (!known.has(size)) known.set(size, measuredError(picture, size));
  return known.get(size)!;
}

/**
 * The bits that the orbits of a Julia set's critical points need. If rounding changes a critical point's
 * fate, it spoils a spot around each preimage of that point. Such spots are too small and too many to sample.
 */
export function criticalBits(dynamics: Dynamics): number {
  if (!dynamics.julia) return 0;
  const most = stepLimit(dynamics);
  return errors(`${dynamicsKey(dynamics)} ${most}`, () => {
    const errorAt = errorFinder(dynamics, { across: ZERO, up: ZERO });
    const found = criticalPointsOf(dynamics).map((point) =>
      errorAt(point, { usual: most, suspect: 1, most }),
    );
    return { bits: Math.max(0, ...found.map(({ bits }) => bits)), stalls: false };
  }).bits;
}

/**
 * Orbits that stay within `distance` of an orbit that is attracted to a cycle share its fate, provided that
 * rounding costs that orbit fewer than `bits` bits.
 */
const TRAPPED = { distance: 2 ** -30, bits: 24 };

/**
 * Whether a small view is shown to lie wholly in one cycle's basin. Perturbed orbits there never rebase, and
 * so cannot detect the cycle themselves.
 */
export function liesInside({ dynamics, view }: Picture, size: Size): boolean {
  const most = stepLimit(dynamics);
  const errorAt = errorFinder(dynamics, pixelAxes(view, size));
  const { bits, widest = Infinity } = errorAt(approximate(view.center), {
    usual: most,
    suspect: 1,
    most,
  });
  return bits < TRAPPED.bits && widest * (size.width + size.height) < TRAPPED.distance;
}
