import { norm } from '../../formula/complex-algebra.js';
import { atan2 } from '../language/elementary.js';
import { measure } from './measure.js';

/** The angle is taken about this point, since 0 is often a root, and would have every angle. */
const CENTER = { re: 0.03, im: 0.02 };
/** In turns for each unit of modulus. It is irrational, so that evenly spaced roots on a ray all differ. */
const TWIST = (3 - Math.sqrt(5)) / 2;
/** A point that has escaped may be too large to have a fraction. */
const FARTHEST = 1e4;

/** A number from 0 to 1 that tells where an orbit converged. On the unit circle it is about the angle. */
export const root = measure({
  channels: ['turns'],
  finish(_, { state: { value: z } }) {
    const angle = atan2(z.im.sub(CENTER.im), z.re.sub(CENTER.re)).mul(1 / (2 * Math.PI));
    const turns = angle.add(norm(z).sqrt().clamp(0, FARTHEST).sub(1).mul(TWIST));
    return [turns.sub(turns.floor()).clamp(0, 1)];
  },
  position: (turns) => turns,
  palette: 'wheel',
});
