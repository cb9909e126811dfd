import type { Field } from '../../color/paint.js';
import type { Arena } from '../../kernel/arena.js';
import {
  escapeKernel,
  type EscapeShape,
  type Measures,
  type PLANE,
  type SAMPLES,
} from '../../kernel/escape.js';
import { flatten } from '../../kernel/orbit.js';
import type { Arguments, Processor } from '../../kernel/processor.js';
import { LIST_ITEMS } from '../../kernel/language/bundles.js';
import { SIEVE_SCRATCH } from '../../kernel/sieve.js';
import { approximate, type Complex } from '../../numeric/complex.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { pixelAxes, type Axes } from '../camera.js';
import { shortcutsOf, stepOf } from '../dynamics.js';
import type { Shift } from './shifts.js';

/** Screen points, in an arena. */
export interface Points {
  readonly count: number;
  readonly u: Float64Array;
  readonly v: Float64Array;
}

/**
 * Measures a picture at `points` moved by each of `shifts`, and calls `use` for each shift in
 * order. The field lies in the arena, and lasts until `use` returns.
 */
export type Sampler = (
  points: Points,
  shifts: readonly Shift[],
  use: (field: Field) => void,
) => Promise<void>;

export function measuresOf({ color }: EscapePicture): Measures {
  return { smooth: color.by === 'smooth', slope: color.by === 'distance' || color.shade > 0 };
}

export function planeValues(
  { dynamics, view }: EscapePicture,
  origin: Complex,
  { across, up }: Axes,
  fixed: Complex,
): Omit<Arguments<typeof PLANE>, 'inputs'> {
  return {
    originRe: origin.re,
    originIm: origin.im,
    acrossRe: across.re,
    acrossIm: across.im,
    upRe: up.re,
    upIm: up.im,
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

/** Samples in double precision, on this thread. */
export function cpuSampler(processor: Processor, picture: EscapePicture, size: Size): Sampler {
  const { arena } = processor;
  const { shape, plane } = planeOf(arena, picture, size);
  const run = processor.load(escapeKernel, shape);
  const scratch = arena.doubles(SIEVE_SCRATCH);
  return samplerOf(arena, (samples) => run({ ...plane, ...samples, scratch }));
}

/** A sampler from a kernel that takes up to `LIST_ITEMS` points. */
export function samplerOf(
  arena: Arena,
  run: (samples: Arguments<typeof SAMPLES>) => void,
): Sampler {
  return ({ count, u, v }, shifts, use) =>
    arena.scope(() => {
      const field = allocateField(arena, count);
      for (const [shiftU, shiftV] of shifts) {
        for (let first = 0; first < count; first += LIST_ITEMS) {
          run({
            count: Math.min(LIST_ITEMS, count - first),
            u: u.subarray(first),
            v: v.subarray(first),
            shiftU,
            shiftV,
            value: field.value.subarray(first),
            slopeU: field.slopeU.subarray(first),
            slopeV: field.slopeV.subarray(first),
          });
        }
        use(field);
      }
    });
}
