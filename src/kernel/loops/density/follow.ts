/** The second pass: follows the orbits that are plotted, longest first, so that lanes end together. */
import { norm } from '../../../formula/complex-algebra.js';
import { KernelArray } from '../../language/arrays.js';
import { MAX_LANES, type Builder, type Inputs, type Kernel } from '../../language/builder.js';
import type { Vec } from '../../language/values.js';
import type { Point } from '../../orbit.js';
import {
  followOrbit,
  hitsOf,
  lengthsOf,
  ORBITS,
  orbitStep,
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

    followOrbit(k, inputs, step, { c, z0, longest }, (z, before) => visitor.point(z, before));
    visitor.end?.();
  });
}

/** The squared distance from the view's center to z, or to its mirror image if that is nearer. */
function fromCenter(
  { centerRe, centerIm }: Inputs<typeof SCREEN>,
  shape: DensityShape,
  z: Point,
): Vec {
  const im = shape.mirrored ? z.im.abs().sub(centerIm.abs()) : z.im.sub(centerIm);
  return norm({ re: z.re.sub(centerRe), im });
}

/** Hits wait in a list and are added in a run, where their cache misses can overlap. */
const WAITING_HITS = 512;
const HIT_COLUMN = WAITING_HITS + 4 * MAX_LANES + 8;

const PLOT = { ...FOLLOW, histogram: 'f64' } as const;

/** In a `zoomed` view hits are rare, so a cheap test for the circle around the frame comes first. */
export const plotKernel: Kernel<typeof PLOT, DensityShape & { zoomed: boolean }> = {
  name: 'plot',
  signature: PLOT,
  interleave: () => 4,
  build(k, inputs, shape) {
    const { planes } = shape;
    const columns = Array.from({ length: planes + 1 }, () => k.scratch(HIT_COLUMN));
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

    // Half the frame's diagonal in the plane, squared, with a little to spare.
    const reachSquared = norm({ re: inputs.width, im: inputs.height })
      .mul(0.26)
      .div(norm({ re: inputs.rightRe, im: inputs.rightIm }));
    follow(k, inputs, shape, (sample, longest) => {
      const hitsAt = hitsOf(k, inputs, shape, sample);
      function plot(z: Point, before: Vec): void {
        for (const hit of hitsAt(z, before)) {
          k.when(hit.visible.any(), () => {
            const values = [hit.pixel(), ...hit.amounts()].map(
              (value, n) => [columns[n]!, value] as const,
            );
            waiting.set(KernelArray.pack(hit.visible, waiting.get(), values));
          });
        }
        k.when(k.int(WAITING_HITS).less(waiting.get()), addWaiting);
      }
      if (!shape.zoomed) return { point: plot };
      return {
        point(z, before) {
          const near = fromCenter(inputs, shape, z).less(reachSquared).and(before.less(longest));
          k.when(near.any(), () => plot(z, before));
        },
      };
    });
    addWaiting();
    return undefined;
  },
};

/**
 * Gives the importance score a long tail, so that orbits far from the view still guide sampling
 * toward it.
 */
const FAR_SHARE = 0.06;

const SCORE = { ...FOLLOW, reach: 'real', scores: 'f64' } as const;

/**
 * Adds to each sample's score its points near the view's center, softly: a point at distance d
 * counts b·(b + FAR_SHARE), with b = (1 + d²/reach²)^−2. A near miss tells of hits among the
 * sample's neighbors.
 */
export const scoreKernel: Kernel<typeof SCORE, DensityShape> = {
  name: 'score',
  signature: SCORE,
  interleave: () => 4,
  build(k, inputs, shape) {
    const reachSquared = inputs.reach.mul(inputs.reach);
    follow(k, inputs, shape, (_, longest, index) => {
      const score = k.variable(k.vec(0));
      return {
        point(z, before) {
          const nearness = reachSquared.div(fromCenter(inputs, shape, z).add(reachSquared));
          const counts = before.less(longest).and(nearness.above(0));
          const broad = nearness.mul(nearness);
          score.set(score.get().add(counts.keep(broad.mul(broad.add(FAR_SHARE)))));
        },
        end: () => inputs.scores.scatterAdd(index, score.get()),
      };
    });
    return undefined;
  },
};
