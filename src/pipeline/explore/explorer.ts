/** Zooms step by step toward what looks best. */
import type { Complex } from '../../numeric/complex.js';
import { createHash } from 'node:crypto';
import type { Runner } from '../../engine/runner.js';
import {
  glimpse,
  isDetail,
  pointOf,
  quantileOf,
  SIDE,
  textureOf,
  type Glimpse,
  type Pixel,
  type Viewpoint,
} from './glimpse.js';

/** Gives numbers from 0 to 1. */
export type Chance = () => number;

/** The same seed gives the same numbers on every machine. */
export function chanceFrom(seed: number): Chance {
  let drawn = 0;
  return () => createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32LE() / 2 ** 32;
}

export const oneOf = <T>(options: readonly T[], chance: Chance): T =>
  options[Math.floor(chance() * options.length)]!;

export const LEAST_ITERATIONS = 1000;

/** The most decades in one step, which shows a square of twice `REACH` pixels. */
const STEP = 0.8;
const REACH = 7;
/** Each step scores this many `squares` of the current view, and renders the best few as `views`. */
const TRIED = { squares: 60, views: 3 };
/** A step aims between these distances from the middle, in pixels. Beyond `most`, a square would not fit. */
const RING = { least: 12, most: SIDE / 2 - REACH - 3 };
/** The share of detail that looks best. Much less is bare, and much more is noise. */
const IDEAL_DETAIL = 0.4;
/** The weights of a view's flaws: the share of it that is inside the set, and each doubling of its counts. */
const PENALTY = { inside: 3, cost: 0.04 };
/** A glimpse's iteration limit is this multiple of the previous glimpse's 90th percentile of counts. */
const HEADROOM = 12;

function flawOf({ detail, inside }: ReturnType<typeof textureOf>): number {
  return Math.abs(detail - IDEAL_DETAIL) + PENALTY.inside * inside;
}

export class Explorer {
  constructor(
    readonly runner: Runner,
    readonly chance: Chance,
    readonly onGlimpse: (depth: number) => void,
  ) {}

  look(viewpoint: Viewpoint): Promise<Glimpse> {
    this.onGlimpse(viewpoint.depth);
    return glimpse(viewpoint, this.runner);
  }

  /** A glimpse of one of these places, on either side of the real axis. */
  setOut(places: readonly (Complex & { depth: number })[]): Promise<Glimpse> {
    const { re, im, depth } = oneOf(places, this.chance);
    const center = { re: String(re), im: String(oneOf([im, -im], this.chance)) };
    return this.look({ center, depth, iterations: LEAST_ITERATIONS });
  }

  /** Takes at least one step, away from the middle, and goes on to `depth`. */
  async wander(from: Glimpse, depth: number): Promise<Glimpse> {
    const steps = Math.max(1, Math.ceil((depth - from.depth) / STEP));
    let seen = from;
    for (let left = steps; left > 0; left--)
      seen = await this.step(seen, seen.depth + (depth - seen.depth) / left);
    return seen;
  }

  private async step(from: Glimpse, depth: number): Promise<Glimpse> {
    const usual = quantileOf(from, 0.9);
    const iterations = Math.round(Math.min(1e9, Math.max(LEAST_ITERATIONS, HEADROOM * usual)));
    const views = await Promise.all(
      this.aims(from).map((pixel) =>
        this.look({ center: pointOf(from, pixel), depth, iterations }),
      ),
    );
    const flaws = views.map(
      (view) => flawOf(textureOf(view)) + PENALTY.cost * Math.log2(quantileOf(view, 0.5) / usual),
    );
    return views[flaws.indexOf(Math.min(...flaws))] ?? views[0]!;
  }

  /**
   * The centers of the most promising squares. Each is on the set's edge, or a zoom would soon lose the edge.
   */
  private aims(from: Glimpse): Pixel[] {
    const ring = Array.from({ length: SIDE ** 2 }, (_, n) => ({
      x: n % SIDE,
      y: Math.floor(n / SIDE),
    })).filter(({ x, y }) => {
      const radius = Math.hypot(x - SIDE / 2, y - SIDE / 2);
      return radius >= RING.least && radius <= RING.most;
    });
    const edge = ring.filter((pixel) => isDetail(from, pixel));
    const pixels = edge.length > 0 ? edge : ring;
    return Array.from({ length: TRIED.squares }, () => oneOf(pixels, this.chance))
      .map((pixel) => ({ pixel, flaw: flawOf(textureOf(from, pixel, REACH)) }))
      .sort((a, b) => a.flaw - b.flaw)
      .slice(0, TRIED.views)
      .map(({ pixel }) => pixel);
  }
}
