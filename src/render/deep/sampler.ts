import { clear, type Arena } from '../../kernel/backends/arena.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { deepEscapeKernel } from '../../kernel/loops/deep/escape.js';
import type { DEEP_PLANE, DeepShape } from '../../kernel/loops/deep/lane.js';
import { BLOCK } from '../../kernel/loops/deep/layout.js';
import { deepProbeKernel } from '../../kernel/loops/deep/probe.js';
import { summaryLeavesKernel, summaryMergeKernel } from '../../kernel/loops/deep/summaries.js';
import { allowsBla, carriedLength } from '../../kernel/measures/measurer.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate } from '../../numeric/complex.js';
import { pixelSize } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { axesOf, offsetBetween, pixelAxes } from '../camera.js';
import { measureShapesOf, measuringOf, TOLERANCE } from '../escape/measuring.js';
import { samplerWith, unlimited } from '../escape/patches.js';
import { planeValues, type Sampler } from '../escape/sampler.js';
import { isOrigin, pivotedStepOf, pivotOf } from './pivot.js';
import { pointsFrom, touchesRim, type Reference } from './reference.js';

export function deepShapeOf(picture: EscapePicture): DeepShape {
  const { dynamics } = picture;
  return {
    step: pivotedStepOf(dynamics).shape,
    pivoted: !isOrigin(pivotOf(dynamics)),
    julia: dynamics.julia !== null,
    measures: measureShapesOf(picture),
  };
}

/** Probes take every step, where a sample's BLAs take many at once. Past this many, they give up. */
const MOST_PROBED_STEPS = 2 ** 18;
/** A probe's offset is a plain double. */
const LEAST_PROBED_UNIT = -960;

const orbits = new WeakMap<Float64Array, Float64Array>();

/** A reference's arrays in the arena. Outside any scope, this keeps them there for later jobs. */
export function loadReference(
  arena: Arena,
  reference: Reference,
): Record<'blocks' | 'blas' | 'orbit', Float64Array> {
  const { blocks: own } = reference;
  if (!orbits.has(own)) {
    // A probe tests for escape in doubles, so an orbit along the rim gives it no steps to follow.
    orbits.set(own, Float64Array.from(pointsFrom(own, 0, touchesRim(own) ? 0 : MOST_PROBED_STEPS)));
  }
  const [blocks, blas, orbit] = arena.keep([own, reference.blas, orbits.get(own)!]);
  return { blocks: blocks!, blas: blas!, orbit: orbit! };
}

/** A picture as the perturbation kernels take it. */
export function deepPlaneOf(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
): { shape: DeepShape; plane: Omit<Arguments<typeof DEEP_PLANE>, 'summaries'> } {
  const { dynamics, view } = picture;
  const [step, pivot] = [pivotedStepOf(dynamics), pivotOf(dynamics)];
  const { mantissa, exponent: unit } = pixelSize(view, size);
  const origin = offsetBetween(reference.center, view.center, unit);
  const c = approximate(dynamics.julia ?? reference.center);
  return {
    shape: deepShapeOf(picture),
    plane: {
      ...planeValues(picture, origin, axesOf(view, mantissa), c),
      inputs: arena.copyOf(flatten(step.values)),
      ...measuringOf(arena, picture, TOLERANCE.exact),
      unit,
      pivotRe: pivot.re,
      pivotIm: pivot.im,
      ...loadReference(arena, reference),
      restarts: arena.copyOf(reference.restarts),
      leaves: reference.leaves,
    },
  };
}

/** What the measures make of each BLA's steps. They depend on the colors, so a reference does not hold them. */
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

/** Samples at any depth, on this thread. */
export function deepSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
  tolerance = TOLERANCE.color,
): Sampler {
  const { arena } = processor;
  const { shape, plane } = deepPlaneOf(arena, picture, size, reference);
  const summaries = summarize(processor, { shape, plane });
  const { orbit } = loadReference(arena, reference);
  const last = orbit.length / 2 - 1;
  const isProbed =
    last > 0 && !shape.julia && reference.restarts[0] === 0 && plane.unit >= LEAST_PROBED_UNIT;
  return samplerWith(processor, picture, size, {
    whole: processor.lazily(deepEscapeKernel, shape, { ...plane, summaries }),
    deep: true,
    tolerance,
    probe: isProbed
      ? (series) => {
          const origin = offsetBetween(reference.center, picture.view.center, 0);
          const c = { re: plane.fixedRe, im: plane.fixedIm };
          const probe = processor.lazily(deepProbeKernel, shape.step, {
            ...unlimited(planeValues(picture, origin, pixelAxes(picture.view, size), c)),
            inputs: plane.inputs,
            orbit,
            last,
            series,
          });
          return (patch) => probe({ ...patch, limit: Math.min(patch.limit, MOST_PROBED_STEPS) });
        }
      : undefined,
  });
}
