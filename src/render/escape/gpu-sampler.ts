import type { Arena } from '../../kernel/backends/arena.js';
import type { DeviceKernel, Dispatch, Gpu } from '../../kernel/backends/gpu/device.js';
import {
  affordableThreads,
  beyondKernel,
  withReachableRadius,
} from '../../kernel/backends/gpu/limits.js';
import { OUT_OF_RANGE } from '../../kernel/backends/gpu/print.js';
import { runSealed } from '../../kernel/backends/gpu/seal.js';
import { deviceEscapeKernel } from '../../kernel/loops/escape/gpu.js';
import { INSIDE, MAX_THREADS, portionsOf } from '../../kernel/loops/threads.js';
import { channelOf, type Field } from '../../kernel/measures/field.js';
import { orbitBits } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { TOLERANCE } from './measuring.js';
import { allocateField, planeOf, type Points, type Sampler } from './sampler.js';
import type { Shift } from './shifts.js';

/** Of a float's 24 bits, 6 are kept for the samples within a pixel and for rounding along an orbit. */
const USABLE_BITS = 18;

export function fitsFloats(picture: EscapePicture, size: Size): boolean {
  return picture.dynamics.converge === null && orbitBits(picture, size) <= USABLE_BITS;
}

/** The kernels that give a field, with their values apart from the points to sample. */
export interface GpuPlane {
  readonly kernels: readonly DeviceKernel[];
  readonly plane: { readonly limit: number } & Readonly<
    Record<string, number | Float32Array | Float64Array>
  >;
}

/** For a picture that fits floats; or else why a GPU cannot sample it, as the end of "frames that …". */
export function plainGpuPlane(arena: Arena, picture: EscapePicture, size: Size): GpuPlane | string {
  const { shape, plane: exact } = planeOf(arena, picture, size, TOLERANCE.exact);
  const plane = shape.overflows ? withReachableRadius(exact) : exact;
  // The CPU measures the orbits that overflow.
  const kernels = portionsOf({ ...shape, overflows: false }).map(deviceEscapeKernel);
  return beyondKernel(kernels[0]!, plane) ?? { kernels, plane };
}

/** The values that the kernel takes, in single precision. A GPU's buffer cannot be empty. */
function narrowed(kernel: DeviceKernel, { plane }: GpuPlane): Dispatch['values'] {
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

/** A kernel's results, thread by thread. Each thread's last is its seal. */
interface Portion {
  readonly results: Float32Array;
  readonly stride: number;
}

/** Copies the results of the threads from `first` on into a field, and lists the points that have none. */
function unpack(portions: readonly Portion[], first: number, field: Field): number[] {
  const unknown = new Set<number>();
  let channel = 0;
  for (const { results, stride } of portions) {
    for (let part = 0; part < stride - 1; part++, channel++) {
      const values = channelOf(field, channel);
      for (let n = 0; n < field.count; n++) {
        const result = results[(first + n) * stride + part]!;
        if (part === 0 && result === OUT_OF_RANGE) unknown.add(n);
        values[n] = channel === 0 && result === INSIDE ? Infinity : result;
      }
    }
  }
  return [...unknown];
}

/** Samples in single precision. The few orbits that outgrow it are redone by `onCpu`'s sampler. */
export function gpuSampler(
  gpu: Gpu,
  arena: Arena,
  subject: GpuPlane,
  onCpu: () => Sampler,
): Sampler {
  const { kernels, plane } = subject;
  const channels = kernels.reduce((sum, { results }) => sum + results - 1, 0);
  const run = gpu.run.bind(gpu);
  const threads = Math.min(MAX_THREADS, affordableThreads(kernels[0]!, plane.limit));

  /** The results shift by shift. Points that need several dispatches come with one shift. */
  async function measure(
    kernel: DeviceKernel,
    points: Points,
    shifts: readonly Shift[],
  ): Promise<Portion> {
    const fixed = narrowed(kernel, subject);
    const results = new Float32Array(points.count * shifts.length * kernel.results);
    for (let first = 0; first < points.count; first += threads) {
      const count = Math.min(threads, points.count - first);
      const values = {
        ...fixed,
        count,
        u: new Float32Array(points.u.subarray(first, first + count)),
        v: new Float32Array(points.v.subarray(first, first + count)),
        shifts: Float32Array.from(shifts.flat()),
      };
      const part = await runSealed(run, { kernel, values, threads: count * shifts.length });
      results.set(part, first * kernel.results);
    }
    return { results, stride: kernel.results };
  }

  function redo(indices: number[], points: Points, shift: Shift, field: Field): Promise<void> {
    return arena.scope(() => {
      const pick = (from: Float32Array): Float32Array =>
        arena.floatsOf(indices.map((n) => from[n]!));
      const chosen = { count: indices.length, u: pick(points.u), v: pick(points.v) };
      return onCpu()(chosen, [shift], (exact) => {
        for (let channel = 0; channel < channels; channel++) {
          const [from, to] = [channelOf(exact, channel), channelOf(field, channel)];
          indices.forEach((index, n) => (to[index] = from[n]!));
        }
      });
    });
  }

  return (points, shifts, use) =>
    arena.scope(async () => {
      const field = allocateField(arena, points.count, channels);
      const together = Math.max(1, Math.floor(threads / points.count));
      for (let first = 0; first < shifts.length; first += together) {
        const batch = shifts.slice(first, first + together);
        const portions: Portion[] = [];
        for (const kernel of kernels) portions.push(await measure(kernel, points, batch));
        for (const [n, shift] of batch.entries()) {
          const unknown = unpack(portions, n * points.count, field);
          if (unknown.length > 0) await redo(unknown, points, shift, field);
          use(field);
        }
      }
    });
}
