/**
 * Curvature average, after Damien Jones: the turn between two steps, over π. The point before z1 counts as 0.
 */
import { atan2, raise } from '../language/elementary.js';
import { selectParts } from '../language/structures.js';
import type { Vec } from '../language/values.js';
import {
  AVERAGE,
  AVERAGE_SETTINGS,
  averageWindow,
  joinSums,
  NO_TERMS,
  withTerm,
} from './average.js';
import { measure } from './measure.js';
import { fadeOf } from './memory.js';

function turn(from: Vec, to: Vec): Vec {
  const halves = to
    .sub(from)
    .abs()
    .mul(1 / Math.PI);
  return halves.min(halves.neg().add(2));
}

export const curvature = measure({
  settings: AVERAGE_SETTINGS,
  fold: {
    // The latest point, and the heading of the step to it. A join also needs the first point, and the heading
    // of the step from that point.
    start: {
      ...NO_TERMS,
      points: 0,
      re: 0,
      im: 0,
      heading: 0,
      firstRe: 0,
      firstIm: 0,
      firstHeading: 0,
    },
    step(k, state, { z }, { memory }) {
      const heading = atan2(z.im.sub(state.im), z.re.sub(state.re));
      const { points } = state;
      return {
        ...withTerm(k, state, points.above(0).keep(turn(state.heading, heading)), memory),
        ...z,
        heading,
        points: points.add(1),
        firstRe: points.below(1, z.re, state.firstRe),
        firstIm: points.below(1, z.im, state.firstIm),
        firstHeading: points.below(2, heading, state.firstHeading),
      };
    },
    join(k, { earlier, later }, settings) {
      const sums = joinSums(k, { earlier, later }, settings);
      const fade = fadeOf(k, settings.memory);
      const between = atan2(later.firstIm.sub(earlier.im), later.firstRe.sub(earlier.re));
      // The later run took its first two turns as if it came from 0.
      const [hasEarlier, hasSecond] = [earlier.points.above(0), later.points.above(1)];
      const first = hasEarlier.keep(turn(earlier.heading, between));
      const fromZero = atan2(later.firstIm, later.firstRe);
      const second = turn(between, later.firstHeading).sub(turn(fromZero, later.firstHeading));
      const mended = hasSecond.select(
        first
          .mul(fade)
          .add(second)
          .mul(raise(fade, later.points.sub(2))),
        first,
      );
      const { firstRe, firstIm } = selectParts(hasEarlier, earlier, later);
      return {
        ...sums,
        re: later.re,
        im: later.im,
        sum: sums.sum.add(mended),
        heading: hasSecond.select(later.heading, between),
        points: earlier.points.add(later.points),
        firstRe,
        firstIm,
        firstHeading: earlier.points.below(
          2,
          hasEarlier.select(between, later.firstHeading),
          earlier.firstHeading,
        ),
      };
    },
    // The first two turns of a window are wrong.
    window: (settings, tolerance) => averageWindow(settings, tolerance) + 2,
  },
  ...AVERAGE,
});
