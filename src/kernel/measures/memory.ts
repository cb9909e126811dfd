/** `color.memory`, by which a measure forgets an orbit's early steps: step j of n has the weight w^(n−j). */
import type { Builder } from '../language/builder.js';
import type { Vec } from '../language/values.js';
import type { NumberSetting } from './measure.js';

/** The memory that means `all`: so large that 1 − 1 / ALL rounds to 1. */
export const ALL = 1e18;

/** The setting, with a measure's own default. */
export const memorySetting = (initial: number): NumberSetting => ({
  description:
    "Over about how many of an orbit's last steps a measure is taken, or all. The default depends on the measure.",
  initial,
  range: [1, ALL],
  motion: 'geometric',
  words: { all: ALL },
});

/** w, from 0 at a memory of 1 to 1 at `all`. */
export const fadeOf = (k: Builder, memory: Vec): Vec => k.vec(1).sub(k.vec(1).div(memory));
