/** Draws a sample on a GPU: the same point of the digital net as the CPU's, to a float's precision. */
import type { DeviceProcessor } from '../../kernel/backends/gpu/device-processor.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import { pointsOf, type Point } from '../../kernel/orbit.js';
import { approximate, ZERO } from '../../numeric/complex.js';
import { pow } from '../../numeric/pow.js';
import type { DensityPicture } from '../picture.js';
import { windowsOf } from '../plot/projection.js';
import { WORD_BITS } from './digital-net.js';
import { Cursor, seedOf } from './draw.js';
import { hitWeight, type SampleRange, type SamplingMap } from './sampling-map.js';

/**
 * The words of a run of samples in one cell: the first sample's index in the job, that sample's index in the
 * cell, where the cell's generators begin, and then a high word for each axis.
 */
const GPU_RUN = { start: 0, first: 1, generators: 2, words: 3 } as const;

export const DRAWING = {
  samples: 'int',
  runs: 'f32',
  runCount: 'int',
  weights: 'f32',
  /** The digital net's generator words, in the net's own layout. */
  generators: 'f32',
  /** For the parts of c, then of z0: the middle, and the span. */
  windows: 'f64',
} as const;

export interface DrawShape {
  /** Whether c is sampled, and whether z0 is. */
  readonly sampled: readonly [boolean, boolean];
}

export function drawSample(
  k: Builder,
  { runs, runCount, weights, generators, windows }: Inputs<typeof DRAWING>,
  { sampled }: DrawShape,
  number: Int,
): { c: Point; z0: Point; weight: Vec } {
  const parts = sampled.flatMap((isSampled, n) => (isSampled ? [2 * n, 2 * n + 1] : []));
  const wordOf = (run: Int, word: number): Int =>
    runs.wordAt(run.mul(GPU_RUN.words + parts.length), word);
  const [low, high] = [k.variable(k.int(0)), k.variable(runCount)];
  k.loop((proceedIf) => {
    proceedIf(low.get().add(1).less(high.get()));
    const middle = low.get().add(high.get()).onDevice('halve');
    const isBefore = number.less(wordOf(middle, GPU_RUN.start));
    high.set(isBefore.select(middle, high.get()));
    low.set(isBefore.select(low.get(), middle));
  });

  // Sample j XORs together the generators that the bits of j's Gray code select.
  const run = low.get();
  const words = parts.map((_, axis) => k.variable(wordOf(run, GPU_RUN.words + axis)));
  const rest = k.variable(number.sub(wordOf(run, GPU_RUN.start)).add(wordOf(run, GPU_RUN.first)));
  const generator = k.variable(wordOf(run, GPU_RUN.generators));
  k.loop((proceedIf) => {
    proceedIf(rest.get());
    const half = rest.get().onDevice('halve');
    const code = rest.get().onDevice('xor', half);
    const isTaken = code.sub(code.onDevice('halve').mul(2));
    const chosen = (axis: number): Int => generators.wordAt(generator.get(), 2 * axis).mul(isTaken);
    words.forEach((word, axis) => word.set(word.get().onDevice('xor', chosen(axis))));
    generator.set(generator.get().add(2 * parts.length));
    rest.set(half);
  });

  const [c, z0] = pointsOf(
    [0, 1, 2, 3].map((part) => {
      const share =
        words[parts.indexOf(part)]
          ?.get()
          .sub(pow(2, WORD_BITS - 1))
          .spread()
          .mul(pow(2, -WORD_BITS)) ?? 0;
      return windows.at(2 * part).add(windows.at(2 * part + 1).mul(share));
    }),
  );
  return { c: c!, z0: z0!, weight: weights.at(run) };
}

/** A GPU's runs end at multiples of this, so that their arithmetic stays in 32 bits. */
const LONGEST_GPU_RUN = 2 ** 24;

/** A range of samples, as the tables from which a GPU draws them. See `RUN` for their layout. */
function gpuRunsOf(
  map: SamplingMap,
  seed: number,
  range: SampleRange,
): { runs: Int32Array; weights: number[]; generators: Int32Array; samples: number } {
  const cursor = new Cursor(map, seed, range, LONGEST_GPU_RUN);
  const [runs, weights]: [number[], number[]] = [[], []];
  let samples = 0;
  for (let length = cursor.nextRun(); length > 0; length = cursor.nextRun()) {
    const { cell, next } = cursor;
    const low = next % LONGEST_GPU_RUN;
    runs.push(samples, low, 2 * map.axes * map.depths[cell]!);
    for (let axis = 0; axis < map.axes; axis++) runs.push(cursor.wordOf(next - low, 2 * axis));
    weights.push(hitWeight(map, cell));
    samples += length;
    cursor.next += length;
  }
  return { runs: Int32Array.from(runs), weights, generators: cursor.generators, samples };
}

const asFloats = (words: Int32Array): Float32Array => new Float32Array(words.buffer);

/** A range of samples, as `drawSample` takes it. */
export function drawing(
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
