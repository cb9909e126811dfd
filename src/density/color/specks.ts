/**
 * Removes specks from a denoised picture. One long orbit can crowd thousands of hits into a dot or a ring, which
 * any filter would keep as detail. But detail shows in both of two independent films, and a speck in only one.
 */
import { inFloats } from '../../image/image.js';
import { tilesOf, widened } from '../../image/tile.js';
import { copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import { blurKernel } from './denoise.js';
import { byChannel, grainsOf, planesIn, rowReader, type Film } from './film.js';

/** The films are compared after each of these blurs, which leaves this share of white noise's variance. */
const BLURS = [
  { step: 1, variance: (3 / 8) ** 2 },
  { step: 2, variance: (11 / 64) ** 2 },
];
const REACH = BLURS.reduce((sum, { step }) => sum + step, 0);
/** Where the films differ by `from` standard deviations the brighter starts to give way, and at `to` it has. */
const SUSPICION = { from: 2.3, to: 3.5 };

const FILMS = { count: 'int', first: 'f32', second: 'f32', gain: 'real', gaps: 'f32' } as const;

/** Keeps, in `gaps`, the largest difference so far, in standard deviations and with its sign. */
const gapKernel = kernel({
  name: 'speckGap',
  signature: { ...FILMS, grain: 'real' },
  precision: inFloats,
  build(k, { count, first, second, gain, grain, gaps }, isFirst: boolean) {
    k.groups(count, ({ at }) => {
      const [a, b] = [first.load(at), second.load(at).mul(gain)];
      const gap = a.sub(b).div(a.add(b).mul(grain).max(1e-30).sqrt());
      gaps.store(at, isFirst ? gap : gap.abs().below(gaps.load(at).abs(), gaps.load(at), gap));
    });
  },
});

const sumKernel = kernel({
  name: 'speckSum',
  signature: { ...FILMS, to: 'f32' },
  precision: inFloats,
  build(k, { count, first, second, gain, gaps, to }) {
    k.groups(count, ({ at }) => {
      const [a, b] = [first.load(at), second.load(at).mul(gain)];
      const gap = gaps.load(at);
      const suspicion = gap
        .abs()
        .sub(SUSPICION.from)
        .mul(1 / (SUSPICION.to - SUSPICION.from))
        .clamp(0, 1);
      const excess = gap.below(0, b.sub(a), a.sub(b)).max(0);
      to.store(at, a.add(b).sub(excess.mul(suspicion)));
    });
  },
});

/** Fills `into` with the sum of two films, less their specks. `gain` brings the second to the first's scale. */
export async function addWithoutSpecks(
  processor: Processor,
  films: readonly [Film, Film],
  gain: number,
  into: Float32Array,
): Promise<void> {
  const { arena } = processor;
  const [film] = films;
  const { width, height } = film.size;
  const grains = await arena.scope(() => grainsOf(processor, film));
  const targets = planesIn({ ...film, hits: into });
  for (const { top, rows: own } of tilesOf(film.size, 1, processor.atOnce(1, height))) {
    await arena.scope(() => {
      const { top: start, rows } = widened({ top, rows: own }, REACH, height);
      const count = rows * width;
      const [firsts, seconds] = films.map((one) => rowReader(arena, one, rows)(start, rows));
      const [gaps, sum] = [arena.floats(count), arena.floats(count)];
      const spares = BLURS.map(() => films.map(() => arena.floats(count)));
      byChannel(film, [...targets.keys()]).forEach((parts, channel) => {
        let blurred = [firsts![parts[0]!]!, seconds![parts[0]!]!];
        BLURS.forEach(({ step, variance }, n) => {
          blurred.forEach((from, side) =>
            processor.run(blurKernel, { width, rows, step, from, to: spares[n]![side]! }),
          );
          blurred = spares[n]!;
          const grain = variance * grains[channel]!;
          processor.load(
            gapKernel,
            n === 0,
          )({ count, first: blurred[0]!, second: blurred[1]!, gain, grain, gaps });
        });
        for (const part of parts) {
          processor.run(sumKernel, {
            count,
            first: firsts![part]!,
            second: seconds![part]!,
            gain,
            gaps,
            to: sum,
          });
          const kept = sum.subarray((top - start) * width, (top - start + own) * width);
          copyInto(targets[part]!.subarray(top * width), kept);
        }
      });
    });
  }
}
