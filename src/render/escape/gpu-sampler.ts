import type { Field } from '../../color/paint.js';
import type { Arena } from '../../kernel/backends/arena.js';
import type { DeviceKernel, Dispatch, Gpu } from '../../kernel/backends/gpu/device.js';
import { deviceEscapeKernel, INSIDE, MAX_THREADS } from '../../kernel/loops/escape/gpu.js';
import {
  affordableThreads,
  beyondKernel,
  withReachableRadius,
} from '../../kernel/backends/gpu/limits.js';
import { OUT_OF_RANGE } from '../../kernel/backends/gpu/print.js';
import { runSealed } from '../../kernel/backends/gpu/seal.js';
import { orbitBits } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { allocateField, planeOf, type Points, type Sampler } from './sampler.js';
import type { Shift } from './shifts.js';

/** Of a float's 24 bits, 6 are kept for the samples within a pixel and for rounding along an orbit. */
const USABLE_BITS = 18;

export function fitsFloats(picture: EscapePicture, size: Size): boolean {
  return orbitBits(picture, size) <= USABLE_BITS;
}

/** A kernel, with its values apart from the points to sample. */
export interface GpuPlane {
  readonly kernel: DeviceKernel;
  readonly plane: { readonly limit: number } & Readonly<
    Record<string, number | Float32Array | Float64Array>
  >;
}

/** For a picture that fits floats; or else why a GPU cannot sample it, as the end of "frames that …". */
export function plainGpuPlane(arena: Arena, picture: EscapePicture, size: Size): GpuPlane | string {
  const { shape, plane: exact } = planeOf(arena, picture, size);
  const plane = shape.overflows ? withReachableRadius(exact) : exact;
  // The CPU measures the orbits that overflow.
  const kernel = deviceEscapeKernel({ ...shape, overflows: false });
  return beyondKernel(kernel, plane) ?? { kernel, plane };
}

/** The values that the kernel takes, in single precision. A GPU's buffer cannot be empty. */
function narrowed({ kernel, plane }: GpuPlane): Dispatch['values'] {
  const taken = Object.entries(plane).filter(([key]) =>
    kernel.parameters.some(({ name }) => name === key),
  );
  return Object.fromEntries(
    taken.map(([name, value]) => [
      name,
      value instanceof Float64Array ? Float32Array.of(...value, 0) : value,
    ]),
  );
}

/** Copies threads' results into a field, and lists the points that have none. */
function unpack(results: Float32Array, stride: number, field: Field): number[] {
  const { count, value, slopeU, slopeV } = field;
  const unknown: number[] = [];
  for (let n = 0; n < count; n++) {
    const result = results[n * stride]!;
    if (result === OUT_OF_RANGE) unknown.push(n);
    value[n] = result === INSIDE ? Infinity : result;
    if (stride <= 2) continue;
    slopeU[n] = results[n * stride + 1]!;
    slopeV[n] = results[n * stride + 2]!;
  }
  return unknown;
}

/** Samples in single precision. The few orbits that outgrow it are redone by `onCpu`'s sampler. */
export function gpuSampler(
  gpu: Gpu,
  arena: Arena,
  subject: GpuPlane,
  onCpu: () => Sampler,
): Sampler {
  const { kernel, plane } = subject;
  const fixed = narrowed(subject);
  const run = gpu.run.bind(gpu);
  const threads = Math.min(MAX_THREADS, affordableThreads(kernel, plane.limit));

  /** The results shift by shift. Points that need several dispatches come with one shift. */
  async function measure(points: Points, shifts: readonly Shift[]): Promise<Float32Array> {
    const results = new Float32Array(points.count * shifts.length * kernel.results);
    for (let first = 0; first < points.count; first += threads) {
      const count = Math.min(threads, points.count - first);
      const values = {
        ...fixed,
        count,
        u: new Float32Array(points.u.subarray(first, first + count)),
        v: new Float32Array(points.v.subarray(first, first + count)),
        shiftU: Float32Array.from(shifts, ([u]) => u),
        shiftV: Float32Array.from(shifts, ([, v]) => v),
      };
      const part = await runSealed(run, { kernel, values, threads: count * shifts.length });
      results.set(part, first * kernel.results);
    }
    return results;
  }

  function redo(indices: number[], points: Points, shift: Shift, field: Field): Promise<void> {
    return arena.scope(() => {
      const pick = (from: Float32Array): Float32Array =>
        arena.floatsOf(indices.map((n) => from[n]!));
      const chosen = { count: indices.length, u: pick(points.u), v: pick(points.v) };
      return onCpu()(chosen, [shift], (exact) => {
        for (const part of ['value', 'slopeU', 'slopeV'] as const) {
          indices.forEach((index, n) => (field[part][index] = exact[part][n]!));
        }
      });
    });
  }

  return (points, shifts, use) =>
    arena.scope(async () => {
      const field = allocateField(arena, points.count);
      const together = Math.max(1, Math.floor(threads / points.count));
      for (let first = 0; first < shifts.length; first += together) {
        const batch = shifts.slice(first, first + together);
        const results = await measure(points, batch);
        for (const [n, shift] of batch.entries()) {
          const own = results.subarray(n * points.count * kernel.results);
          const unknown = unpack(own, kernel.results, field);
          if (unknown.length > 0) await redo(unknown, points, shift, field);
          use(field);
        }
      }
    });
}
