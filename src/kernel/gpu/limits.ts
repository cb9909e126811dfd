/** What a GPU can be asked for. Reasons are worded as the end of "frames that …". */
import type { DeviceKernel } from './device.js';
import { SAFE_FACTOR } from './print.js';

export const TOO_DEEP = "are too deep for the GPU's single precision";

/**
 * Drivers kill a dispatch after about 2 s. These bound its operations if no orbit escapes: in all,
 * and in one thread, which runs them in a row.
 */
const DISPATCH_OPERATIONS = 2 ** 34;
const THREAD_OPERATIONS = 2 ** 25;

/** Why a kernel cannot run with these values; undefined if it can. */
export function beyondKernel(
  kernel: DeviceKernel,
  values: { readonly limit: number } & Readonly<Record<string, number | Float64Array>>,
): string | undefined {
  const numbers = Object.values(values).flatMap((n) => (typeof n === 'number' ? [n] : [...n]));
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
