/** Every way in which an orbit can end. */
import { norm } from '../../formula/complex-algebra.js';
import type { Builder, Inputs } from '../language/builder.js';
import { selectParts } from '../language/structures.js';
import type { Mask, Vec } from '../language/values.js';
import type { State } from '../orbit.js';
import { converge } from './converge.js';
import type { BOUNDS, End, LastStep } from './ending.js';
import { escape } from './escape.js';

const ENDINGS = { escape, converge };

export type EndingName = keyof typeof ENDINGS;

/** Several endings combined: an orbit ends by the first one that applies. */
export interface Endings {
  readonly looksBack: boolean;
  continues(z: State, size?: Vec): Mask;
  end(last: LastStep): End;
}

export function endingsOf(
  k: Builder,
  bounds: Inputs<typeof BOUNDS>,
  names: readonly EndingName[],
): Endings {
  const endings = names.map((name) => ENDINGS[name]);
  return {
    looksBack: endings.some(({ looksBack }) => looksBack),
    continues: (z, size = norm(z.value)) =>
      endings.map((ending) => ending.continues(bounds, z, size)).reduce((a, b) => a.and(b)),
    end(last) {
      const ends = endings.map((ending) => ending.end(k, bounds, last));
      const ofFirst = <T>(ask: (end: End) => T): T =>
        ends
          .map(ask)
          .reduceRight((later, answer, n) =>
            selectParts(endings[n]!.continues(bounds, last.state, last.after), later, answer),
          );
      return {
        ...last,
        overshoot: () => ofFirst((end) => end.overshoot()),
        gradient: () => ofFirst((end) => end.gradient()),
      };
    },
  };
}
