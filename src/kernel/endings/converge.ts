/**
 * An orbit ends when it takes a step shorter than ε. That is the escape of w = 1/(z − prev) past the
 * radius 1/ε, so its smooth count and its distance estimate are those of w.
 */
import { norm } from '../../formula/complex-algebra.js';
import { dualAlgebra } from '../../formula/derivatives.js';
import type { Builder } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import { vectorAlgebra, type State } from '../orbit.js';
import type { Ending, LastStep } from './ending.js';
import { escape } from './escape.js';

/** A step shorter than this share of z is mostly rounding, and may be 0. */
const SHORTEST_STEP = 2 ** -47;

/**
 * A step counts as noise if it is shorter than this times its rounding error, in units of a double's
 * roundoff.
 */
export const NOISY_STEP = 2 ** -41;

const stepSquared = ({ value, prev }: State): Vec =>
  norm({ re: value.re.sub(prev!.value.re), im: value.im.sub(prev!.value.im) });

export const movesOn = ({ convergeSquared }: { convergeSquared: Vec }, state: State): Mask =>
  stepSquared(state).atLeast(convergeSquared);

/** w at a state, in the form of an escaping orbit's last step. */
function inverted(k: Builder, state: State, count: Vec, before: Vec): LastStep {
  const algebra = dualAlgebra(vectorAlgebra(k), state.derivatives.length);
  const shortest = norm(state.value)
    .add(1)
    .mul(SHORTEST_STEP ** 2);
  return {
    count,
    before,
    after: k.vec(1).div(stepSquared(state).add(shortest)),
    state: algebra.reciprocal(algebra.subtract(state, state.prev!)),
  };
}

export const converge: Ending = {
  looksBack: true,
  continues: movesOn,
  end(k, bounds, last) {
    const { count, state, previous } = last;
    const ofW = { ...bounds, radiusSquared: k.vec(1).div(bounds.convergeSquared) };
    // No step led to z0, so an orbit of one step has no earlier w.
    const hasTwoSteps = count.above(1);
    const earlier = inverted(k, previous!, count, k.vec(0));
    const latest = inverted(k, state, count, hasTwoSteps.keep(earlier.after));
    const [from, to] = [escape.end(k, ofW, earlier), escape.end(k, ofW, latest)];
    const overshoot = (): Vec => to.overshoot();
    return {
      ...last,
      overshoot,
      // The two steps' estimates differ a little, so they are blended as the count is.
      gradient() {
        const [share, [u, v], [earlierU, earlierV]] = [
          hasTwoSteps.keep(overshoot()),
          to.gradient(),
          from.gradient(),
        ];
        return [u.add(earlierU.sub(u).mul(share)), v.add(earlierV.sub(v).mul(share))];
      },
    };
  },
};
