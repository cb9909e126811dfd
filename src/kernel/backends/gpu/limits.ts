/** What a GPU can be asked for. Reasons are worded as the end of "frames that …". */
import type { DeviceKernel } from './device.js';
import { SAFE_FACTOR } from './print.js';

export const TOO_DEEP = "are too deep for the GPU's single precision";
export const CONVERGES = "end by convergence, in steps too short for the GPU's single precision";

/**
 * Drivers kill a dispatch after about 2 s. These bound its operations if no orbit escapes: in all,
 * and in one thread, which runs them in a row.
 */
const DISPATCH_OPERATIONS = 2 ** 34;
const THREAD_OPERATIONS = 2 ** 25;

/**
 * Stands for a radius that no float can hold. An orbit is out of range before it passes this one, so
 * the GPU keeps those that stay small, and the CPU redoes all that might escape.
 */
const UNREACHED_SQUARED = (2 * SAFE_FACTOR) ** 2;

/** The values, with a radius that is too large for a GPU replaced. */
export function withReachableRadius<T extends { readonly radiusSquared: number }>(values: T): T {
  return values.radiusSquared > UNREACHED_SQUARED
    ? { ...values, radiusSquared: UNREACHED_SQUARED }
    : values;
}

/** Why a kernel cannot run with these values; undefined if it can. */
export function beyondKernel(
  kernel: DeviceKernel,
  values: { readonly limit: number } & Readonly<Record<string, number | Float64Array>>,
): string | undefined {
  const numbers = Object.entries(values)
    .filter(([name, n]) => name !== 'radiusSquared' || n !== UNREACHED_SQUARED)
    .flatMap(([, n]) => (typeof n === 'number' ? [n] : [...n]));
  if (!numbers.every((n) => Math.abs(n) <= SAFE_FACTOR)) {
    return "have a bailout or another number too large for the GPU's single precision";
  }
  if (values.limit * kernel.cost > THREAD_OPERATIONS) {
    return 'have more iterations than a GPU driver allows time for';
  }
  return undefined;
}

/** How many orbits of up to `limit` steps one dispatch may hold. */
export function affordableThreads({ cost }: DeviceKernel, limit: number): number {
  return Math.max(1, Math.floor(DISPATCH_OPERATIONS / (limit * cost)));
}
