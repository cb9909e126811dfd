import { clear, type Arena } from '../../kernel/backends/arena.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { allowsBla, carriedLength } from '../../kernel/measures/measurer.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate } from '../../numeric/complex.js';
import { halfDiagonal, type Size } from '../../numeric/size.js';
import { offsetBetween, pixelAxes } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import type { EscapePicture } from '../picture.js';
import { TOLERANCE } from '../sampling/measuring.js';
import { samplerWith, unlimited, type Methods } from '../sampling/patches.js';
import { planeValues, type Sampler } from '../sampling/sampler.js';
import { deepEscapeKernel } from './bla/escape.js';
import type { DEEP_PLANE, DeepShape } from './bla/lane.js';
import { BLOCK } from './bla/layout.js';
import { pivotShapeOf } from './bla/pivot-table.js';
import { deepProbeKernel } from './bla/probe.js';
import { summaryLeavesKernel, summaryMergeKernel } from './bla/summaries.js';
import { offsetPlaneOf } from './plane.js';
import {
  isStaged,
  pointsFrom,
  tableOf,
  touchesRim,
  type BlaReference,
  type Reference,
} from './reference.js';
import { replayOf } from './request.js';
import { replayedPoints } from './staged/leaps.js';
import { stagedRunner } from './staged/sampler.js';

/**
 * A series probe gives up after this many steps, because it takes every step while a sample can skip many.
 */
const MOST_PROBED_STEPS = 2 ** 18;
/** log₂ of the smallest pixel that can be probed, since a probe's offset is a plain double. */
const LEAST_PROBED_UNIT = -960;

/**
 * Copies a reference's arrays into the arena. Called outside any scope, it keeps them there for later jobs.
 */
export const loadReference = (arena: Arena, reference: Reference): readonly Float64Array[] =>
  arena.keep([reference.blocks, tableOf(reference)]);

/** A picture as the kernels with BLAs take it. */
export function deepPlaneOf(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
  reference: BlaReference,
): { shape: DeepShape; plane: Omit<Arguments<typeof DEEP_PLANE>, 'summaries'> } {
  const { shape, plane } = offsetPlaneOf(arena, picture, size, reference, TOLERANCE.exact);
  const [blocks, blas] = loadReference(arena, reference);
  return {
    shape: { ...shape, pivots: pivotShapeOf(picture.dynamics, reference.restarts.length) },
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

const orbits = new WeakMap<Float64Array, Float64Array>();

function probedOrbit({ dynamics }: EscapePicture, reference: Reference): Float64Array {
  const { blocks, center } = reference;
  if (!orbits.has(blocks)) {
    // A probe tests for escape in doubles, so an orbit along the rim gives it no steps to follow.
    const points = isStaged(reference)
      ? replayedPoints(blocks, replayOf({ dynamics, center }), MOST_PROBED_STEPS)
      : pointsFrom(blocks, 0, touchesRim(blocks) ? 0 : MOST_PROBED_STEPS);
    orbits.set(blocks, Float64Array.from(points));
  }
  return orbits.get(blocks)!;
}

function probeOf(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
): Methods['probe'] {
  const { arena } = processor;
  const { dynamics, view } = picture;
  const startsAtPivot = isStaged(reference) || reference.restarts[0] === 0;
  if (dynamics.julia || !startsAtPivot || pixelSize(view, size).exponent < LEAST_PROBED_UNIT)
    return undefined;
  const [step, orbit] = [stepOf(dynamics), probedOrbit(picture, reference)];
  const last = orbit.length / 2 - 1;
  if (last === 0) return undefined;
  return (series) => {
    const [origin, c] = [
      offsetBetween(reference.center, view.center, 0),
      approximate(reference.center),
    ];
    const probe = processor.lazily(deepProbeKernel, step.shape, {
      ...unlimited(planeValues(picture, origin, pixelAxes(view, size), c)),
      inputs: arena.copyOf(flatten(step.values)),
      orbit: arena.copyOf(orbit),
      last,
      series,
    });
    return (patch) => probe({ ...patch, limit: Math.min(patch.limit, MOST_PROBED_STEPS) });
  };
}

function blaRunner(
  processor: Processor,
  { picture, size }: { picture: EscapePicture; size: Size },
  reference: BlaReference,
): Methods['whole'] {
  const deep = deepPlaneOf(processor.arena, picture, size, reference);
  const summaries = summarize(processor, deep);
  return processor.lazily(deepEscapeKernel, deep.shape, { ...deep.plane, summaries });
}

/**
 * A CPU sampler for any depth. Pass `patches` if the points come in patches: its `reach` is their greatest
 * distance from the view's center, in pixels.
 */
export function deepSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
  {
    tolerance = TOLERANCE.color,
    patches,
  }: { tolerance?: number; patches?: { reach: number } } = {},
): Sampler {
  const work = { picture, size, reach: patches?.reach ?? halfDiagonal(size) + 2 };
  return samplerWith(processor, picture, size, {
    whole: isStaged(reference)
      ? stagedRunner(processor, work, reference, tolerance)
      : blaRunner(processor, work, reference),
    deep: true,
    tolerance,
    probe: patches && probeOf(processor, picture, size, reference),
  });
}
