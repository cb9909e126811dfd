/** Triangle inequality average: where |z| lies between ||z − c| − |c|| and |z − c| + |c|. */
import { norm } from '../../formula/complex-algebra.js';
import { largest } from '../language/elementary.js';
import { times, vectorAlgebra } from '../orbit.js';
import {
  AVERAGE,
  AVERAGE_SETTINGS,
  averageWindow,
  joinSums,
  NO_TERMS,
  shrinkFor,
  withTerm,
} from './average.js';
import { measure } from './measure.js';

/** Where |z − c| is below this share of |c|, as at z1, the bounds all but meet, and the term is ½. */
const THINNEST = 2 ** -20;

export const triangle = measure({
  settings: AVERAGE_SETTINGS,
  fold: {
    start: NO_TERMS,
    step(k, sums, visit, { memory }) {
      const shrink = shrinkFor(k, visit.z);
      const z = times(visit.z, shrink);
      const side = vectorAlgebra(k).subtract(z, times(visit.c, shrink));
      const [ofSide, ofC] = [norm(side).sqrt(), norm(visit.c).sqrt()];
      // With a = z − c, the term is ½ + (|z| − longer) / (2·shorter). The difference would cancel, but
      // |z|² − longer² is 2a·c + shorter², and dividing that by the shorter side leaves no tiny factor.
      const [shorter, longer] = [ofSide.min(ofC.mul(shrink)), ofSide.max(ofC.mul(shrink))];
      const product = side.re.mul(visit.c.re).add(side.im.mul(visit.c.im));
      const cosine = product.div(ofSide.mul(ofC).max(1 / largest(k)));
      const excess = cosine.mul(longer).add(shorter.mul(0.5)).div(norm(z).sqrt().add(longer));
      const isThin = ofSide.atMost(ofC.mul(shrink).mul(THINNEST)).or(ofC.atMost(0));
      return withTerm(k, sums, isThin.select(0, excess).add(0.5), memory);
    },
    join: joinSums,
    window: averageWindow,
  },
  ...AVERAGE,
});
