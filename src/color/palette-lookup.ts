import type { KernelArray } from '../kernel/language/arrays.js';
import type { Vec } from '../kernel/language/values.js';
import { PASS_STEPS } from '../palette/table.js';

/** The linear-light color at `position`, from 0 to 2, of a palette's table. */
export function lookUp(table: KernelArray, position: Vec): Vec[] {
  const steps = position.clamp(0, 2).mul(PASS_STEPS);
  const entry = steps.floor().min(2 * PASS_STEPS - 1);
  const [first, share] = [entry.mul(3), steps.sub(entry)];
  return [0, 1, 2].map((channel) => {
    const from = table.gather(first, channel);
    return from.add(
      table
        .gather(first, channel + 3)
        .sub(from)
        .mul(share),
    );
  });
}

export function lookUpNearest(table: KernelArray, position: Vec): Vec[] {
  const first = position.clamp(0, 2).mul(PASS_STEPS).round().mul(3);
  return [0, 1, 2].map((channel) => table.gather(first, channel));
}
