/**
 * Samples any polynomial map at any depth, from a reference with a table of BLAs.
 *
 * A summary is the measures' state over the steps that a BLA skips, in a heap like the BLA table's.
 * Within a BLA's radii every orbit equals the reference to 24 bits, so one summary serves them all.
 */
import { plus, times } from '../../../formula/complex-algebra.js';
import { clear } from '../../../kernel/backends/arena.js';
import type { Arguments, Processor } from '../../../kernel/backends/processor.js';
import { kernel } from '../../../kernel/language/builder.js';
import { Bundle, List } from '../../../kernel/language/structures.js';
import { SAMPLES, samplesAt } from '../../../kernel/loops/plane.js';
import {
  allowsBla,
  carriedLength,
  channelIn,
  channelsOf,
  measureNames,
  Measurer,
} from '../../../kernel/measures/measurer.js';
import { vectorAlgebra } from '../../../kernel/orbit.js';
import { TOLERANCE } from '../../sampling/measuring.js';
import type { Follow, SamplerContext } from '../../sampling/sampler.js';
import { offsetPlaneOf, putSummary, summaryAt } from '../offsets.js';
import { scaleBy } from '../scaled.js';
import { advance } from './advance.js';
import { DEEP_PLANE, laneAt, Lanes, type DeepShape, type Lane } from './lanes.js';
import { BLA_PART, blaLength, BLOCK, BLOCK_STEPS, pointIn, type BlaReference } from './layout.js';
import { Pivots, pivotShapeOf } from './pivot-table.js';

const SIGNATURE = { ...DEEP_PLANE, count: 'int' } as const;

/** Fills the leaves of the first `count` blocks. Spare lanes write node 0, which is no part of the heap. */
const summaryLeavesKernel = kernel({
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
        const z = plus(pivot, times(pointIn(blocks, start.add(taken.twice())), scale));
        const isMeasured = taken.less(steps).and(taken.add(index).above(0));
        summary.set(measurer.step(summary.get(), { z, c }), isMeasured);
      });
      putSummary(plane.summaries, measurer, exists.keep(index.add(plane.leaves)), summary.get());
    });
  },
});

/** Fills the `count` nodes from `count` on, from the level below. */
const summaryMergeKernel = kernel({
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

/** After this many rounds, the lanes that have finished are removed from the list. */
const ROUNDS = 8;

/** Measures up to `LIST_ITEMS` screen points, by perturbation. Returns how many reached the limit. */
const deepEscapeKernel = kernel({
  name: 'deepEscape',
  signature: { ...DEEP_PLANE, ...SAMPLES },
  interleave: () => 2,
  build(k, inputs, shape: DeepShape) {
    const outputs = channelsOf(measureNames(shape.measures)).map((_, n) => channelIn(inputs, n));
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const active = new List<Lane>(k);

    k.groups(inputs.count, ({ at, index }) => {
      const [u, v] = samplesAt(inputs, at);
      active.store(at, laneAt(k, inputs, shape, { u, v, index, carried: measurer.start() }));
      for (const output of outputs) output.store(at, Infinity);
    });
    active.length.set(inputs.count);

    const undecided = k.variable(k.int(0));
    active.drain(({ at, exists }) => {
      const start = active.load(at);
      const lanes = new Lanes(k, inputs, shape, measurer, start, exists);
      advance(lanes, ROUNDS);
      const escaped = lanes.escaped.get();
      k.when(escaped.any(), () => {
        const where = escaped.select(start.index, inputs.count.spread());
        lanes.measure().forEach((result, n) => outputs[n]!.scatter(where, result));
      });
      const stopped = exists.andNot(escaped).andNot(lanes.live.get());
      const atLimit = stopped.and(lanes.count.get().atLeast(inputs.limit.spread()));
      undecided.set(undecided.get().add(atLimit.popcount()));
      active.append(lanes.live.get(), lanes.lane);
    });
    return undecided.get();
  },
});

/** A picture as the kernels with BLAs take it. */
export function deepPlaneOf(
  context: SamplerContext,
  reference: BlaReference,
): { shape: DeepShape; plane: Omit<Arguments<typeof DEEP_PLANE>, 'summaries'> } {
  const { arena } = context.processor;
  const { shape, plane } = offsetPlaneOf(context, reference, TOLERANCE.exact);
  const [blocks, blas] = arena.keep([reference.blocks, reference.blas]);
  return {
    shape: { ...shape, pivots: pivotShapeOf(context.picture.dynamics, reference.restarts.length) },
    plane: {
      ...plane,
      blocks: blocks!,
      blas: blas!,
      pivots: arena.copyOf(reference.pivots),
      restarts: arena.copyOf(reference.restarts),
      leaves: reference.leaves,
    },
  };
}

/**
 * Each measure's summary of the steps that each BLA skips. Summaries depend on the coloring, so they are not
 * part of the reference.
 */
export function summarize(
  processor: Processor,
  { shape, plane }: ReturnType<typeof deepPlaneOf>,
): Float64Array {
  const length = allowsBla(shape.measures) ? carriedLength(shape.measures) : 0;
  const summaries = processor.arena.doubles(2 * plane.leaves * length);
  if (length === 0) return summaries;
  clear(summaries);
  const fixed = { ...plane, summaries };
  processor.load(summaryLeavesKernel, shape, fixed)({ count: plane.blocks.length / BLOCK.length });
  const merge = processor.load(summaryMergeKernel, shape, fixed);
  for (let count = plane.leaves / 2; count >= 1; count /= 2) merge({ count });
  return summaries;
}

export function blaRunner(context: SamplerContext, reference: BlaReference): Follow {
  const { processor } = context;
  const deep = deepPlaneOf(context, reference);
  const summaries = summarize(processor, deep);
  return processor.lazily(deepEscapeKernel, deep.shape, { ...deep.plane, summaries });
}
