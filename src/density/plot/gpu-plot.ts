/**
 * Plots a density picture on a GPU, into sums that stay there. Each of a pool of threads draws a
 * sample, traces its orbit to learn how much of it counts, follows it again to plot it, and draws the
 * next. So no thread waits for a long orbit.
 */
import { clear, copyInto, fill } from '../../kernel/backends/arena.js';
import { asDoubles, type DeviceProcessor } from '../../kernel/backends/gpu/device-processor.js';
import { affordableRounds } from '../../kernel/backends/gpu/device.js';
import { kernel, type Builder, type Inputs } from '../../kernel/language/builder.js';
import { Bundle, partsOf, selectParts, shapedLike } from '../../kernel/language/structures.js';
import { EMPTY_COUNTER } from '../../kernel/language/threads.js';
import type { Int, Mask } from '../../kernel/language/values.js';
import { ROUND_STEPS, traceRound, watched, type Watched } from '../../kernel/loops/gpu-rounds.js';
import { inCardioidOrBulb } from '../../kernel/loops/plane.js';
import type { Size } from '../../numeric/size.js';
import type { DensityPicture } from '../picture.js';
import { DRAWING, drawing, drawSample, type DrawShape } from '../sampling/gpu-draw.js';
import type { SampleRange, SamplingMap } from '../sampling/sampling-map.js';
import { brushOf, hitsOf, PLOTTING, type DensityShape } from './hits.js';
import { densityInputsOf } from './inputs.js';
import { endTest, Follower, orbitStep, type Progress, type Sample } from './orbits.js';

const SIGNATURE = {
  ...PLOTTING,
  ...DRAWING,
  count: 'int',
  rounds: 'int',
  /** A plane of `count` for each number that a thread keeps. All start at 0. */
  states: 'f32',
  /** One word, which counts the samples that threads have taken. */
  taken: 'f32',
  /** The next dispatch's counter. Any thread that has work left sets it to infinity. */
  unfinished: 'f32',
  /** Two words for each of the histogram's numbers. */
  sums: 'f32',
} as const;

/**
 * A thread's work. `weight` is 0 if the thread has no sample, and `escape` is 0 until the orbit has been
 * traced.
 */
interface Work extends Sample {
  readonly orbit: Watched;
  readonly progress: Progress;
}

type Plotting = Inputs<typeof SIGNATURE>;

function traced(k: Builder, inputs: Plotting, shape: DensityShape, work: Work): Work {
  const step = orbitStep(k, inputs, shape);
  const orbits = {
    endings: endTest(inputs, shape),
    step: (z: Watched['z']) => step.next(z, work.c),
  };
  const { orbit, ended, goesOn } = traceRound(k, orbits, work.orbit, inputs);
  const known = { ...work, escape: ended.select(orbit.count, inputs.limit.spread().add(1)) };
  const progress = new Follower(k, inputs, shape).begin(known);
  return selectParts(goesOn, { ...work, orbit }, { ...known, progress });
}

function plotted(k: Builder, inputs: Plotting, shape: DensityShape, work: Work): Work {
  const follower = new Follower(k, inputs, shape);
  const hitsAt = hitsOf(inputs, shape, follower, brushOf(k, inputs, shape, work));
  const progress = new Bundle(k, work.progress);
  const goesOn = (): Mask => progress.get().steps.less(progress.get().end);
  k.repeat(ROUND_STEPS, 1, (_, proceedIf) => {
    proceedIf(goesOn().any());
    const before = progress.get();
    const after = follower.advance(before, work.c);
    for (const hit of hitsAt(before, after.z.value)) {
      k.when(hit.visible.any(), () => {
        const first = hit.pixel().toInt().mul(shape.depth);
        hit.amounts().forEach((amount, n) => inputs.sums.accumulate(first.add(n), amount));
      });
    }
    progress.set(after);
  });
  return { ...work, progress: progress.get(), weight: goesOn().keep(work.weight) };
}

const gpuDensityKernel = kernel({
  name: 'gpuDensity',
  signature: SIGNATURE,
  build(k, inputs, shape: DensityShape & DrawShape) {
    const { count, states, taken, samples } = inputs;
    const [zero, step] = [k.vec(0), orbitStep(k, inputs, shape)];
    function begun(sample: Pick<Work, 'c' | 'z0' | 'weight'>): Work {
      const stays = shape.cardioid && inCardioidOrBulb(sample.c);
      const escape = stays ? stays.keep(inputs.limit.spread().add(1)) : zero;
      const progress = new Follower(k, inputs, shape).begin({ ...sample, escape });
      return { ...sample, escape, progress, orbit: watched(k, step.start(sample.z0)) };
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
        k.when(work.get().escape.less(1).any(), () =>
          work.set(traced(k, inputs, shape, work.get())),
        );
        k.when(work.get().escape.above(0).any(), () =>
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
  },
});

const POOL_THREADS = 2 ** 18;
/** Samples are numbered in a signed word, with room for each thread to take one too many. */
const MOST_SAMPLES = 2 ** 30;
/** At most this many dispatches are queued before checking whether the device has finished. */
const MOST_BLIND = 1024;

/** Adds the hits of a range of samples to `sums`. */
export async function plotOnGpu(
  processor: DeviceProcessor,
  { picture, size, map }: { picture: DensityPicture; size: Size; map: SamplingMap },
  range: SampleRange,
  sums: Float32Array,
): Promise<void> {
  const { arena } = processor;
  const { shape: orbits, values } = densityInputsOf(arena, picture, size);
  const { c, z0 } = picture.sampling;
  const shape = { ...orbits, sampled: [c !== null, z0 !== null] as const };
  const printed = processor.printed(gpuDensityKernel, shape);
  const cost = printed.cost * ROUND_STEPS;
  for (let from = range.from; from < range.to; from += MOST_SAMPLES) {
    await arena.scope(async () => {
      const to = Math.min(range.to, from + MOST_SAMPLES);
      const drawn = drawing(processor, picture, map, { from, to });
      const count = Math.min(POOL_THREADS, drawn.samples);
      if (count === 0) return;
      const rounds = affordableRounds(cost, count);
      const [states, taken] = [arena.floats(printed.kept * count), sums.subarray(-1)];
      [states, taken].forEach(clear);
      const fixed = { ...values, ...drawn, count, rounds, states, taken, sums };
      const run = processor.memory.kernels.load(printed, fixed, {}, cost * rounds);
      // Estimate the work as each thread's share of the samples, with a margin, plus twice the longest orbit.
      const shared = (drawn.samples / count) * (2 + map.cost / ROUND_STEPS);
      const dispatches = 1 + Math.ceil((shared + (2 * values.limit) / ROUND_STEPS) / rounds);
      const counters = arena.floats(Math.min(MOST_BLIND, dispatches));
      do {
        fill(counters, EMPTY_COUNTER);
        for (let n = 0; n < counters.length; n++)
          run({
            unfinished: counters.subarray(n),
            ...(n > 0 && { counter: counters.subarray(n - 1) }),
          });
      } while ((await arena.read(asDoubles(counters.subarray(-1))))[0]! > EMPTY_COUNTER);
    });
  }
}

export async function readSums(
  { memory }: DeviceProcessor,
  sums: Float32Array,
): Promise<Float64Array> {
  const words = new Uint32Array(sums.length);
  copyInto<ArrayBufferView>(words, sums);
  await memory.queue.settled();
  const histogram = new Float64Array(sums.length >> 1);
  for (let n = 0; n < histogram.length; n++)
    histogram[n] = words[2 * n]! + words[2 * n + 1]! * 2 ** 32;
  return histogram;
}
