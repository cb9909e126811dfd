import { aligned, type Arena } from '../../kernel/backends/arena.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { MAX_LANES } from '../../kernel/language/builder.js';
import { LIST_ITEMS } from '../../kernel/language/bundles.js';
import { MEASURING, type EscapeShape, type PLANE, type SAMPLES } from '../../kernel/loops/plane.js';
import { channelsOf, type Field } from '../../kernel/measures/field.js';
import { flatten } from '../../kernel/orbit.js';
import { LIMITS } from '../../keys/limits.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { axisRatioOf, axisValues, pixelAxes, type Axes } from '../../picture/camera.js';
import { explodes, logDegreeOf, shortcutsOf, stepOf } from '../../picture/dynamics.js';
import { errorIn } from '../../picture/view-error.js';
import type { EscapePicture } from '../picture.js';
import { measureShapesOf, measuresIn, measuringOf, overtimeOf } from './measuring.js';
import type { Shift } from './shifts.js';

export type Samples = Arguments<typeof SAMPLES>;

export interface Circle {
  readonly u: number;
  readonly v: number;
  readonly radius: number;
}

/** Each run of `length` points is a patch: a grid that lies within a small circle, even when shifted. */
export interface Patches {
  readonly length: number;
  readonly columns: number;
  readonly circleOf: (patch: number) => Circle;
}

/** Screen points, in an arena. */
export interface Points {
  readonly count: number;
  readonly u: Float32Array;
  readonly v: Float32Array;
  readonly patches?: Patches;
  readonly counter?: Field['counter'];
  /** How many extra channels to allocate in the points' field. The sampler leaves them uninitialized. */
  readonly spareChannels?: number;
}

/**
 * Measures a picture at `points` moved by each of `shifts`, and calls `use` for each shift in order. The
 * field lies in the arena, and is valid until `use` returns. When the CPU follows whole orbits, `undecided`
 * is how many reached the limit without being shown to be periodic.
 */
export type Sampler = (
  points: Points,
  shifts: readonly Shift[],
  use: (field: Field, undecided?: number) => void,
) => Promise<void>;

export function planeValues(
  picture: EscapePicture,
  origin: Complex,
  axes: Axes,
  fixed: Complex,
): Omit<Arguments<typeof PLANE>, 'inputs'> {
  const { dynamics, view } = picture;
  const upOverAcross = axisRatioOf(view);
  return {
    originRe: origin.re,
    originIm: origin.im,
    ...axisValues(axes),
    upOverAcrossRe: upOverAcross.re,
    upOverAcrossIm: upOverAcross.im,
    fixedRe: fixed.re,
    fixedIm: fixed.im,
    radiusSquared: dynamics.bailout * dynamics.bailout,
    convergeSquared: (dynamics.converge ?? 0) ** 2,
    logDegree: logDegreeOf(stepOf(dynamics)),
    limit: Math.min(LIMITS.steps, dynamics.iterations),
    safeSquared: dynamics.safeRadius * dynamics.safeRadius,
    overtime: overtimeOf(picture),
  };
}

/** A picture as the escape kernels take it. */
export function planeOf(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
  tolerance: number,
): { shape: EscapeShape; plane: Arguments<typeof PLANE & typeof MEASURING> } {
  const { dynamics, view } = picture;
  const step = stepOf(dynamics);
  const fixed = dynamics.julia ? approximate(dynamics.julia) : dynamics.z0;
  return {
    shape: {
      step: step.shape,
      julia: dynamics.julia !== null,
      ...shortcutsOf(dynamics, step),
      overflows: explodes(dynamics),
      stalls: dynamics.converge !== null && errorIn(picture, size).stalls,
      endings: dynamics.converge === null ? ['escape'] : ['escape', 'converge'],
      measures: measureShapesOf(picture),
    },
    plane: {
      ...planeValues(picture, approximate(view.center), pixelAxes(view, size), fixed),
      ...measuringOf(arena, picture, tolerance),
      inputs: arena.copyOf(flatten(step.values)),
    },
  };
}

/** Room for `count` points, with a group of lanes to spare after each channel. */
export const fieldPitch = (count: number): number => aligned(count, MAX_LANES) + MAX_LANES + 8;

export function allocateField(arena: Arena, count: number, channels: number): Field {
  const channelPitch = fieldPitch(count);
  return { count, channels: arena.doubles(channels * channelPitch), channelPitch };
}

/** How many channels a picture's field has. */
export const channelCount = (picture: EscapePicture): number =>
  channelsOf(measuresIn(picture)).length;

/** Makes a sampler from a function that takes up to `most` points at a time, and the index of that batch. */
export function samplerOf(
  arena: Arena,
  channels: number,
  run: (samples: Samples, index: number) => number,
  most = LIST_ITEMS,
): Sampler {
  return ({ count, u, v, spareChannels = 0 }, shifts, use) =>
    arena.scope(() => {
      const field = allocateField(arena, count, channels + spareChannels);
      for (const [shiftU, shiftV] of shifts) {
        let undecided = 0;
        for (let first = 0; first < count; first += most) {
          undecided += run(
            {
              count: Math.min(most, count - first),
              u: u.subarray(first),
              v: v.subarray(first),
              shiftU,
              shiftV,
              channels: field.channels.subarray(first),
              channelPitch: field.channelPitch,
            },
            first / most,
          );
        }
        use(field, undecided);
      }
    });
}
