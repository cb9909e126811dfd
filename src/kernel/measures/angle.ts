import { atan2 } from '../language/elementary.js';
import { measure } from './measure.js';

/** The argument of the last point, in turns. It decomposes the bands of an escape, and tells roots apart. */
export const angle = measure({
  channels: ['turns'],
  finish(_, { state: { value: z } }) {
    const turns = atan2(z.im, z.re).mul(1 / (2 * Math.PI));
    return [turns.below(0, turns.add(1), turns).clamp(0, 1)];
  },
  position: (turns) => turns,
});
