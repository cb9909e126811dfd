import { copyOut } from '../../kernel/backends/arena.js';
import type { EscapeColor } from '../../timeline/frame.js';
import type { Points, Sampler } from './sampler.js';

/** What `color.by` names at each point, and infinity inside. */
export async function escapeNumbers(
  sample: Sampler,
  points: Points,
  by: EscapeColor['by'],
): Promise<Float64Array> {
  let numbers: Float64Array = new Float64Array(0);
  await sample(points, [[0, 0]], ({ value, slopeU, slopeV }) => {
    numbers = copyOut(value);
    if (by !== 'binary' && by !== 'distance') return;
    for (let n = 0; n < numbers.length; n++) {
      if (value[n] === Infinity) continue;
      // A slope of 0 must not read as inside.
      numbers[n] =
        by === 'binary' ? 1 : Math.min(1 / Math.hypot(slopeU[n]!, slopeV[n]!), Number.MAX_VALUE);
    }
  });
  return numbers;
}
