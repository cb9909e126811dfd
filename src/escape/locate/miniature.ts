/** Searches a view for a miniature set, and frames it. */
import { minus, plus } from '../../formula/complex-algebra.js';
import { fixedComplex, widely, withBits } from '../../formula/fixed-point.js';
import type { MachineMaker } from '../../kernel/big/machine.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import type { Fixed } from '../../numeric/fixed.js';
import { pow } from '../../numeric/pow.js';
import {
  likelyPeriod,
  nucleusNear,
  SPARE_BITS,
  type Nucleus,
  type SearchListener,
} from './nucleus.js';

export interface Search {
  readonly center: ExactComplex;
  readonly zoom: string;
  /** The k of z^k + c, a whole number from 2. */
  readonly power: number;
  readonly maxPeriod: number;
}

/** A miniature set (minibrot), and the view in which it looks as the whole set does at zoom 1. */
export interface Miniature {
  readonly period: number;
  readonly isBulb: boolean;
  readonly center: ExactComplex;
  readonly zoom: string;
  readonly rotate: number;
  readonly iterations: number;
}

const PERIODS_TRIED = 8;
/** One period of iterations acts as one step of the copy, so this limit matches 1,000 for the whole set. */
const PERIODS_DRAWN = 1000;
const SPARE_DIGITS = 12;

/** Starting points for Newton's method, in radii of the view: the view's center, then two rings. */
const SEEDS = [
  { distance: 0, angle: 0 },
  ...[0.4, 0.8].flatMap((distance) =>
    Array.from({ length: 8 }, (_, n) => ({ distance, angle: ((n + distance) * Math.PI) / 4 })),
  ),
];

/**
 * Finds a miniature set in the disc that fits in the view. Low periods are tried first, so the result is
 * usually the largest one. A bulb is returned only if the view is centered on it, or holds nothing else.
 */
export function findMiniature(
  search: Search,
  machine: MachineMaker,
  listener: SearchListener = () => undefined,
): Miniature | undefined {
  const { power, maxPeriod } = search;
  const seeking = { power, machine, listener };
  const log10Radius = Math.log10(2) - log10Of(search.zoom);
  const log2Radius = log10Radius * Math.log2(10);
  // A miniature set is seldom smaller than the square of the view in which it is the largest.
  const bits = BigInt(Math.ceil(Math.max(0, -2 * log2Radius)) + 2 * SPARE_BITS);
  const middle = fixedComplex(search.center, bits);
  const log2Distance = ({ center }: Nucleus): number =>
    widely(minus(withBits(center, bits), middle)).log2;

  let bulb: Nucleus | undefined;
  for (const { distance, angle } of SEEDS) {
    const along = (part: number): string =>
      part === 0
        ? '0'
        : (part < 0 ? '-' : '') + powerOfTen(log10Radius + Math.log10(Math.abs(part)));
    const offset = { re: along(distance * Math.cos(angle)), im: along(distance * Math.sin(angle)) };
    const seed = plus(middle, fixedComplex(offset, bits));
    for (let [tried, period] = [0, 0]; tried < PERIODS_TRIED; tried++) {
      period = likelyPeriod(seed, log2Radius, seeking, [period, maxPeriod]) ?? 0;
      if (period === 0) break;
      const found = nucleusNear(seed, period, seeking, log2Radius + 2);
      if (!found || log2Distance(found) > log2Radius) continue;
      const isAimedAt = distance === 0 && log2Distance(found) < found.scale.log2 - 1;
      if (!found.isBulb || isAimedAt) return framed(found);
      bulb ??= found;
    }
  }
  return bulb && framed(bulb);
}

/** Rounded to `places` decimal places. */
function decimalText({ units, bits }: Fixed, places: number): string {
  const rounded = (units * 10n ** BigInt(places) + (1n << (bits - 1n))) >> bits;
  const digits = String(rounded < 0n ? -rounded : rounded).padStart(places + 1, '0');
  const plain = `${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0*$/, '');
  return rounded < 0n ? `-${plain}` : plain;
}

function framed({ center, period, scale, isBulb }: Nucleus): Miniature {
  const depth = 0 - scale.log2 * Math.log10(2);
  const whole = Math.floor(depth);
  const places = Math.ceil(depth) + SPARE_DIGITS;
  const zoom = depth < 4 ? pow(10, depth) : pow(10, depth - whole);
  return {
    period,
    isBulb,
    center: { re: decimalText(center.re, places), im: decimalText(center.im, places) },
    zoom: `${Number(zoom.toPrecision(4))}${depth < 4 ? '' : `e${whole}`}`,
    rotate: Number(((scale.angle * 180) / Math.PI).toFixed(2)) + 0,
    iterations: period * PERIODS_DRAWN,
  };
}
