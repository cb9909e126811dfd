import type { Field } from '../../color/paint.js';
import type { Arena } from '../../kernel/backends/arena.js';
import type { EscapeShape, Measures, PLANE, SAMPLES } from '../../kernel/loops/escape/plane.js';
import { LIST_ITEMS } from '../../kernel/language/bundles.js';
import { flatten } from '../../kernel/loops/orbit.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { axisValues, pixelAxes, type Axes } from '../camera.js';
import { explodes, shortcutsOf, stepOf } from '../dynamics.js';
import type { Shift } from './shifts.js';

export type Samples = Arguments<typeof SAMPLES>;

export interface Circle {
  readonly u: number;
  readonly v: number;
  readonly radius: number;
}

/** Says that each run of `length` points is a grid, which, shifted or not, lies within a small circle. */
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
}

/**
 * Measures a picture at `points` moved by each of `shifts`, and calls `use` for each shift in
 * order. The field lies in the arena, and lasts until `use` returns. Whole orbits on the CPU also tell
 * how many reached the limit without being shown to be periodic.
 */
export type Sampler = (
  points: Points,
  shifts: readonly Shift[],
  use: (field: Field, undecided?: number) => void,
) => Promise<void>;

export function measuresOf({ color }: EscapePicture): Measures {
  return { smooth: color.by === 'smooth', slope: color.by === 'distance' || color.shade > 0 };
}

export function planeValues(
  { dynamics, view }: EscapePicture,
  origin: Complex,
  axes: Axes,
  fixed: Complex,
): Omit<Arguments<typeof PLANE>, 'inputs'> {
  return {
    originRe: origin.re,
    originIm: origin.im,
    ...axisValues(axes),
    handedness: view.flip ? -1 : 1,
    fixedRe: fixed.re,
    fixedIm: fixed.im,
    radiusSquared: dynamics.bailout * dynamics.bailout,
    limit: dynamics.iterations,
  };
}

/** A picture as the escape kernels take it. */
export function planeOf(
  arena: Arena,
  picture: EscapePicture,
  size: Size,
): { shape: EscapeShape; plane: Arguments<typeof PLANE> } {
  const { dynamics, view } = picture;
  const step = stepOf(dynamics);
  const fixed = dynamics.julia ? approximate(dynamics.julia) : dynamics.z0;
  return {
    shape: {
      step: step.shape,
      julia: dynamics.julia !== null,
      ...shortcutsOf(dynamics, step),
      overflows: explodes(dynamics),
      ...measuresOf(picture),
    },
    plane: {
      ...planeValues(picture, approximate(view.center), pixelAxes(view, size), fixed),
      inputs: arena.copyOf(flatten(step.values)),
    },
  };
}

export function allocateField(arena: Arena, count: number): Field {
  return {
    count,
    value: arena.doubles(count),
    slopeU: arena.doubles(count),
    slopeV: arena.doubles(count),
  };
}

/** A sampler from a kernel that takes up to `most` points. It is told which such run they are. */
export function samplerOf(
  arena: Arena,
  run: (samples: Samples, index: number) => number,
  most = LIST_ITEMS,
): Sampler {
  return ({ count, u, v }, shifts, use) =>
    arena.scope(() => {
      const field = allocateField(arena, count);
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
              value: field.value.subarray(first),
              slopeU: field.slopeU.subarray(first),
              slopeV: field.slopeV.subarray(first),
            },
            first / most,
          );
        }
        use(field, undecided);
      }
    });
}
