/** Plots a density picture on a GPU, into sums that stay there. */
import { clear, copyInto, fill } from '../../kernel/backends/arena.js';
import { affordableRounds } from '../../kernel/backends/gpu/limits.js';
import { asDoubles, type DeviceProcessor } from '../../kernel/backends/gpu/processor.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { EMPTY_COUNTER } from '../../kernel/language/threads.js';
import { ROUND_STEPS } from '../../kernel/loops/rounds.js';
import { approximate, ZERO } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import type { DRAWING } from '../kernels/draw.js';
import { gpuDensityKernel } from '../kernels/gpu.js';
import type { DensityPicture } from '../picture.js';
import { histogramLength } from './histogram.js';
import { densityInputsOf } from './inputs.js';
import { gpuRunsOf, seedOf } from './runs.js';
import type { SampleRange, SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';

const POOL_THREADS = 2 ** 18;
/** Samples are numbered in a signed word, with room for each thread to take one too many. */
const MOST_SAMPLES = 2 ** 30;
/** At most this many dispatches are queued before checking whether the device has finished. */
const MOST_BLIND = 1024;

/** Each sum is two words, the low one first. The words are typed as floats, like all of a device's arrays. */
export const sumWords = (picture: DensityPicture, size: Size): number =>
  2 * histogramLength(picture, size);

const asFloats = (words: Int32Array): Float32Array => new Float32Array(words.buffer);

function drawing(
  { arena }: DeviceProcessor,
  picture: DensityPicture,
  map: SamplingMap,
  range: SampleRange,
): Arguments<typeof DRAWING> {
  const { dynamics, sampling } = picture;
  const { runs, weights, generators, samples } = gpuRunsOf(map, seedOf(sampling), range);
  const sampled = windowsOf(picture);
  const fixed = [dynamics.julia ? approximate(dynamics.julia) : ZERO, dynamics.z0];
  const windows = [sampling.c, sampling.z0].flatMap((window, n) => {
    const { re, im } = fixed[n]!;
    const sides = window && sampled.shift()!;
    return sides
      ? [sides.re, sides.im].flatMap(([low, high]) => [(low + high) / 2, high - low])
      : [re, 0, im, 0];
  });
  return {
    samples,
    runs: arena.floatsOf(asFloats(runs)),
    runCount: weights.length,
    weights: arena.floatsOf(weights),
    generators: arena.floatsOf(asFloats(generators)),
    windows: arena.copyOf(windows),
  };
}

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
  const { cost, kept } = processor.printed(gpuDensityKernel, shape);
  for (let from = range.from; from < range.to; from += MOST_SAMPLES) {
    await arena.scope(async () => {
      const to = Math.min(range.to, from + MOST_SAMPLES);
      const drawn = drawing(processor, picture, map, { from, to });
      const count = Math.min(POOL_THREADS, drawn.samples);
      if (count === 0) return;
      const rounds = affordableRounds(cost * ROUND_STEPS, count);
      const [states, taken] = [arena.floats(kept * count), arena.floats(1)];
      [states, taken].forEach(clear);
      const fixed = { ...values, ...drawn, count, rounds, states, taken, sums };
      const run = processor.load(gpuDensityKernel, shape, fixed);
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
  const histogram = new Float64Array(sums.length / 2);
  for (let n = 0; n < histogram.length; n++)
    histogram[n] = words[2 * n]! + words[2 * n + 1]! * 2 ** 32;
  return histogram;
}
