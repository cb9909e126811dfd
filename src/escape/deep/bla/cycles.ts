/**
 * Attracting cycles at any depth. A point is held as its offset from a pivot. A cycle that doubles cannot
 * resolve passes close to a pivot, where the offset is small and keeps all its digits. So anchors are placed
 * near pivots, and Newton's method moves a point there and follows it along the pivot's orbit.
 */
import { minus, norm, times } from '../../../formula/complex-algebra.js';
import { periodOf } from '../../../formula/hybrid.js';
import { kernel, type Builder, type Inputs } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Mask, Vec } from '../../../kernel/language/values.js';
import { SAMPLES, samplesAt } from '../../../kernel/loops/plane.js';
import { measureNames, Measurer } from '../../../kernel/measures/measurer.js';
import { identityOf } from '../../../kernel/orbit.js';
import { ZERO } from '../../../numeric/complex.js';
import { pow } from '../../../numeric/pow.js';
import { fillCycles, FIRST_ROUND, hasOneCycle, type OrbitRun } from '../../sampling/find-cycle.js';
import type { Follow, SamplerContext } from '../../sampling/sampler.js';
import { isStaged, type Reference } from '../reference.js';
import {
  inUnitsOf,
  logSize,
  normalized,
  scaled,
  sum,
  ZERO_EXPONENT,
  zeroLike,
  type Scaled,
} from '../scaled.js';
import { skip } from './advance.js';
import { deepPlaneOf } from './bla-sampler.js';
import { DEEP_PLANE, laneAt, Lanes, type DeepShape, type Lane } from './lanes.js';
import { BLOCK, KIND, PIVOT, type BlaReference } from './layout.js';
import { Pivots } from './pivot-table.js';
import { locateLanes, stepWide, type Located } from './wide-step.js';

/**
 * A return must be this many octaves nearer to the cycle's point than the pivot is, or than Newton's starting
 * point is.
 */
const RETURN_OCTAVES = 7;

const MOST_OCTAVES = {
  double: { jacobian: 200, point: 500, step: 332 },
  single: { jacobian: 25, point: 60, step: 40 },
};

/** `closest` is a heap like the BLA table's. Each node holds log₂ of its steps' least distance to a pivot. */
const SIGNATURE = { ...DEEP_PLANE, ...SAMPLES, closest: 'f64' } as const;

interface Place extends Located {
  /** A hybrid's phase, and 0 for any other map. */
  readonly phase: Vec;
}

/** The orbits of some lanes, from `start`. */
function runOf(
  k: Builder,
  plane: Inputs<typeof SIGNATURE>,
  shape: DeepShape,
  start: Lane,
  withJacobian: boolean,
): OrbitRun<Place> {
  const most = MOST_OCTAVES[k.target.precision];
  const zero = k.vec(0);
  const identity = identityOf(k, shape.step);
  const derivatives = { points: withJacobian ? identity : [], exponent: zero };
  // A mark that is never due turns periodicity checking off.
  const lane = { ...start, mark: start.mark.with(2, k.vec(Infinity)), derivatives };
  const measurer = new Measurer(k, [], plane.settings);
  const lanes = new Lanes(k, plane, shape, measurer, lane, zero.less(1), zeroLike(k, derivatives));
  /** The steps taken in the present block. */
  const within = new Bundle(k, zero);
  const blockStart = (): Vec => lanes.block.get().mul(BLOCK.length);
  return {
    z: () => ({ ...locateLanes(lanes, blockStart(), within.get()).located, phase: lanes.phase() }),
    count: () => lanes.count.get().sub(start.count),
    jacobian() {
      const { points, exponent } = lanes.derivatives.get();
      return inUnitsOf(zero, { points, exponent: exponent.min(most.jacobian) });
    },
    move(moving, stop, anchor) {
      const before = lanes.count.get();
      const last = stop.min(anchor?.due ?? Infinity).add(start.count);
      const sight = anchor?.nearest.max(logSize(anchor.z.offset)).add(1);
      lanes.live.set(moving.and(within.get().less(1)));
      skip(lanes, (node, steps) => {
        const fits = lanes.count.get().add(steps).atMost(last);
        return sight ? fits.and(plane.closest.gather(node).above(sight)) : fits;
      });
      const stepping = moving.and(lanes.count.get().atMost(before));
      k.when(stepping.any(), () => {
        const rebased = stepWide(lanes, stepping, blockStart(), within.get());
        const taken = rebased.select(0, within.get()).add(1);
        const isDone = taken.atLeast(plane.blocks.gather(blockStart(), BLOCK.steps));
        within.set(isDone.select(0, taken), stepping);
        lanes.block.set(lanes.block.get().add(1), stepping.and(isDone));
        lanes.count.set(before.add(1), stepping);
      });
      const { z, located } = locateLanes(lanes, blockStart(), within.get());
      return moving
        .and(located.offset.exponent.less(most.point))
        .and(norm(z).atMost(plane.radiusSquared));
    },
  };
}

const deepCyclesKernel = kernel({
  name: 'deepCycles',
  signature: SIGNATURE,
  steps: 'limit',
  build(k, plane, { measures, ...rest }: DeepShape) {
    const shape = { ...rest, measures: [] };
    const zero = k.vec(0);
    const far = pow(2, MOST_OCTAVES[k.target.precision].step);
    const pivots = shape.pivots && new Pivots(k, plane.pivots, shape.pivots);
    function between(a: Place, b: Place): Scaled {
      const points = b.offset.points.map((point) => times(point, k.vec(-1)));
      const difference = sum(a.offset, { ...b.offset, points });
      if (!pivots) return difference;
      return sum(difference, scaled(minus(pivots.pointAt(a.row!), pivots.pointAt(b.row!))));
    }
    const gap = (a: Place, b: Place): Vec => logSize(between(a, b));

    fillCycles<Place>(k, plane, measureNames(measures), (at) => {
      const [u, v] = samplesAt(plane, at);
      const own = laneAt(k, plane, shape, { u, v, index: zero, carried: [] });
      function runFrom({ offset, row, phase }: Place, withJacobian: boolean): OrbitRun<Place> {
        const isFirst = !row && periodOf(shape.step.formula) === 1;
        const block = isFirst ? plane.restarts.at(0) : plane.restarts.gather(row?.sub(1) ?? phase);
        return runOf(k, plane, shape, { ...own, z: offset, block, count: phase }, withJacobian);
      }
      const isPivot = ({ offset }: Place): Mask => offset.exponent.atMost(ZERO_EXPONENT);
      return {
        step: shape.step,
        begin() {
          // The only attracting cycle is the critical point's, so that point's orbit reveals it soonest.
          if (hasOneCycle(shape.step)) {
            const pivot = { offset: zeroLike(k, own.c), row: pivots && k.vec(1), phase: zero };
            return { run: runFrom(pivot, false), due: k.vec(Infinity) };
          }
          const run = runOf(k, plane, shape, own, false);
          return { run, due: isPivot(run.z()).select(plane.limit.spread().mul(0.5), FIRST_ROUND) };
        },
        reachOf: (anchor) => isPivot(anchor).select(Infinity, logSize(anchor.offset).add(1)),
        suits: (z, count, held) => ({
          isFit: count.atLeast(0),
          isBetter: z.offset.exponent.add(1).less(held.offset.exponent),
        }),
        runFrom,
        gap,
        returns: (z, point, near) =>
          gap(z, point).atMost(gap(near, point).max(logSize(point.offset)).sub(RETURN_OCTAVES)),
        moved(from, to, change) {
          const { points, exponent } = between(to, from);
          // Clamped, so that a NaN step cannot become an index.
          const step = points
            .map(change)
            .map(({ re, im }) => ({ re: re.clamp(-far, far), im: im.clamp(-far, far) }));
          return { ...from, offset: sum(from.offset, normalized({ points: step, exponent })) };
        },
      };
    });
  },
});

/** For each node of the BLA table, log₂ of how near its steps come to a pivot. */
function closestPasses({ blocks, pivots, restarts, leaves }: BlaReference): Float64Array {
  const rowLength = pivots.length / (restarts.length + 1);
  const points = restarts.map((_, n) => {
    const [re = 0, im = 0] = pivots.subarray((n + 1) * rowLength + PIVOT.point);
    return { re, im };
  });
  const closest = new Float64Array(2 * leaves).fill(ZERO_EXPONENT);
  for (let start = 0; start < blocks.length; start += BLOCK.length) {
    const isPlain = blocks[start + BLOCK.kind] === KIND.plain;
    // The points of every other kind of block are already offsets from a pivot.
    const from = isPlain ? points : [ZERO];
    let least = Infinity;
    for (let step = 0; step < blocks[start + BLOCK.steps]!; step++) {
      const at = start + BLOCK.points + 2 * step;
      for (const { re, im } of from)
        least = Math.min(least, Math.abs(blocks[at]! - re) + Math.abs(blocks[at + 1]! - im));
    }
    const octave = Math.log2(least) + blocks[start + BLOCK.exponent]!;
    closest[leaves + start / BLOCK.length] = Math.max(ZERO_EXPONENT, Math.min(0, octave));
  }
  for (let node = leaves - 1; node >= 1; node--)
    closest[node] = Math.min(closest[2 * node]!, closest[2 * node + 1]!);
  return closest;
}

/** A function that finds the samples' cycles by perturbation. Undefined if the reference cannot serve. */
export function deepCycleFinder(context: SamplerContext, reference: Reference): Follow | undefined {
  if (isStaged(reference)) return undefined;
  const { processor } = context;
  const { shape, plane } = deepPlaneOf(context, reference);
  const closest = processor.arena.copyOf(closestPasses(reference));
  return processor.lazily(deepCyclesKernel, shape, {
    ...plane,
    summaries: plane.settings,
    closest,
  });
}
