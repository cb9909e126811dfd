import { asPowerMap } from '../../formula/maps.js';
import type { Arena } from '../../kernel/backends/arena.js';
import { beyondKernel, CONVERGES, TOO_DEEP } from '../../kernel/backends/gpu/limits.js';
import { SAFE_FACTOR } from '../../kernel/backends/gpu/print.js';
import { POWERS } from '../../kernel/loops/deep/floating.js';
import { deviceDeepKernel, LEAST_UNIT } from '../../kernel/loops/deep/gpu.js';
import { portionsOf } from '../../kernel/loops/threads.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate, modulus } from '../../numeric/complex.js';
import { canPerturb, pixelSize } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { fitsFloats, type GpuPlane } from '../escape/gpu-sampler.js';
import { isOnRim } from './exact-orbit.js';
import { pivotedStepOf } from './pivot.js';
import { pointsFrom, type Reference } from './reference.js';
import { deepPlaneOf, deepShapeOf } from './sampler.js';

/** An offset holds both of the screen's axes, so each octave of stretch takes two of its bits. */
const MOST_STRETCH = 2;

/** Why a GPU cannot perturb this picture, as the end of "frames that …"; undefined if it can. */
export function beyondDeepGpu(picture: EscapePicture, size: Size): string | undefined {
  const { dynamics, view } = picture;
  if (dynamics.converge !== null) return CONVERGES;
  if (!canPerturb(picture) || pixelSize(view, size).exponent < LEAST_UNIT) return TOO_DEEP;
  if (Math.abs(view.stretchAmount) > MOST_STRETCH)
    return "are stretched too far for the GPU's single precision";
  // The center is a point of its own orbit under z^k + c, but not under every map.
  const isVisited = asPowerMap(pivotedStepOf(dynamics).shape.formula) !== undefined;
  if (isVisited && isOnRim(modulus(approximate(view.center)) ** 2, dynamics.bailout))
    return "lie nearer the escape radius than the GPU's single precision can tell";
  const numbers = [...pivotedStepOf(dynamics).values, approximate(dynamics.julia ?? view.center)];
  return beyondKernel(deviceDeepKernel(portionsOf(deepShapeOf(picture))[0]!), {
    limit: dynamics.iterations,
    radiusSquared: dynamics.bailout ** 2,
    inputs: Float64Array.from(flatten(numbers)),
  });
}

/** Whether a GPU would take this picture, given a reference. */
export function gpuPerturbs(picture: EscapePicture, size: Size): boolean {
  return !fitsFloats(picture, size) && beyondDeepGpu(picture, size) === undefined;
}

/** A picture as the GPU's perturbation kernel takes it. None of it is on shared memory. */
export function deepGpuPlane(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
): GpuPlane {
  const { shape, plane } = deepPlaneOf(arena, picture, size, reference);
  // An escaped point may be past any float. Threads that meet this bound report OUT_OF_RANGE.
  const bound = 2 * SAFE_FACTOR;
  const follow = (block: number): number[] =>
    pointsFrom(reference.blocks, block, plane.limit).map((part) =>
      Math.max(-bound, Math.min(bound, part)),
    );
  const firsts = [...new Set([0, ...reference.restarts])];
  const orbits = firsts.map(follow);
  const startOf = (n: number): number =>
    orbits.slice(0, n).reduce((sum, { length }) => sum + length / 2, reference.restarts.length);
  const restarts = reference.restarts
    .map((block) => firsts.indexOf(block))
    .flatMap((n) => [startOf(n), startOf(n + 1) - 1]);
  const orbit = Float32Array.from([restarts, ...orbits].flat());
  return {
    kernels: portionsOf(shape).map(deviceDeepKernel),
    plane: { ...plane, last: startOf(1) - 1, orbit, powers: POWERS },
  };
}
