import type { Arena } from '../../kernel/backends/arena.js';
import { DEEP_SCRATCH, deepEscapeKernel } from '../../kernel/loops/deep/escape.js';
import type { DEEP_PLANE, DeepShape } from '../../kernel/loops/deep/lane.js';
import { deepProbeKernel } from '../../kernel/loops/deep/probe.js';
import { flatten } from '../../kernel/loops/orbit.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { approximate } from '../../numeric/complex.js';
import { pixelSize } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { axesOf, offsetBetween, pixelAxes } from '../camera.js';
import { samplerWith } from '../escape/patches.js';
import { measuresOf, planeValues, type Sampler } from '../escape/sampler.js';
import { isOrigin, pivotedStepOf, pivotOf } from './pivot.js';
import { pointsFrom, touchesRim, type Reference } from './reference.js';

export function deepShapeOf(picture: EscapePicture): DeepShape {
  const { dynamics } = picture;
  return {
    step: pivotedStepOf(dynamics).shape,
    pivoted: !isOrigin(pivotOf(dynamics)),
    julia: dynamics.julia !== null,
    ...measuresOf(picture),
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
): { shape: DeepShape; plane: Arguments<typeof DEEP_PLANE> } {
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
      unit,
      pivotRe: pivot.re,
      pivotIm: pivot.im,
      ...loadReference(arena, reference),
      restart: reference.restart,
      leaves: reference.leaves,
    },
  };
}

/** Samples at any depth, on this thread. */
export function deepSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
): Sampler {
  const { arena } = processor;
  const { shape, plane } = deepPlaneOf(arena, picture, size, reference);
  const scratch = arena.doubles(DEEP_SCRATCH);
  const { orbit } = loadReference(arena, reference);
  const last = orbit.length / 2 - 1;
  const isProbed =
    last > 0 && !shape.julia && reference.restart === 0 && plane.unit >= LEAST_PROBED_UNIT;
  return samplerWith(processor, picture, size, {
    whole: processor.lazily(deepEscapeKernel, shape, { ...plane, scratch }),
    deep: true,
    probe: isProbed
      ? (series) => {
          const origin = offsetBetween(reference.center, picture.view.center, 0);
          const c = { re: plane.fixedRe, im: plane.fixedIm };
          return processor.lazily(deepProbeKernel, shape.step, {
            ...planeValues(picture, origin, pixelAxes(picture.view, size), c),
            limit: Math.min(plane.limit, MOST_PROBED_STEPS),
            inputs: plane.inputs,
            orbit,
            last,
            series,
          });
        }
      : undefined,
  });
}
