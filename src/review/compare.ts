/** Compares two frames: exactly, within a tolerance, or within a density picture's grain. */
import type { Allowance, Tolerance } from '../scene/keys/review-keys.js';
import type { Bitmap } from './bitmap.js';

interface Shape {
  /** Pixels, from the window's top left corner. */
  readonly points: readonly (readonly [x: number, y: number])[];
  /** How far apart the windows are laid. */
  readonly step: number;
  /**
   * A window's mean may be off by `sigmas` times σ / √n, plus the share `slack` of the window's brightness.
   */
  readonly sigmas: number;
  readonly slack: number;
}

const FINE = { step: 1, sigmas: 8, slack: 0.15 };

function box(width: number, height = width): Shape['points'] {
  return Array.from({ length: width * height }, (_, at) => [at % width, Math.floor(at / width)]);
}

/** Lines of 9 pixels in 16 directions, so that a thin filament fills at least one of them. */
const STROKES = [-4, -3, -2, -1, 0, 1, 2, 3].flatMap((quarters) => {
  const line = box(9, 1).map(
    ([x]) => [x, Math.round(Math.max(0, -2 * quarters) + (x * quarters) / 4)] as const,
  );
  return [line, line.map(([x, y]) => [y, 8 - x] as const)];
});

const SHAPES: readonly Shape[] = [
  ...[...STROKES, box(4)].map((points) => ({ points, ...FINE })),
  { points: box(12), step: 3, sigmas: 8, slack: 0.12 },
  { points: box(32), step: 8, sigmas: 8, slack: 0.08 },
];
/** The exposure is metered from the samples, so another seed moves it a little. */
const WHOLE_FRAME = { step: 1, sigmas: 2, slack: 0.025 };
/** Rounding to bytes alone can move a mean by this many levels. */
const ROUNDING = 0.5;

/** σ is measured once for each cell of `CELL` pixels a side, over the cell and `REACH` pixels around it. */
const CELL = 4;
const REACH = 6;
/** The quantile of |difference| that gives σ, and its value for a normal of σ = 1. */
const QUANTILE = { share: 0.8, normal: 1.28 };

/** σ around each pixel. It comes from a quantile, which a thin filament is too small to move. */
function noiseOf(difference: Float32Array, width: number, height: number): Float32Array {
  const noise = new Float32Array(difference.length);
  for (let top = 0; top < height; top += CELL) {
    for (let left = 0; left < width; left += CELL) {
      const near: number[] = [];
      for (let y = Math.max(0, top - REACH); y < Math.min(height, top + CELL + REACH); y++) {
        for (let x = Math.max(0, left - REACH); x < Math.min(width, left + CELL + REACH); x++) {
          near.push(Math.abs(difference[y * width + x]!));
        }
      }
      const level = Float32Array.from(near).sort()[Math.floor(near.length * QUANTILE.share)]!;
      for (let y = top; y < Math.min(height, top + CELL); y++) {
        const row = y * width;
        noise.fill(level / QUANTILE.normal, row + left, row + Math.min(width, left + CELL));
      }
    }
  }
  return noise;
}

function markChannel(a: Bitmap, b: Bitmap, channel: number, mask: Uint8Array): void {
  const { width, height } = a;
  const plane = (mix: (p: number, q: number) => number): Float32Array =>
    Float32Array.from(mask, (_, at) => mix(a.rgb[3 * at + channel]!, b.rgb[3 * at + channel]!));
  const difference = plane((p, q) => q - p);
  const brightness = plane(Math.max);
  const noise = noiseOf(difference, width, height);

  for (const shape of [...SHAPES, { points: box(width, height), ...WHOLE_FRAME }]) {
    const { points, step } = shape;
    const offsets = Int32Array.from(points, ([x, y]) => y * width + x);
    const reach = (axis: 0 | 1): number => points.reduce((most, at) => Math.max(most, at[axis]), 0);
    const [right, down] = [reach(0), reach(1)];
    for (let top = 0; top + down < height; top += step) {
      for (let left = 0; left + right < width; left += step) {
        const corner = top * width + left;
        let [sum, squares, variance, light] = [0, 0, 0, 0];
        for (const offset of offsets) {
          const at = corner + offset;
          sum += difference[at]!;
          squares += difference[at]! ** 2;
          variance += noise[at]! ** 2;
          light += brightness[at]!;
        }
        // A few stray orbits escape the quantile, but show as scatter about the window's own mean.
        const scatter = squares - sum ** 2 / offsets.length;
        const grain = shape.sigmas * Math.sqrt(Math.max(variance, scatter / 4));
        if (Math.abs(sum) > grain + shape.slack * light + ROUNDING * offsets.length) {
          for (const offset of offsets) if (difference[corner + offset]) mask[corner + offset] = 1;
        }
      }
    }
  }
}

/**
 * Tells a change in a density picture from a change in its grain. The difference of two renders of one picture
 * is noise of mean zero, so over n pixels its mean stays within a few σ / √n. A change of the picture does not
 * shrink with n. The mask has 1 for each changed pixel in any window whose change is too large to be noise.
 */
function beyondGrain(a: Bitmap, b: Bitmap): Uint8Array {
  const mask = new Uint8Array(a.width * a.height);
  for (const channel of [0, 1, 2]) markChannel(a, b, channel, mask);
  return mask;
}

/** With a `side`, the means of squares of that many pixels are compared. */
type Rule = 'grain' | (Allowance & { readonly side?: number });

interface Comparison {
  readonly same: boolean;
  /** 1 for each pixel that differs by more than the rule lets pass. */
  readonly mask: Uint8Array;
  readonly share: number;
}

export const EXACT: Allowance = { levels: 0, pixels: 0 };
/**
 * A GPU's single precision changes chaotic pixels at the set's edge, but as often lighter as darker. So the
 * means of squares are compared.
 */
const GPU: Rule = { levels: 3, pixels: 0.08, side: 8 };

/** `gpu` is whether a GPU drew either side. Only a density picture has grain. */
export function ruleFor(tolerance: Tolerance, density: boolean, gpu: boolean): Rule {
  if (typeof tolerance === 'object') return tolerance;
  if (tolerance === 'exact') return EXACT;
  if (density && (gpu || tolerance === 'grain')) return 'grain';
  return gpu ? GPU : EXACT;
}

function beyondLevels(a: Bitmap, b: Bitmap, levels: number, side = 1): Uint8Array {
  const { width, height } = a;
  const columns = Math.ceil(width / side);
  const squareOf = (pixel: number): number =>
    Math.floor(pixel / width / side) * columns + Math.floor((pixel % width) / side);
  const sums = new Int32Array(3 * columns * Math.ceil(height / side));
  const areas = new Int32Array(sums.length);
  a.rgb.forEach((level, index) => {
    const at = 3 * squareOf(Math.floor(index / 3)) + (index % 3);
    sums[at]! += level - b.rgb[index]!;
    areas[at]!++;
  });
  const isBeyond = (at: number): boolean => Math.abs(sums[at]!) > levels * areas[at]!;
  return new Uint8Array(width * height).map((_, pixel) => {
    const at = 3 * squareOf(pixel);
    return Number(isBeyond(at) || isBeyond(at + 1) || isBeyond(at + 2));
  });
}

/** The two images must have the same size. */
export function compare(a: Bitmap, b: Bitmap, rule: Rule): Comparison {
  const mask = rule === 'grain' ? beyondGrain(a, b) : beyondLevels(a, b, rule.levels, rule.side);
  const share = mask.reduce((sum, marked) => sum + marked, 0) / mask.length;
  return { same: share <= (rule === 'grain' ? 0 : rule.pixels), mask, share };
}
