/** The second pass: follows the orbits that are plotted, longest first, so that lanes end together. */
import { norm } from '../../formula/complex-algebra.js';
import { KernelArray } from '../language/arrays.js';
import { MAX_LANES, type Builder, type Inputs, type Kernel } from '../language/builder.js';
import type { Vec } from '../language/values.js';
import type { Point } from '../orbit.js';
import {
  hitsOf,
  lengthsOf,
  orbitStep,
  ORBITS,
  planesOf,
  SCREEN,
  type DensityShape,
  type Sample,
} from './orbits.js';
import { BATCH } from './sort-out.js';

/** `order` lists `count` samples of the batch. */
const FOLLOW = { ...ORBITS, ...SCREEN, ...BATCH, weights: 'f64', order: 'f64' } as const;

interface Visitor {
  /** Called for each point after the skipped ones, also in lanes whose orbit has ended. */
  point(z: Point, before: Vec): void;
  end?(): void;
}

function follow(
  k: Builder,
  inputs: Inputs<typeof FOLLOW>,
  shape: DensityShape,
  visitorOf: (sample: Sample, longest: Vec, index: Vec) => Visitor,
): void {
  const step = orbitStep(k, inputs, shape);
  k.groups(inputs.count, ({ at, exists }) => {
    // The spare lanes repeat the group's first sample, with no length.
    const index = exists.select(inputs.order.load(at), inputs.order.at(at));
    const c = { re: inputs.cRe.gather(index), im: inputs.cIm.gather(index) };
    const z0 = { re: inputs.zRe.gather(index), im: inputs.zIm.gather(index) };
    const lengths = lengthsOf(inputs, shape, inputs.escapes.gather(index)).map((length) =>
      exists.keep(length),
    );
    const longest = lengths.reduce((a, b) => a.max(b));
    const visitor = visitorOf(
      { c, z0, lengths, weight: inputs.weights.gather(index) },
      longest,
      index,
    );

    const [re, im] = [k.variable(z0.re), k.variable(z0.im)];
    k.repeat(inputs.limit, 1, (steps, proceedIf) => {
      const before = steps.spread();
      proceedIf(before.less(longest).any());
      const z = step({ re: re.get(), im: im.get() }, c);
      re.set(z.re);
      im.set(z.im);
      k.when(inputs.skip.less(steps.add(1)), () => visitor.point(z, before));
    });
    visitor.end?.();
  });
}

/** Hits wait in a list and are added in a run, where their cache misses can overlap. */
const WAITING_HITS = 512;
const HIT_COLUMN = WAITING_HITS + 4 * MAX_LANES + 8;
export const PLOT_SCRATCH = 5 * HIT_COLUMN;

const PLOT = { ...FOLLOW, scratch: 'f64', histogram: 'f64' } as const;

export const plotKernel: Kernel<typeof PLOT, DensityShape> = {
  signature: PLOT,
  interleave: () => 3,
  build(k, inputs, shape) {
    const planes = planesOf(shape);
    const columns = Array.from({ length: planes + 1 }, (_, n) =>
      inputs.scratch.from(k.int(n * HIT_COLUMN)),
    );
    const waiting = k.variable(k.int(0));

    function addWaiting(): void {
      k.groups(waiting.get(), ({ at, exists }) => {
        const [pixel, ...amounts] = columns.map((column) => exists.keep(column.load(at)));
        amounts.forEach((amount, plane) =>
          inputs.histogram.scatterAdd(pixel!.mul(planes), amount, plane),
        );
      });
      waiting.set(k.int(0));
    }

    follow(k, inputs, shape, (sample) => {
      const hitsAt = hitsOf(k, inputs, shape, sample);
      return {
        point(z, before) {
          for (const hit of hitsAt(z, before)) {
            k.when(hit.visible.any(), () => {
              const values = [hit.pixel(), ...hit.amounts()].map(
                (value, n) => [columns[n]!, value] as const,
              );
              waiting.set(KernelArray.pack(hit.visible, waiting.get(), values));
            });
          }
          k.when(k.int(WAITING_HITS).less(waiting.get()), addWaiting);
        },
      };
    });
    addWaiting();
    return undefined;
  },
};

const SCORE = { ...FOLLOW, reach: 'real', scores: 'f64' } as const;

/**
 * Adds to each sample's score its points near the view's center, softly: a point at distance d
 * counts (1 + d²/reach²)^−2. A near miss tells of hits among the sample's neighbors.
 */
export const scoreKernel: Kernel<typeof SCORE, DensityShape> = {
  signature: SCORE,
  interleave: () => 3,
  build(k, inputs, shape) {
    const reachSquared = inputs.reach.mul(inputs.reach);
    const fold = (im: Vec): Vec => (shape.mirrored ? im.abs() : im);
    follow(k, inputs, shape, (_, longest, index) => {
      const score = k.variable(k.vec(0));
      return {
        point(z, before) {
          const apart = norm({
            re: z.re.sub(inputs.centerRe),
            im: fold(z.im).sub(fold(inputs.centerIm)),
          });
          const nearness = reachSquared.div(apart.add(reachSquared));
          const counts = before.less(longest).and(nearness.above(0));
          score.set(score.get().add(counts.keep(nearness.mul(nearness))));
        },
        end: () => inputs.scores.scatterAdd(index, score.get()),
      };
    });
    return undefined;
  },
};
