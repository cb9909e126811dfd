/**
 * Attracting cycles at any depth. They are sought from the pivot, near which a cycle's point is a small
 * number with all its digits, and so can be moved by Newton's method and followed along the pivot's orbit.
 */
import { periodOf } from '../../../formula/hybrid.js';
import type { Builder, Inputs, Kernel } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import { Vec } from '../../language/values.js';
import { Measurer, namesIn } from '../../measures/measurer.js';
import { directionsOf, times, vectorAlgebra } from '../../orbit.js';
import { pointOf, skip, stepWide } from '../deep/advance.js';
import { DEEP_PLANE, zeroLike, type DeepShape } from '../deep/lane.js';
import { Lanes } from '../deep/lanes.js';
import { BLOCK } from '../deep/layout.js';
import { inUnitsOf, logSize, normalized, sum, type Scaled } from '../deep/scaled.js';
import { planePoint, SAMPLES } from '../escape/plane.js';
import { fillCycles, type Run } from './find.js';

/** A return is this much nearer than the pivot, or than the point from which Newton's method began. */
const RETURN_OCTAVES = 7;

const MOST_OCTAVES = {
  double: { jacobian: 200, point: 500, step: 332 },
  single: { jacobian: 25, point: 60, step: 40 },
};

const SIGNATURE = { ...DEEP_PLANE, ...SAMPLES } as const;

function runFrom(
  k: Builder,
  plane: Inputs<typeof DEEP_PLANE>,
  shape: DeepShape,
  c: Scaled,
  z: Scaled,
  withJacobian: boolean,
): Run<Scaled> {
  const most = MOST_OCTAVES[k.target.precision];
  const [algebra, zero] = [vectorAlgebra(k), k.vec(0)];
  const identity = [algebra.constant(1, 0), algebra.constant(0, 1)];
  const derivatives = {
    points: identity.slice(0, withJacobian ? directionsOf(shape.step) : 0),
    exponent: zero,
  };
  // A mark that is never due keeps periodicity checking out of it.
  const mark = [
    k.vec(4),
    zero,
    k.vec(Infinity),
    ...(periodOf(shape.step.formula) > 1 ? [zero] : []),
  ];
  const lane = {
    index: zero,
    count: zero,
    block: plane.restarts.at(0),
    mark,
    c,
    z,
    derivatives,
    carried: [],
  };
  const bare = { ...shape, measures: [] };
  const lanes = new Lanes(
    k,
    plane,
    bare,
    new Measurer(k, [], plane.settings),
    lane,
    zero.less(1),
    zeroLike(k, derivatives),
  );
  /** The steps taken in the present block. */
  const within = new Bundle(k, zero);
  const start = (): Vec => lanes.block.get().mul(BLOCK.length);
  const whole = (): Scaled => sum(pointOf(lanes, start(), within.get()), lanes.z.get());
  return {
    z: whole,
    count: () => lanes.count.get(),
    jacobian() {
      const { points, exponent } = lanes.derivatives.get();
      return inUnitsOf(zero, { points, exponent: exponent.min(most.jacobian) });
    },
    move(moving, stop) {
      const before = lanes.count.get();
      lanes.live.set(moving.and(within.get().less(1)));
      skip(lanes, stop);
      const stepping = moving.and(lanes.count.get().atMost(before));
      k.when(stepping.any(), () => {
        const rebased = stepWide(lanes, stepping, start(), within.get());
        const taken = rebased.select(0, within.get()).add(1);
        const isDone = taken.atLeast(plane.blocks.gather(start(), BLOCK.steps));
        within.set(isDone.select(0, taken), stepping);
        lanes.block.set(lanes.block.get().add(1), stepping.and(isDone));
        lanes.count.set(before.add(1), stepping);
      });
      const reached = whole();
      return moving
        .and(reached.exponent.less(most.point))
        .and(lanes.sizeOf(inUnitsOf(zero, reached)[0]!).atMost(plane.radiusSquared));
    },
  };
}

export const deepCyclesKernel: Kernel<typeof SIGNATURE, DeepShape> = {
  name: 'deepCycles',
  signature: SIGNATURE,
  steps: 'limit',
  build(k, plane, shape) {
    const far = 2 ** MOST_OCTAVES[k.target.precision].step;
    const minus = (a: Scaled, { points, exponent }: Scaled): Scaled =>
      sum(a, { points: points.map((point) => times(point, k.vec(-1))), exponent });
    fillCycles<Scaled>(k, plane, namesIn(shape.measures), (at) => {
      const point = planePoint(
        plane,
        plane.u.load(at).add(plane.shiftU),
        plane.v.load(at).add(plane.shiftV),
      );
      const c = normalized({ points: [point], exponent: plane.unit });
      return {
        start: zeroLike(k, c),
        firstRound: Infinity,
        step: shape.step,
        runFrom: (z, withJacobian) => runFrom(k, plane, shape, c, z, withJacobian),
        gap: (z) => logSize(z),
        returns: (z, point, near) =>
          logSize(minus(z, point)).atMost(
            logSize(minus(near, point)).max(logSize(point)).sub(RETURN_OCTAVES),
          ),
        moved(from, to, change) {
          const { points, exponent } = minus(to, from);
          // A step that is no number must not become an index.
          const step = points
            .map(change)
            .map(({ re, im }) => ({ re: re.clamp(-far, far), im: im.clamp(-far, far) }));
          return sum(from, normalized({ points: step, exponent }));
        },
      };
    });
    return undefined;
  },
};
