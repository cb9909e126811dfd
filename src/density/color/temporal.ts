// Temporal denoising: averages a frame's hits with those of the frames around it. The neighbors come in
// pairs, equally far before and after the frame, so that a steady change cancels. A pair counts only where
// noise could explain its difference from the frame over a patch of pixels, so motion leaves no ghost.
import { inFloats } from '../../image/image.js';
import { copyInto, fill } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import type { Weighted } from '../../numeric/weighted.js';
import { blurKernel } from './denoise.js';
import { byChannel, planesIn, type Film } from './film.js';

export interface Neighbor {
  readonly hits: Float32Array;
  /** The factor that converts the neighbor's hits to this frame's scale. */
  readonly scale: number;
  /**
   * An affine map to the neighbor's column and row: for each, the factors of this frame's column, row and 1.
   */
  readonly warp: readonly number[];
}

/**
 * A misfit is a squared difference over the variance of its noise, and so about 1 where nothing moved. Each
 * pixel's misfit is capped, so that a firefly does not pass for motion. Trust in a pair falls from 1 to 0 as
 * a patch's mean misfit rises from `fully` to `never`.
 */
const MISFIT = { cap: 12, fully: 1.6, never: 3 };

/**
 * For each pixel, the mean of the pair's frames that cover it, or −1 if neither does. Nearest-neighbor
 * sampling keeps the noise white.
 */
const warpKernel = kernel({
  name: 'warpPair',
  signature: {
    width: 'int',
    rows: 'int',
    /** The `warp` and `scale` of the earlier neighbor, then those of the later one. */
    factors: 'f32',
    before: 'f32',
    after: 'f32',
    to: 'f32',
  },
  precision: inFloats,
  build(k, { width, rows, factors, before, after, to }) {
    k.across(rows, (y) =>
      k.groups(width, ({ at, index }) => {
        const [first, second] = [before, after].map((plane, n) => {
          const factor = (place: number): Vec => factors.at(7 * n + place);
          const [column, row] = [0, 3].map((axis) => {
            const across = index.mul(factor(axis));
            const down = y.spread().mul(factor(axis + 1));
            return across.add(down.add(factor(axis + 2))).round();
          });
          const within = column!
            .min(row!)
            .atLeast(0)
            .and(column!.less(width.spread()))
            .and(row!.less(rows.spread()));
          const pixel = within.keep(row!.mul(width.spread()).add(column!));
          return { within, hits: plane.gather(pixel).mul(factor(6)) };
        });
        const [earlier, later] = [first!, second!];
        const mean = later.within.select(earlier.hits.add(later.hits).mul(0.5), earlier.hits);
        const here = y.mul(width).add(at);
        to.store(here, earlier.within.select(mean, later.within.select(later.hits, -1)));
      }),
    );
  },
});

const misfitKernel = kernel({
  name: 'misfit',
  signature: { count: 'int', grain: 'real', own: 'f32', pair: 'f32', to: 'f32' },
  precision: inFloats,
  build(k, { count, grain, own, pair, to }) {
    k.groups(count, ({ at }) => {
      const [mine, theirs] = [own.load(at), pair.load(at)];
      // Under the same density, the difference has 1.5 times a frame's variance.
      const [gap, variance] = [mine.sub(theirs), mine.mul(0.5).add(theirs).mul(grain)];
      const misfit = gap.mul(gap).div(variance.max(1e-30)).min(MISFIT.cap);
      to.store(at, theirs.atLeast(0).keep(misfit));
    });
  },
});

/** Adds a pair to the running `mean`. `frames` is the mean's weight, which a channel's last plane updates. */
const mixKernel = kernel({
  name: 'mixPair',
  signature: {
    count: 'int',
    worth: 'real',
    misfits: 'f32',
    pair: 'f32',
    mean: 'f32',
    frames: 'f32',
  },
  precision: inFloats,
  build(k, { count, worth, misfits, pair, mean, frames }, isLast: boolean) {
    const { fully, never } = MISFIT;
    k.groups(count, ({ at }) => {
      const [mine, theirs] = [mean.load(at), pair.load(at)];
      const trust = k
        .vec(never)
        .sub(misfits.load(at))
        .mul(1 / (never - fully))
        .clamp(0, 1);
      const added = theirs.atLeast(0).keep(trust.mul(worth));
      const all = frames.load(at).add(added);
      mean.store(at, mine.add(theirs.sub(mine).mul(added.div(all))));
      if (isLast) frames.store(at, all);
    });
  },
});

/** The film averaged with its neighbors, in the arena. `grains` gives the noise of each channel. */
export async function denoisedInTime(
  processor: Processor,
  film: Film,
  pairs: readonly Weighted<readonly [Neighbor, Neighbor]>[],
  { grains, strength }: { grains: readonly number[]; strength: number },
): Promise<Film> {
  const { arena } = processor;
  const { width, height: rows } = film.size;
  const count = width * rows;
  const result = { ...film, hits: arena.floats(film.hits.length) };
  const [sources, targets] = [planesIn(film), planesIn(result)];
  const blank = (): Float32Array => arena.floats(count);
  const loaded = (plane: Float32Array): Float32Array => copyInto(blank(), plane);
  const worth = 2 * Math.min(1, 2 * strength);

  function pairMean(pair: readonly Neighbor[], part: number): Float32Array {
    const [before, after] = pair.map(({ hits }) => loaded(planesIn({ ...film, hits })[part]!));
    const factors = arena.floatsOf(pair.flatMap(({ warp, scale }) => [...warp, scale]));
    const to = blank();
    processor.run(warpKernel, { width, rows, factors, before: before!, after: after!, to });
    return to;
  }

  for (const [channel, parts] of byChannel(film, [...sources.keys()]).entries()) {
    await arena.scope(async () => {
      const own = loaded(sources[parts[0]!]!);
      const means = parts.map((part) => loaded(sources[part]!));
      const [frames, misfits, spare] = [blank(), blank(), blank()];
      fill(frames, 1);
      for (const { weight, value: pair } of pairs) {
        for (const [n, part] of parts.entries()) {
          await arena.scope(() => {
            const values = { count, pair: pairMean(pair, part) };
            if (n === 0) {
              processor.run(misfitKernel, { ...values, grain: grains[channel]!, own, to: misfits });
              processor.run(blurKernel, { width, rows, step: 1, from: misfits, to: spare });
              processor.run(blurKernel, { width, rows, step: 2, from: spare, to: misfits });
            }
            const mix = processor.load(mixKernel, n === parts.length - 1);
            mix({ ...values, worth: weight * worth, misfits, mean: means[n]!, frames });
          });
        }
      }
      parts.forEach((part, n) => copyInto(targets[part]!, means[n]!));
    });
  }
  return result;
}
