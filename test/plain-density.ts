/** A plain uniform sampler, which also knows the statistical error of what it finds. */
import type { C, Step } from './plain.js';

export interface PlainDensity {
  step: Step;
  center: C;
  zoom: number;
  /** Half the side of the square that each is drawn from, or its fixed value. */
  c: number | C;
  z0: number | C;
  iterations: number;
  minIterations?: number;
  bounded?: boolean;
  skip?: number;
  domain?: (c: C, z0: C) => C;
  turn?: Record<string, number>;
}

const AXES = ['zr', 'zi', 'cr', 'ci'];
const PLANES = ['zr-cr', 'zr-ci', 'zi-cr', 'zi-ci'].map((name) => name.split('-'));

/** Tommy Ettinger's Mulberry32. */
function generator(seed: number): () => number {
  return () => {
    let t = (seed = (seed + 0x6d2b79f5) | 0);
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Draws counts that have a Poisson distribution. */
export function poissonCounts(seed: number): (rate: number) => number {
  const random = generator(seed);
  return (rate) => {
    let count = 0;
    for (let time = -Math.log(random()); time < rate; time -= Math.log(random())) count++;
    return count;
  };
}

function domainColor([re, im]: C): number[] {
  const value = Math.hypot(re, im) ** 4 / (1 + Math.hypot(re, im) ** 4);
  const hue = ((Math.atan2(im, re) / Math.PI) * 3 + 6) % 6;
  const [rise, fall] = [hue % 1, 1 - (hue % 1)];
  const sextants = [
    [1, rise, 0],
    [fall, 1, 0],
    [0, 1, rise],
    [0, fall, 1],
    [rise, 0, 1],
    [1, 0, fall],
  ];
  return sextants[Math.floor(hue)].map((part) => part * value);
}

/** Gives the plotted point, after each turn in its plane of (zr, zi, cr, ci). */
function turning(turn: Record<string, number>): (z: C, c: C) => C {
  const turns = PLANES.map((plane) => {
    const angle = ((turn[plane.join('-')] ?? 0) * Math.PI) / 180;
    const [a, b] = plane.map((axis) => AXES.indexOf(axis));
    return { a, b, cos: Math.cos(angle), sin: Math.sin(angle) };
  });
  return (z, c) => {
    const point = [z[0], z[1], c[0], c[1]];
    for (const { a, b, cos, sin } of turns) {
      const along = point[a];
      point[a] = along * cos + point[b] * sin;
      point[b] = point[b] * cos - along * sin;
    }
    return [point[0], point[1]];
  };
}

/** For each pixel of a square frame: the density, its standard error, and the mean color. */
export function plainDensity(scene: PlainDensity, side: number, samples: number) {
  const { step, center, iterations, minIterations = 0, bounded = false, skip = 1, domain } = scene;
  const random = generator(1);
  const pick = (from): C =>
    typeof from === 'number' ? [from * (2 * random() - 1), from * (2 * random() - 1)] : from;
  const turned = scene.turn && turning(scene.turn);
  const pixel = 4 / scene.zoom / side;
  const [sums, squares, own] = [0, 1, 2].map(() => new Float64Array(side * side));
  const colors = Array.from(sums, () => [0, 0, 0]);
  for (let sample = 0; sample < samples; sample++) {
    const [c, z0] = [pick(scene.c), pick(scene.z0)];
    const hits: number[] = [];
    let [z, n, escaped] = [z0, 0, false];
    while (n < iterations && !escaped) {
      z = step(z, c);
      escaped = z[0] * z[0] + z[1] * z[1] > 4;
      const shown = turned ? turned(z, c) : z;
      const x = Math.floor((shown[0] - center[0]) / pixel + side / 2);
      const y = Math.floor(side / 2 - (shown[1] - center[1]) / pixel);
      if (++n > skip && x >= 0 && x < side && y >= 0 && y < side) hits.push(y * side + x);
    }
    if (escaped === bounded || (escaped && n < minIterations) || hits.length === 0) continue;
    const color = domain ? domainColor(domain(c, z0)) : [];
    for (const at of hits) {
      sums[at]++;
      squares[at] += 2 * own[at]++ + 1;
      color.forEach((part, channel) => (colors[at][channel] += part));
    }
    for (const at of hits) own[at] = 0;
  }
  // Even an empty pixel is uncertain by what one more orbit would have brought it.
  const clump = squares.reduce((a, b) => a + b) / sums.reduce((a, b) => a + b);
  const scale = 1 / samples / pixel ** 2;
  return Array.from(sums, (hits, at) => ({
    hits,
    density: hits * scale,
    error: Math.sqrt(squares[at] + clump ** 2) * scale,
    color: colors[at].map((sum) => sum / hits),
  }));
}
