/**
 * The second pass: follows the orbits that are plotted. Orbits take a few steps at a time, and the unfinished
 * ones are then packed together, so that few lanes idle and nothing needs sorting.
 */
import { KernelArray } from '../../kernel/language/arrays.js';
import {
  kernel,
  MAX_LANES,
  type Builder,
  type Group,
  type Inputs,
} from '../../kernel/language/builder.js';
import { Bundle, List, LIST_ITEMS } from '../../kernel/language/structures.js';
import type { Int, Mask } from '../../kernel/language/values.js';
import type { Point } from '../../kernel/orbit.js';
import {
  brushOf,
  hitsOf,
  PLOTTING,
  projector,
  SCREEN,
  type Brush,
  type DensityShape,
  type Symmetry,
} from './hits.js';
import {
  BATCH,
  Follower,
  FOLLOWING,
  lengthsOf,
  longestOf,
  startAt,
  type OrbitShape,
  type Progress,
  type Sample,
} from './orbits.js';

/** Most orbits are short, so passes start short, and each is a step longer than the last. */
const PASS_STEPS = { first: 2, most: 32 };
/** Up to this many long orbits may wait for the next batch, whose orbits fill up their vectors again. */
export const MOST_PENDING = 256;
const PENDING_COLUMN = MOST_PENDING + MAX_LANES;
/** Room for the pending orbits, whatever their shape. */
export const PENDING_LENGTH = 32 * PENDING_COLUMN;
const LIST_COLUMN = LIST_ITEMS + PENDING_COLUMN + 8;

const SAMPLES = { ...BATCH, weights: 'f64' } as const;

interface Entry<Own> {
  readonly own: Own;
  readonly progress: Progress;
}

/** What a pass does with a group of orbits. */
interface Visitor<Own> {
  /** Called for z, the point after `progress`, also in lanes whose orbit has ended. */
  point(progress: Progress, z: Point): void;
  /** Returns the data that the orbits carry to the next pass. */
  leave(ended: Mask): Own;
}

/** The batch's samples that plot anything. */
function listed<Own>(
  k: Builder,
  inputs: Inputs<typeof FOLLOWING & typeof SAMPLES>,
  follower: Follower,
  ownOf: (sample: Sample, group: Group) => Own,
): List<Entry<Own>> {
  const list = new List<Entry<Own>>(k, LIST_COLUMN);
  k.groups(inputs.count, (group) => {
    const { at, exists } = group;
    const [weight, escape] = [inputs.weights.load(at), inputs.escapes.load(at)];
    const sample = { ...startAt(inputs, at), weight, escape };
    const progress = follower.begin(sample);
    const counts = exists.and(progress.end.above(inputs.skip));
    k.when(counts.any(), () => list.append(counts, { own: ownOf(sample, group), progress }));
  });
  return list;
}

/** Runs passes until at most `left` orbits are unfinished. */
function follow<Own extends { readonly c: Point }>(
  k: Builder,
  follower: Follower,
  list: List<Entry<Own>>,
  left: Int,
  visitorOf: (own: Own) => Visitor<Own>,
): void {
  const steps = k.variable(k.int(PASS_STEPS.first));
  k.loop((proceedIf) => {
    const length = list.length.get();
    proceedIf(left.less(length));
    list.length.set(k.int(0));
    k.groups(length, ({ at, exists }) => {
      const { own, progress: start } = list.load(at);
      const visitor = visitorOf(own);
      const progress = new Bundle(k, { ...start, end: exists.select(start.end, -Infinity) });
      k.repeat(steps.get(), 1, () => {
        const before = progress.get();
        const after = follower.advance(before, own.c);
        visitor.point(before, after.z.value);
        progress.set(after);
      });
      const reached = progress.get();
      const goesOn = reached.steps.less(reached.end);
      list.append(goesOn, { own: visitor.leave(exists.andNot(goesOn)), progress: reached });
    });
    steps.set(steps.get().add(1).min(PASS_STEPS.most));
  });
}

/** Hits wait in a list and are added in a run, where their cache misses can overlap. */
const WAITING_HITS = 1024;
const HIT_COLUMN = WAITING_HITS + (2 * PASS_STEPS.most + 2) * MAX_LANES + 8;

/** Returns the number of orbits left pending. In a `zoomed` view, most steps make no hit. */
export const plotKernel = kernel({
  name: 'plot',
  signature: {
    ...PLOTTING,
    ...SAMPLES,
    /** A `narrow` kernel adds to `counters` and `carries`, and any other to `histogram`. */
    histogram: 'f64',
    counters: 'u16',
    carries: 'f64',
    /** 1 if the histogram is too large for the core's own caches. */
    prefetches: 'int',
    /** The orbits that the last batch left unfinished. `left` is how many this batch may leave. */
    pending: 'f64',
    pendingCount: 'int',
    left: 'int',
  },
  precision: ({ precision }: DensityShape & { zoomed: boolean; narrow: boolean }) => precision,
  interleave: ({ bounded }) => (bounded.includes(true) ? 2 : 3),
  build(k, inputs, shape) {
    const { depth } = shape;
    const columns = Array.from({ length: depth + 1 }, () => k.scratch(HIT_COLUMN));
    const waiting = k.variable(k.int(0));
    const sums = shape.narrow ? inputs.counters : inputs.histogram;
    function addWaiting(): void {
      k.when(inputs.prefetches, () => {
        k.groups(waiting.get(), ({ at }) =>
          sums.prefetchScattered(columns[0]!.load(at).mul(depth)),
        );
      });
      k.groups(waiting.get(), ({ at, exists }) => {
        const [pixel, ...amounts] = columns.map((column) => exists.keep(column.load(at)));
        const first = pixel!.mul(depth);
        amounts.forEach((amount, n) => {
          if (shape.narrow) sums.scatterCount(n > 0 ? first.add(n) : first, amount, inputs.carries);
          else sums.scatterAdd(first, amount, n);
        });
      });
      waiting.set(k.int(0));
    }

    const follower = new Follower(k, inputs, shape);
    const list = listed(k, inputs, follower, (sample) => brushOf(k, inputs, shape, sample));
    const pending = list.twinIn(inputs.pending, PENDING_COLUMN);
    k.groups(inputs.pendingCount, ({ at, exists }) => list.append(exists, pending.load(at)));
    follow<Brush>(k, follower, list, inputs.left, (brush) => {
      const hitsAt = hitsOf(inputs, shape, follower, brush);
      return {
        point(progress, z) {
          const hits = hitsAt(progress, z);
          function listHits(): void {
            for (const hit of hits) {
              const values = [hit.pixel(), ...hit.amounts()];
              const placed = values.map((value, n) => [columns[n]!, value] as const);
              waiting.set(KernelArray.pack(hit.visible, waiting.get(), placed));
            }
          }
          const visible = hits.map((hit) => hit.visible).reduce((a, b) => a.or(b));
          if (shape.zoomed) k.when(visible.any(), listHits);
          else listHits();
        },
        leave() {
          k.when(k.int(WAITING_HITS).less(waiting.get()), addWaiting);
          return brush;
        },
      };
    });
    addWaiting();
    k.groups(list.length.get(), ({ at }) => pending.store(at, list.load(at)));
    return list.length.get();
  },
});

/**
 * Gives the importance score a long tail, so that orbits far from the view still guide sampling
 * toward it.
 */
const FAR_SHARE = 0.06;

/**
 * Scores each sample by how near its points come to the view's center: a point at distance d counts b·(b +
 * FAR_SHARE), with b = (1 + d²/reach²)^−2. A near miss suggests hits among the sample's neighbors.
 * `reach` is in pixels. `scores` has a spare element at `count`.
 */
export const scoreKernel = kernel({
  name: 'score',
  signature: { ...FOLLOWING, ...SCREEN, ...SAMPLES, reach: 'real', scores: 'f64' },
  precision: ({ precision }: OrbitShape & { symmetry: Symmetry }) => precision,
  interleave: () => 3,
  build(k, inputs, shape) {
    const reachSquared = inputs.reach.mul(inputs.reach);
    const follower = new Follower(k, inputs, shape);
    const list = listed(k, inputs, follower, ({ c, escape }, { index }) => {
      const length = longestOf(lengthsOf(inputs, shape, escape));
      return { c, index, length, score: k.vec(0) };
    });
    k.groups(inputs.count, ({ at }) => inputs.scores.store(at, 0));
    follow(k, follower, list, k.int(0), (own) => {
      const [project, score] = [projector(inputs, shape.symmetry, own.c), k.variable(own.score)];
      return {
        point(progress, z) {
          const squares = project(z).map(([right, down]) => right.mul(right).add(down.mul(down)));
          const least = squares.reduce((a, b) => a.min(b));
          const nearness = reachSquared.div(least.add(reachSquared));
          const broad = nearness.mul(nearness);
          const worth = broad.mul(broad.add(FAR_SHARE)).mul(follower.visits(progress, own.length));
          score.set(score.get().add(nearness.above(0).keep(worth)));
        },
        leave(ended) {
          k.when(ended.any(), () =>
            inputs.scores.scatter(ended.select(own.index, inputs.count.spread()), score.get()),
          );
          return { ...own, score: score.get() };
        },
      };
    });
  },
});
