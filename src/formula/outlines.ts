/** Convex shapes that hold the maps' sets, with a little room to spare. A default view holds its outline. */
import { dot, modulus, ZERO, type Complex, type Rectangle } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { turn } from '../numeric/stretch.js';
import { clampedShare } from '../numeric/weighted.js';
import { valueOf } from './doubles.js';
import { parseFormula } from './parse.js';
import type { Formula } from './tree.js';

/**
 * A shape's support function: the largest dot product of any of its points with `direction`. A weighted mean
 * of such functions is a shape in between, so outlines morph continuously.
 */
export type Outline = (direction: Complex) => number;

/** The room around a Julia set, as a factor on its size. */
const JULIA_ROOM = 1.04;
/** Some Julia sets grow without bound as k nears 1 or c nears 0, so their radius is capped. */
export const LARGEST_JULIA = 16;
const RAYS = 48;
const BISECTIONS = 40;

export const disk =
  (radius: number, center = ZERO): Outline =>
  (direction) =>
    dot(center, direction) + radius * modulus(direction);

type Corner = readonly [re: number, im: number];

export const polygon =
  (...corners: Corner[]): Outline =>
  (direction) =>
    Math.max(...corners.map(([re, im]) => dot({ re, im }, direction)));

/** A polygon with these corners, and their mirror images in the real axis. */
export const mirrored = (...corners: Corner[]): Outline =>
  polygon(...corners, ...corners.map(([re, im]): Corner => [re, -im]));

/** The ellipse that touches a rectangle's sides, enlarged by `room`. */
export function ellipseIn({ re, im }: Rectangle, room: number): Outline {
  const center = { re: (re[0] + re[1]) / 2, im: (im[0] + im[1]) / 2 };
  return (direction) =>
    dot(center, direction) +
    room * Math.hypot((re[1] - center.re) * direction.re, (im[1] - center.im) * direction.im);
}

/** The least outline that holds all those that are known. */
export const hullOf =
  (outlines: readonly (Outline | undefined)[]): Outline =>
  (direction) =>
    Math.max(...outlines.map((outline) => outline?.(direction) ?? 0));

const between =
  (from: Outline, to: Outline, share: number): Outline =>
  (direction) =>
    (1 - share) * from(direction) + share * to(direction);

/**
 * The outline of f(z)^k + c at any power, from the one at power 2. From 3 up it is the disk of radius
 * 2^(1/(k−1)). Below 2 the set may swell, by the factor `swelling` at power 1.5. Some sets have no bound as the
 * power nears 1, so there the outline shrinks again, and it is the disk of radius 2 from power 0 down.
 */
export const overPowers =
  (quadratic: Outline, swelling = 1) =>
  (power: number): Outline => {
    if (power > 2)
      return between(quadratic, disk(pow(2, 1 / Math.max(2, power - 1))), clampedShare(power - 2));
    const scale = 1 + (swelling - 1) * clampedShare(1 - 2 * Math.abs(power - 1.5)) ** 2;
    return between(disk(2), (direction) => scale * quadratic(direction), clampedShare(power));
  };

/** The radius past which |z|^k − |c| exceeds |z|, so that every orbit grows. */
function juliaRadius(power: number, c: Complex): number {
  let [low, high] = [1, LARGEST_JULIA];
  for (let n = 0; n < BISECTIONS; n++) {
    const middle = (low + high) / 2;
    if (pow(middle, power) - middle < modulus(c)) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The outline of a Julia set of f(z) + c, where f(r·u) = r^k·f(u) and |f(u)| = |u|^k. The set lies among the
 * points that one step leaves within `juliaRadius`, whose edge on each ray is the root of a quadratic in r^k.
 */
export function powerJulia(formula: Formula, power: number, c: Complex): Outline {
  // No radius holds the set at power 1 or below, so the outline fades out on the way there.
  const share = clampedShare(2 * (power - 1));
  if (share === 0) return disk(0);
  const k = Math.max(power, 1.5);
  const radius = juliaRadius(k, c);
  const corners = Array.from({ length: RAYS }, (_, n): Corner => {
    const ray = turn((360 * n) / RAYS);
    const names = { z: ray, c: ZERO, k: { re: k, im: 0 } };
    const along = dot(c, valueOf(formula, Object.entries(names)));
    const image = Math.sqrt(Math.max(0, radius ** 2 - dot(c, c)) + along ** 2) - along;
    const length = share * JULIA_ROOM * pow(image, 1 / k);
    return [length * ray.re, length * ray.im];
  });
  return polygon(...corners);
}

/** The outline of a Julia set of c·z·(1 − z^(k−1)), given a radius about 0 from which no orbit returns. */
export function lambdaJulia(power: number, c: Complex, escapeRadius: number): Outline {
  // At power 2, x = c·(½ − z) follows x² + c/2 − c²/4.
  const { re, im } = c;
  const conjugate = { re: re / 2 - (re * re - im * im) / 4, im: (im - re * im) / 2 };
  const ofX = powerJulia(parseFormula('z^k + c', []), 2, conjugate);
  const size = Math.max(dot(c, c), 1 / LARGEST_JULIA ** 2);
  const quadratic: Outline = (to) =>
    to.re / 2 + ofX({ re: re * to.re - im * to.im, im: re * to.im + im * to.re }) / size;
  const radius = JULIA_ROOM * Math.min(LARGEST_JULIA, escapeRadius);
  const general = between(disk(0), disk(radius), clampedShare(2 * (power - 1)));
  return between(quadratic, general, clampedShare(2 * Math.abs(power - 2)));
}

/** Far from 0, the magnet map is nearly (z − m)² / 4, where m = c/2 − 1. */
export function magnetJulia(c: Complex): Outline {
  const center = { re: c.re / 2 - 1, im: c.im / 2 };
  return disk(JULIA_ROOM * (2 + 2 * Math.sqrt(1 + modulus(center))), center);
}
