// Tone mapping: from density to a level of brightness, on which 0 is black and 1 is white.
import { pow } from '../../numeric/pow.js';
import type { DensityColor } from '../picture.js';
import type { Tone } from '../values.js';
import { glided, type Levels, type Metering } from './meter.js';

/** The log curve is linear below this share of the subject's level, and logarithmic above. */
const LOG_TOE = { log: 0.06, log2: 0.2 };
/** The share of the fog's level that `clip: auto` takes for black. */
const FOG_CLEARED = 0.88;
/** Under `clip: auto`, levels above this ease toward white without reaching it. */
const SHOULDER = 0.75;

export interface Response {
  /** The density that is white before exposure. */
  readonly white: number;
  /** The level of a density given as a share of white. Highlights exceed 1. */
  readonly level: (share: number) => number;
}

function along(points: readonly (readonly [number, number])[], x: number): number {
  const next = points.findIndex(([at]) => at > x);
  if (next <= 0) return points.at(next)![1];
  const [[x0, y0], [x1, y1]] = [points[next - 1]!, points[next]!];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

function curveOf(tone: Tone, gamma: number, middle: number): (x: number) => number {
  if (typeof tone !== 'string') return (x) => along(tone, x);
  if (tone === 'linear') return (x) => x;
  if (tone === 'sqrt') return Math.sqrt;
  if (tone === 'gamma') return (x) => pow(x, gamma);
  const toe = LOG_TOE[tone] * middle;
  const scale = 1 / Math.log1p(1 / toe);
  const log = (x: number): number => Math.log1p(x / toe) * scale;
  return tone === 'log' ? log : (x) => log(x) ** 2;
}

/** A `color.range` must be in the units of the hits. */
export function responseOf(own: Levels, color: DensityColor, glide?: Metering): Response {
  if (color.range) {
    const [low = 0, high = 1] = color.range;
    const white = Math.max(Math.abs(low), Math.abs(high));
    return {
      white,
      level: (share) => Math.max(0, (share * white - low) / (high - low || Number.EPSILON)),
    };
  }
  if (own.high === 0) return { white: 1, level: () => 0 };
  const { white, middle } = glided(own, glide);
  const curves = color.tone.map(({ weight, value }) => ({
    weight,
    curve: curveOf(value, color.gamma, middle / white),
  }));
  const toned = (x: number): number =>
    curves.reduce((sum, { weight, curve }) => sum + weight * curve(x), 0);

  const fog = FOG_CLEARED * Math.max(0, toned(own.low / white) - toned(0));
  let [black, top] = [0, 0];
  for (const { weight, value } of color.clip) {
    const [from, to] = value === 'metered' ? [fog, 1] : value;
    black += weight * from;
    top += weight * to;
  }
  return { white, level: (x) => Math.max(0, (toned(x) - black) / (top - black)) };
}

/** The level at which highlights start to ease off: 1 where the scene has set its own white. */
export function shoulderOf({ clip, tone, range }: DensityColor): number {
  if (range) return 1;
  const metered = clip.find(({ value }) => value === 'metered')?.weight ?? 0;
  const named = tone.reduce(
    (sum, part) => sum + (typeof part.value === 'string' ? part.weight : 0),
    0,
  );
  return 1 - (1 - SHOULDER) * metered * named;
}

const LEGEND_SPOTS = 17;
/** An eased highlight never reaches white, so a legend ends at this level. */
const NEARLY_WHITE = 0.98;
const MOST_SHARE = 256;

/** The hits that give evenly spaced levels, where hits times `gain` are a share of white. */
export function hitsAtLevels({ level }: Response, gain: number, shoulder: number): number[] {
  const isFalling = level(0) > level(MOST_SHARE);
  return Array.from({ length: LEGEND_SPOTS }, (_, n) => {
    const shown = Math.min(shoulder < 1 ? NEARLY_WHITE : 1, n / (LEGEND_SPOTS - 1));
    // The inverse of the highlights' roll-off.
    const over = Math.max(0, shown - shoulder);
    const room = 1 - shoulder;
    const wanted =
      Math.min(shown, shoulder) + (over && (over * room) / Math.sqrt(room ** 2 - over ** 2));
    let [low, high] = [0, MOST_SHARE];
    for (let round = 0; round < 48; round++) {
      const middle = (low + high) / 2;
      if (level(middle) > wanted === isFalling) low = middle;
      else high = middle;
    }
    return low / gain;
  });
}
