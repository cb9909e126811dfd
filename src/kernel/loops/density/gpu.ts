/**
 * The density loop of a GPU. Each of a pool of threads draws a sample, traces its orbit to learn how
 * much of it counts, follows it again to plot it, and draws the next. So no thread waits for a long orbit.
 */
import type { Builder, Inputs, Kernel } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import { partsOf, selectParts, shapedLike } from '../../language/structures.js';
import type { Int, Vec } from '../../language/values.js';
import type { Point } from '../../orbit.js';
import { inCardioidOrBulb } from '../escape/plane.js';
import { ROUND_STEPS, traceRound, watched, type Watched } from '../escape/rounds.js';
import { drawSample, DRAWING, type DrawShape } from './draw.js';
import {
  endTest,
  hitsOf,
  lengthsOf,
  ORBITS,
  orbitStep,
  SCREEN,
  type DensityShape,
} from './orbits.js';

const SIGNATURE = {
  ...ORBITS,
  ...SCREEN,
  ...DRAWING,
  count: 'int',
  rounds: 'int',
  /** A plane of `count` for each number that a thread keeps. They start at 0. */
  states: 'f32',
  /** A word: the samples that have been taken. */
  taken: 'f32',
  /** The next dispatch's tally. Each thread that has work left makes it endless. */
  unfinished: 'f32',
  /** Two words for each of the histogram's numbers. */
  sums: 'f32',
} as const;

interface Work {
  readonly c: Point;
  readonly z0: Point;
  /** 0 for a thread without a sample. */
  readonly weight: Vec;
  /** The step at which the orbit escapes, or one past the limit; 0 while that is not known. */
  readonly fate: Vec;
  readonly orbit: Watched;
}

type Plotting = Inputs<typeof SIGNATURE>;

function traced(k: Builder, inputs: Plotting, shape: DensityShape, work: Work): Work {
  const step = orbitStep(k, inputs, shape);
  const orbits = {
    endings: endTest(inputs, shape),
    step: (z: Watched['z']) => step.next(z, work.c),
  };
  const { orbit, ended, goesOn } = traceRound(k, orbits, work.orbit, inputs.limit);
  const fate = ended.select(orbit.count, inputs.limit.spread().add(1));
  const again = { ...work, fate, orbit: watched(k, step.start(work.z0)) };
  return selectParts(goesOn, { ...work, orbit }, again);
}

function plotted(k: Builder, inputs: Plotting, shape: DensityShape, work: Work): Work {
  const step = orbitStep(k, inputs, shape);
  const lengths = lengthsOf(inputs, shape, work.fate);
  const longest = lengths.reduce((a, b) => a.max(b));
  const hitsAt = hitsOf(k, inputs, shape, { ...work, lengths });
  const [z, count] = [new Bundle(k, work.orbit.z), k.variable(work.orbit.count)];
  k.repeat(ROUND_STEPS, 1, (_, proceedIf) => {
    const before = count.get();
    proceedIf(before.less(longest).any());
    z.set(step.next(z.get(), work.c));
    count.set(before.add(1));
    for (const hit of hitsAt(z.get().value, before)) {
      k.when(hit.visible.and(before.atLeast(inputs.skip.spread())).any(), () => {
        const first = hit.pixel().toInt().mul(shape.planes);
        hit.amounts().forEach((amount, plane) => inputs.sums.accumulate(first.add(plane), amount));
      });
    }
  });
  const orbit = { ...work.orbit, z: z.get(), count: count.get() };
  return { ...work, orbit, weight: orbit.count.less(longest).keep(work.weight) };
}

export const gpuDensityKernel: Kernel<typeof SIGNATURE, DensityShape & DrawShape> = {
  name: 'gpuDensity',
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { count, states, taken, samples } = inputs;
    const [zero, step] = [k.vec(0), orbitStep(k, inputs, shape)];
    function begun(sample: Pick<Work, 'c' | 'z0' | 'weight'>): Work {
      const stays = shape.cardioid && inCardioidOrBulb(sample.c);
      const fate = stays ? stays.keep(inputs.limit.spread().add(1)) : zero;
      return { ...sample, fate, orbit: watched(k, step.start(sample.z0)) };
    }
    const origin = { re: zero, im: zero };
    const like = begun({ c: origin, z0: origin, weight: zero });
    k.scratchLength = partsOf(like).length;

    const areLeft = (): Int => taken.wordAt(0).less(samples);
    function workOn(work: Bundle<Work>): Int {
      const isBusy = (): Int => work.get().weight.above(0).any();
      k.repeat(inputs.rounds, 1, (_, proceedIf) => {
        k.when(isBusy().select(0, areLeft()), () => {
          const number = taken.increment();
          k.when(number.less(samples), () => work.set(begun(drawSample(k, inputs, shape, number))));
        });
        proceedIf(isBusy());
        k.when(work.get().fate.less(1).any(), () => work.set(traced(k, inputs, shape, work.get())));
        k.when(work.get().fate.above(0).any(), () =>
          work.set(plotted(k, inputs, shape, work.get())),
        );
      });
      return isBusy();
    }

    k.across(count, (thread) => {
      const placeOf = (part: number): Int => count.mul(part).add(thread);
      const stored = (): Work => shapedLike(like, (part) => states.at(placeOf(part)));
      k.when(stored().weight.above(0).any().add(areLeft()), () => {
        const work = new Bundle(k, stored());
        const hasMore = workOn(work).add(areLeft());
        partsOf(work.get(), like).forEach((value, part) => states.store(placeOf(part), value));
        k.when(hasMore, () => inputs.unfinished.store(k.int(0), Infinity));
      });
    });
    return undefined;
  },
};
