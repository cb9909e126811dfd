// The density baseline: uniform random samples, each orbit kept in a buffer and plotted if it escapes.
import { inCardioidOrBulb } from './plain.js';

/** Marsaglia's xorshift128, as a number from 0 to 1 with 53 random bits. */
function generator(seed) {
  const state = Int32Array.of(seed * 7919 + 1, 362436069, 521288629, 88675123);
  function next() {
    const t = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    return (state[3] ^= (state[3] >>> 19) ^ t ^ (t >>> 8));
  }
  for (let n = 0; n < 64; n++) next();
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}

function quadraticOrbit(random, xs, ys) {
  const re = 4 * random() - 2,
    im = 4 * random() - 2;
  if (inCardioidOrBulb(re, im)) return 0;
  let x = 0,
    y = 0;
  for (let n = 0; n < xs.length; n++) {
    const next = x * x - y * y + re;
    ys[n] = y = 2 * x * y + im;
    xs[n] = x = next;
    if (x * x + y * y > 4) return n + 1;
  }
  return 0;
}

function lambdaOrbit(random, xs, ys) {
  const re = 10 * random() - 5,
    im = 10 * random() - 5;
  let x = 10 * random() - 5,
    y = 10 * random() - 5;
  for (let n = 0; n < xs.length; n++) {
    const a = x - x * x + y * y,
      b = y - 2 * x * y;
    xs[n] = x = re * a - im * b;
    ys[n] = y = re * b + im * a;
    if (x * x + y * y > 4) return n + 1;
  }
  return 0;
}

export function plainDensity(
  { lambda, width, height, center: [centerRe, centerIm], zoom, iterations },
  samples,
  seed,
) {
  const orbit = lambda ? lambdaOrbit : quadraticOrbit;
  const [random, density] = [generator(seed), new Float64Array(width * height)];
  const [xs, ys] = [new Float64Array(iterations), new Float64Array(iterations)];
  const scale = (zoom * Math.min(width, height)) / 4;
  const amount = (scale * scale) / samples;
  for (let sample = 0; sample < samples; sample++) {
    const length = orbit(random, xs, ys);
    for (let n = 1; n < length; n++) {
      const x = (xs[n] - centerRe) * scale + width / 2;
      const y = (centerIm - ys[n]) * scale + height / 2;
      if (x >= 0 && x < width && y >= 0 && y < height) density[(y | 0) * width + (x | 0)] += amount;
    }
  }
  return density;
}
