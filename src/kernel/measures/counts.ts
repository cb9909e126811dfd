/** The measures of escape time. */
import { raise } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { measure } from './measure.js';

/** The count at which the palette completes its first pass. */
export const FIRST_PASS_ITERATIONS = 100;
/** A count's place in the palette grows as this power of it. */
export const PASS_EXPONENT = 2 / 3;

/**
 * At depth, a whole view can lie within a few dozen counts of one large count, where the palette moves
 * slowly. A ripple back and forth along the palette keeps such views legible. It fades in around count
 * `onset`.
 */
const RIPPLE = { period: 36, passes: 0.13, onset: 600 };

/** Counts spread as they grow, and the exponent slows the palette to match. */
const passesAt = (count: Vec): Vec => raise(count.mul(1 / FIRST_PASS_ITERATIONS), PASS_EXPONENT);

function ripple(count: Vec): Vec {
  const phase = count.mul(1 / RIPPLE.period);
  // A triangle wave from −1 to 1, with its corners rounded.
  const triangle = phase.sub(phase.round()).abs().mul(4).sub(1);
  const square = triangle.mul(triangle);
  const wave = triangle.mul(square.mul(square).mul(-0.25).add(1.25));
  const grown = count.mul(count);
  return wave.mul(RIPPLE.passes).mul(grown.div(grown.add(RIPPLE.onset ** 2)));
}

export const iterations = measure({
  channels: ['count'],
  unit: 'steps',
  finish: (_, { count }) => [count],
  position: passesAt,
  isSymmetric: true,
});

/** The continuous, or normalized, iteration count. */
export const smooth = measure({
  channels: ['count'],
  unit: 'steps',
  finish: (_, end) => [end.count.sub(end.overshoot())],
  position: (count) => passesAt(count).add(ripple(count)),
  isSymmetric: true,
  isSmooth: true,
});

/** Only whether the orbit ended. */
export const binary = measure({
  channels: [],
  finish: () => [],
  value: (k) => k.vec(1),
  isSymmetric: true,
  palette: 'gray',
});
