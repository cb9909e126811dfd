/** Orbit trap: the least |g(z_j)| / w^(n−j), where g is `color.trap` and w the fade of `color.memory`. */
import type { Builder } from '../language/builder.js';
import { largest, log, raise } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { extentOf, type Point } from '../orbit.js';
import { ALL, fadeOf, measure, memorySetting } from './measure.js';

const TRAPS = {
  point: 'z',
  line: 'im(z)',
  cross: 'min(abs(re(z)), abs(im(z)))',
  circle: 'abs(z) - 1',
};

/** |g|, without squaring g or multiplying by it, either of which could leave the lanes' range. */
function modulus(k: Builder, g: Point): Vec {
  if (g.im.isZero) return g.re.abs();
  const extent = extentOf([g]);
  const shorter = g.re.abs().min(g.im.abs());
  const ratio = shorter.div(extent.max(1 / largest(k)));
  return extent.div(k.vec(1).div(ratio.mul(ratio).add(1)).sqrt());
}

/** The lesser of `recent` and `old` / `weight`. A weight of 0 gives infinity or NaN, and `min` ignores both. */
const leastOf = (recent: Vec, old: Vec, weight: Vec): Vec => recent.min(old.div(weight));

export const trap = measure({
  settings: {
    trap: {
      description:
        'With by: trap, a formula that is 0 on the trap, or point, line, cross or circle. Default z.',
      initial: 'z',
      formulas: TRAPS,
    },
    memory: memorySetting(ALL),
  },
  fold: {
    start: { least: Infinity },
    step(k, { least }, visit, { trap, memory }) {
      // `clamp` takes NaN to the upper bound.
      const distance = modulus(k, trap(visit)).clamp(0, largest(k));
      return { least: leastOf(distance, least, fadeOf(k, memory)) };
    },
    join: (k, { earlier, later, steps }, { memory }) => ({
      least: leastOf(later.least, earlier.least, raise(fadeOf(k, memory), steps)),
    }),
  },
  channels: ['least'],
  finish: (_, __, { least }) => [least],
  // The square root spreads the small distances over the palette, and the logarithm compresses the huge ones.
  position: (least) => log(least.sqrt().add(1)).mul(1.5),
  legend: (share) => [Math.expm1(share / 1.5) ** 2, share],
  // A small radius would cut off the stalks of a trap that reaches past it.
  isSmooth: true,
});
