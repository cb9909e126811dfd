/** What a sampler is, and a picture as the samplers' kernels take it. */
import { aligned, type Arena } from '../../kernel/backends/arena.js';
import type { Arguments, Processor } from '../../kernel/backends/processor.js';
import { MAX_LANES } from '../../kernel/language/builder.js';
import { LIST_ITEMS } from '../../kernel/language/structures.js';
import {
  MEASURING,
  type EscapeShape,
  type PLANE,
  type PlaneShape,
  type SAMPLES,
} from '../../kernel/loops/plane.js';
import { channelsOf, type Field } from '../../kernel/measures/measurer.js';
import { flatten } from '../../kernel/orbit.js';
import { LIMITS } from '../../keys/limits.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { axisRatioOf, axisValues, pixelAxes, type Axes } from '../../picture/camera.js';
import { explodes, logDegreeOf, shortcutsOf, stepOf } from '../../picture/dynamics.js';
import { errorIn } from '../../picture/view-error.js';
import type { EscapePicture } from '../picture.js';
import { measureShapesOf, measuresIn, measuringOf, overtimeOf } from './measuring.js';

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
  /** For some of the pixels of a grid: each one's place in it. */
  readonly pixel?: Float32Array;
  /** True for the further samples of the roughest pixels, which may be measured less exactly. */
  readonly isNoisy?: boolean | undefined;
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

/** A picture to be sampled, and where its kernels run. */
export interface SamplerContext<P extends Processor = Processor> {
  readonly processor: P;
  readonly picture: EscapePicture;
  readonly size: Size;
}

/** Measures up to `LIST_ITEMS` samples, and gives how many reached the limit. */
export type Follow = (samples: Samples) => number;

/** The parameters that every escape kernel takes. */
export type PlaneInputs = Arguments<typeof PLANE & typeof MEASURING>;

/** A picture whose center lies at `origin`. `fixed` is the one of z0 and c that does not vary. */
export function planeAt(
  { processor: { arena }, picture }: SamplerContext,
  { origin, axes, fixed }: { origin: Complex; axes: Axes; fixed: Complex },
  tolerance: number,
): { shape: PlaneShape; plane: PlaneInputs } {
  const { dynamics, view } = picture;
  const step = stepOf(dynamics);
  const upOverAcross = axisRatioOf(view);
  const shape = {
    step: step.shape,
    julia: dynamics.julia !== null,
    measures: measureShapesOf(picture),
  };
  const plane = {
    originRe: origin.re,
    originIm: origin.im,
    ...axisValues(axes),
    upOverAcrossRe: upOverAcross.re,
    upOverAcrossIm: upOverAcross.im,
    fixedRe: fixed.re,
    fixedIm: fixed.im,
    radiusSquared: dynamics.bailout * dynamics.bailout,
    convergeSquared: (dynamics.converge ?? 0) ** 2,
    logDegree: logDegreeOf(step),
    limit: Math.min(LIMITS.steps, dynamics.iterations),
    safeSquared: dynamics.safeRadius * dynamics.safeRadius,
    overtime: overtimeOf(picture),
    inputs: arena.copyOf(flatten(step.values)),
    ...measuringOf(arena, picture, tolerance),
  };
  return { shape, plane };
}

/** A picture as the kernels without perturbation take it. */
export function planeOf(
  context: SamplerContext,
  tolerance: number,
): { shape: EscapeShape; plane: PlaneInputs } {
  const { picture, size } = context;
  const { dynamics, view } = picture;
  const fixed = dynamics.julia ? approximate(dynamics.julia) : dynamics.z0;
  const place = { origin: approximate(view.center), axes: pixelAxes(view, size), fixed };
  const { shape, plane } = planeAt(context, place, tolerance);
  return {
    shape: {
      ...shape,
      ...shortcutsOf(dynamics, stepOf(dynamics)),
      overflows: explodes(dynamics),
      stalls: dynamics.converge !== null && errorIn(picture, size).stalls,
      endings: dynamics.converge === null ? ['escape'] : ['escape', 'converge'],
    },
    plane,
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

/** Offsets of samples from the center of their pixel. */
export type Shift = readonly [u: number, v: number];
