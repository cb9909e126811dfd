import type { Allowance, Tolerance } from '../scene/keys/review-keys.js';
import { beyondGrain } from './grain.js';
import type { Image } from './image.js';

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

function beyondLevels(a: Image, b: Image, levels: number, side = 1): Uint8Array {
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
export function compare(a: Image, b: Image, rule: Rule): Comparison {
  const mask = rule === 'grain' ? beyondGrain(a, b) : beyondLevels(a, b, rule.levels, rule.side);
  const share = mask.reduce((sum, marked) => sum + marked, 0) / mask.length;
  return { same: share <= (rule === 'grain' ? 0 : rule.pixels), mask, share };
}
