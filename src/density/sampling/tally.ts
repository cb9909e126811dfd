/** Sums a survey's samples into statistics for their cells. */
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import { inCardioidOrBulb } from '../../kernel/loops/plane.js';
import { BATCH, lengthsOf, longestOf, ORBITS, startAt, type OrbitShape } from '../plot/orbits.js';

/** Where each of a cell's sums lies, and the number of sums. */
export const TALLY = { samples: 0, cost: 1, moment: 2, length: 3 } as const;

/** Rough costs, in steps of the escape loop: of drawing a sample, and of plotting one step. */
const COSTS = { draw: 30, follow: 5 };
/** Most bounded orbits are seen to cycle within `steps` plus a `share` of the limit, up to `most` steps. */
const SETTLING = { steps: 300, share: 0.1, most: 3000 };

/**
 * An orbit with at least `least` hits stands for longer orbits too. It is credited with at most `most` hits.
 */
const LONG_ORBIT = { least: 60, most: 1000 };

/** Adds each sample to its cell's tally, in order, so that the sums are the same on any machine. */
export const tallyKernel = kernel({
  name: 'tally',
  signature: {
    ...ORBITS,
    ...BATCH,
    cells: 'f64',
    scores: 'f64',
    /**
     * One orbit's hits crowd into the same pixels: for n hits, the sum of squares is about n·(1 + n·crowding).
     */
    crowding: 'real',
    /** The chance that an orbit comes into the view, though the sample's own did not. */
    chance: 'real',
    tallies: 'f64',
  },
  build(k, inputs, shape: OrbitShape) {
    const { crowding, tallies } = inputs;
    const limit = inputs.limit.spread();
    const settling = limit.mul(SETTLING.share).add(SETTLING.steps).min(SETTLING.most).min(limit);
    k.groups(inputs.count, ({ at, exists }) => {
      const count = inputs.escapes.load(at);
      const steps = count.below(Infinity, count, settling);
      const lengths = lengthsOf(inputs, shape, count);
      const followed = longestOf(lengths).min(steps);
      const { c } = startAt(inputs, at);
      const tested = shape.cardioid ? inCardioidOrBulb(c).select(0, steps) : steps;
      const cost = tested.add(followed.mul(COSTS.follow)).add(COSTS.draw);

      // The longest orbits make most of the noise, but are too rare for a pilot run to find. They lie among
      // the merely long orbits, which outlast x steps with a chance that goes as 1/x. So each long orbit is
      // given the mean of that tail.
      const momentOf = (hits: Vec): Vec =>
        hits
          .min(LONG_ORBIT.most)
          .mul(hits.below(LONG_ORBIT.least, hits, limit).mul(crowding).add(1));
      const escapes = count.less(Infinity);
      // Each channel is metered by itself, so a hit shows more in one with a lower limit.
      const emphasis = lengths
        .map((length, n) => length.above(0).keep(limit.div(inputs.channels.at(2 * n)).sqrt()))
        .reduce((a, b) => a.max(b));
      const moment = momentOf(inputs.scores.load(at))
        .mul(emphasis)
        .add(momentOf(escapes.keep(count.sub(1))).mul(inputs.chance));

      const cell = exists.keep(inputs.cells.load(at)).mul(TALLY.length);
      tallies.scatterAdd(cell, exists.keep(1), TALLY.samples);
      tallies.scatterAdd(cell, exists.keep(cost), TALLY.cost);
      tallies.scatterAdd(cell, exists.keep(moment), TALLY.moment);
    });
  },
});
