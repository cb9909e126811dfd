/** Draws a sample on a GPU: the same point of the digital net as the CPU's, to a float's precision. */
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import { pointsOf, type Point } from '../../kernel/orbit.js';
import { pow } from '../../numeric/pow.js';

/** A coordinate is two words of this many bits, high then low. A float has room only for the high word. */
export const WORD_BITS = 26;

/**
 * The words of a run of samples in one cell: the first sample's index in the job, that sample's index in the
 * cell, where the cell's generators begin, and then a high word for each axis.
 */
export const GPU_RUN = { start: 0, first: 1, generators: 2, words: 3 } as const;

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
    words.forEach((word, axis) =>
      word.set(
        word.get().onDevice('xor', generators.wordAt(generator.get(), 2 * axis).mul(isTaken)),
      ),
    );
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
