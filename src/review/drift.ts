/**
 * Measures what is systematic in the difference d of two frames. Other rounding draws a chaotic
 * pixel afresh, so d may be large there, but is as likely up as down. A change of the picture
 * follows a pattern g. Weighted least squares gives its size as Σwgd / Σwg², and since w and g are
 * the same whichever frame is first, random signs would give Σwgd a deviation of √Σ(wgd)².
 */
import { pow } from '../numeric/pow.js';
import type { Image } from './image.js';
import { residualOf, type Residual } from './residual.js';

/** Each is the most that is left of a change once chance has explained all that it can. */
export interface Drift {
  /** Pixels that a pan, zoom or turn has moved the frame's corners. */
  readonly motion: number;
  /** Levels, over the whole frame. */
  readonly brightness: number;
  /** Levels, over the pixels of one color. A shifted palette moves some up and others down. */
  readonly color: number;
  /** Levels, over a square. */
  readonly patch: number;
  /** The share of a smallest square's pixels that are strays. */
  readonly strays: number;
}

/** Deviations left to chance. A symmetric view holds each draw twice, which makes this 4.2. */
const SIGMAS = 6;
const SQUARES = [8, 16, 32] as const;
/** Colors are told apart by this many steps of each channel. */
const SHADES = 4;

class Fit {
  private sum = 0;
  private squares = 0;
  private norm = 0;

  /** Takes one pixel's w·g·d and w·g². */
  add(product: number, norm: number): void {
    this.sum += product;
    this.squares += product ** 2;
    this.norm += norm;
  }

  get beyondChance(): number {
    const excess = Math.abs(this.sum) - SIGMAS * Math.sqrt(this.squares);
    return excess > 0 ? excess / this.norm : 0;
  }
}

const fits = (length: number): Fit[] => Array.from({ length }, () => new Fit());
const largest = (all: readonly Fit[]): number => Math.max(...all.map((fit) => fit.beyondChance));

/** Adds a pixel to three fits from `first` on, one a channel, in which g is 1. */
function addLevels({ difference, weight }: Residual, at: number, to: Fit[], first = 0): void {
  for (let channel = 0; channel < 3; channel++) {
    to[first + channel]!.add(weight[at]! * difference[3 * at + channel]!, weight[at]!);
  }
}

function colorDrift(residual: Residual): Pick<Drift, 'brightness' | 'color'> {
  const [whole, byColor] = [fits(3), fits(3 * pow(SHADES, 3))];
  const shade = (index: number): number => Math.floor((residual.mean[index]! * SHADES) / 256);
  for (let at = 0; at < residual.weight.length; at++) {
    const color = (shade(3 * at) * SHADES + shade(3 * at + 1)) * SHADES + shade(3 * at + 2);
    addLevels(residual, at, whole);
    addLevels(residual, at, byColor, 3 * color);
  }
  return { brightness: largest(whole), color: largest(byColor) };
}

/** Squares overlap by half, and are cut off at the frame's edges. */
function localDrift(residual: Residual): Pick<Drift, 'patch' | 'strays'> {
  const { width, height, stray } = residual;
  let [patch, strays] = [0, 0];
  for (const side of SQUARES) {
    for (let top = 0; top < height; top += side / 2) {
      for (let left = 0; left < width; left += side / 2) {
        const levels = fits(3);
        let count = 0;
        for (let y = top; y < Math.min(height, top + side); y++) {
          for (let x = left; x < Math.min(width, left + side); x++) {
            addLevels(residual, y * width + x, levels);
            count += stray[y * width + x]!;
          }
        }
        patch = Math.max(patch, largest(levels));
        if (side === SQUARES[0]) strays = Math.max(strays, count / side ** 2);
      }
    }
  }
  return { patch, strays };
}

/** How a point at (u, v) from the center moves in two pans, a zoom and a turn. */
const MOTIONS: readonly ((u: number, v: number) => readonly [number, number])[] = [
  () => [1, 0],
  () => [0, 1],
  (u, v) => [u, v],
  (u, v) => [-v, u],
];

/** A small motion changes a pixel by the picture's slope along it. */
function motionDrift({ width, height, difference, mean, weight }: Residual): number {
  const radius = Math.hypot(width, height) / 2;
  const fitted = MOTIONS.map((motion) => {
    const fit = new Fit();
    for (let y = 1; y < height - 1; y++) {
      for (let x = 1; x < width - 1; x++) {
        const at = y * width + x;
        const [u, v] = [x + 0.5 - width / 2, y + 0.5 - height / 2];
        const [across, down] = motion(u / radius, v / radius);
        // A pixel's channels change together, so they count as one draw.
        let [product, norm] = [0, 0];
        for (let index = 3 * at; index < 3 * at + 3; index++) {
          const alongRow = mean[index + 3]! - mean[index - 3]!;
          const alongColumn = mean[index + 3 * width]! - mean[index - 3 * width]!;
          const slope = (across * alongRow + down * alongColumn) / 2;
          product += slope * difference[index]!;
          norm += slope ** 2;
        }
        fit.add(weight[at]! * product, weight[at]! * norm);
      }
    }
    return fit;
  });
  return largest(fitted);
}

/** The images are of one size. */
export function driftBetween(a: Image, b: Image): Drift {
  const residual = residualOf(a, b);
  return { motion: motionDrift(residual), ...colorDrift(residual), ...localDrift(residual) };
}
