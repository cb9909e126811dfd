/**
 * The escape loops of a GPU have a thread for each orbit. To keep dispatches short, a thread follows its
 * orbit for a slice of the steps, and then stores it. The next slice has threads only for the unfinished
 * orbits.
 */
import { kernel, type Builder, type Inputs } from '../language/builder.js';
import { Appender, partsOf, selectParts, shapedLike } from '../language/structures.js';
import { lengthIn } from '../language/threads.js';
import type { Int, Mask, Vec } from '../language/values.js';
import {
  channelIn,
  channelsOf,
  FIELD,
  measureNames,
  type MeasureShape,
} from '../measures/measurer.js';

/**
 * The first slice takes `count` points with `together` shifts each. A later slice takes the orbits in `list`.
 */
const ORBITS = {
  count: 'int',
  together: 'int',
  counter: 'f32',
  resumes: 'int',
  list: 'f32',
  /** A plane for each number that an orbit keeps. The first plane says whether the orbit is unfinished. */
  states: 'f32',
} as const;

export const SLICE = {
  ...FIELD,
  ...ORBITS,
  statePitch: 'int',
  u: 'f32',
  v: 'f32',
  /** Pairs of offsets in u and v. Each shift has a field of its own, `shiftPitch` after the previous one. */
  shifts: 'f32',
  shiftCount: 'int',
  shiftPitch: 'int',
  /** The rounds that all threads together may run, and the rounds that any one thread may run. */
  allRounds: 'real',
  mostRounds: 'real',
} as const;

export interface SliceShape {
  readonly measures: readonly MeasureShape[];
  /** If false, the first slice ends every orbit, and no state is stored. */
  readonly isSliced: boolean;
}

/** One thread's orbit, whose state is a structure of type T. */
interface Orbit<T> {
  readonly start: T;
  /** Whether the orbit must be followed at all. */
  readonly isLive: Mask;
  advance(state: T, live: Mask, rounds: Int): Advanced<T>;
}

interface Advanced<T> {
  readonly state: T;
  readonly live: Mask;
  readonly ended: Mask;
  measure(): Vec[];
}

function eachOrbit(k: Builder, inputs: Inputs<typeof ORBITS>, body: (orbit: Int) => void): void {
  const { count, together, resumes, list } = inputs;
  k.across(count, (item) =>
    k.across(together, (shift) =>
      body(resumes.select(list.at(item).toInt(), item.mul(together).add(shift))),
    ),
  );
}

export function followSlice<T>(
  k: Builder,
  inputs: Inputs<typeof SLICE>,
  { measures, isSliced }: SliceShape,
  orbitFrom: (u: Vec, v: Vec) => Orbit<T>,
): void {
  const { shifts, shiftCount, states, statePitch } = inputs;
  eachOrbit(k, inputs, (number) => {
    const point = number.onDevice('divide', shiftCount);
    const shift = number.sub(point.mul(shiftCount));
    const [u, v] = [inputs.u, inputs.v].map((part, n) =>
      part.at(point).add(shifts.at(shift.mul(2), n)),
    );
    const orbit = orbitFrom(u!, v!);
    const placeOf = (part: number): Int => statePitch.mul(1 + part).add(number);
    const resumes = inputs.resumes.spread().above(0);
    const stored = shapedLike(orbit.start, (part) => states.at(placeOf(part)));
    const threads = inputs.count
      .spread()
      .min(lengthIn(inputs.counter))
      .mul(inputs.together.spread());
    const rounds = inputs.allRounds.div(threads).clamp(1, inputs.mostRounds).floor().toInt();
    const from = isSliced ? selectParts(resumes, stored, orbit.start) : orbit.start;
    const reached = orbit.advance(from, orbit.isLive, rounds);

    const results = channelsOf(measureNames(measures)).map(() => k.variable(k.vec(Infinity)));
    k.when(reached.ended.any(), () => reached.measure().forEach((x, n) => results[n]!.set(x)));
    const place = shift.mul(inputs.shiftPitch).add(point);
    results.forEach((result, n) => channelIn(inputs, n).store(place, result.get()));
    if (!isSliced) return;
    const parts = partsOf(reached.state, orbit.start);
    k.scratchLength = 1 + parts.length;
    states.store(number, reached.live.keep(1));
    k.when(reached.live.any(), () => parts.forEach((x, part) => states.store(placeOf(part), x)));
  });
}

/**
 * Lists a slice's unfinished orbits. It is a separate kernel because a kernel with atomics pays a test for
 * each read.
 */
export const survivorsKernel = kernel({
  name: 'survivors',
  signature: { ...ORBITS, next: 'f32', nextCounter: 'f32' },
  build(k, inputs) {
    const next = new Appender(k, inputs.nextCounter);
    eachOrbit(k, inputs, (number) =>
      next.append(inputs.states.at(number).above(0), () => [[inputs.next, number.spread()]]),
    );
  },
});
