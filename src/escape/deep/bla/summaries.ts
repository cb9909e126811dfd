/**
 * Summaries: the measures' state over the steps that each BLA skips, in a heap like the BLA table's. Within a
 * BLA's radii every orbit equals the reference to 24 bits, so one summary serves them all.
 */
import type { KernelArray } from '../../../kernel/language/arrays.js';
import { kernel } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/bundles.js';
import { partsOf, shapedLike } from '../../../kernel/language/structures.js';
import type { Vec } from '../../../kernel/language/values.js';
import { Measurer, type Carried } from '../../../kernel/measures/measurer.js';
import { times, vectorAlgebra } from '../../../kernel/orbit.js';
import { DEEP_PLANE, type DeepShape } from './lane.js';
import { BLA_PART, blaLength, BLOCK, BLOCK_STEPS, pointIn } from './layout.js';
import { Pivots } from './pivots.js';
import { scaleBy } from './scaled.js';

export function summaryAt(summaries: KernelArray, measurer: Measurer, node: Vec): Carried {
  const like = measurer.start();
  const start = node.mul(partsOf(like).length);
  return shapedLike(like, (part) => summaries.gather(start, part));
}

export function putSummary(
  summaries: KernelArray,
  measurer: Measurer,
  node: Vec,
  summary: Carried,
): void {
  const parts = partsOf(summary, measurer.start());
  parts.forEach((part, n) => summaries.scatter(node.mul(parts.length), part, n));
}

const SIGNATURE = { ...DEEP_PLANE, count: 'int' } as const;

/** Fills the leaves of the first `count` blocks. Spare lanes write node 0, which is no part of the heap. */
export const summaryLeavesKernel = kernel({
  name: 'summaryLeaves',
  signature: SIGNATURE,
  interleave: () => 2,
  build(k, plane, { measures, pivots: shape }: DeepShape) {
    const { blocks } = plane;
    const measurer = new Measurer(k, measures, plane.settings);
    const pivots = shape && new Pivots(k, plane.pivots, shape);
    const c = { re: plane.fixedRe, im: plane.fixedIm };
    k.groups(plane.count, ({ index, exists }) => {
      const start = exists.keep(index).mul(BLOCK.length);
      const steps = blocks.gather(start, BLOCK.steps);
      const scale = scaleBy(blocks.gather(start, BLOCK.exponent));
      const pivot = pivots?.pointAt(pivots.rowIn(blocks, start)) ?? vectorAlgebra(k).constant(0, 0);
      const summary = new Bundle(k, measurer.start());
      k.repeat(BLOCK_STEPS, 1, (step) => {
        const taken = step.spread();
        const z = vectorAlgebra(k).add(
          pivot,
          times(pointIn(blocks, start.add(taken.twice())), scale),
        );
        const isMeasured = taken.less(steps).and(taken.add(index).above(0));
        summary.set(measurer.step(summary.get(), { z, c }), isMeasured);
      });
      putSummary(plane.summaries, measurer, exists.keep(index.add(plane.leaves)), summary.get());
    });
  },
});

/** Fills the `count` nodes from `count` on, from the level below. */
export const summaryMergeKernel = kernel({
  name: 'summaryMerge',
  signature: SIGNATURE,
  build(k, { count, summaries, blas, settings }, { measures, step }: DeepShape) {
    const measurer = new Measurer(k, measures, settings);
    k.groups(count, ({ index, exists }) => {
      const node = exists.keep(index.add(count.spread()));
      const children = [node.twice(), node.twice().add(1)];
      const [earlier, later] = children.map((child) => summaryAt(summaries, measurer, child));
      const steps = blas.gather(children[1]!.mul(blaLength(step)), BLA_PART.steps);
      putSummary(summaries, measurer, node, measurer.join(earlier!, later!, steps));
    });
  },
});
