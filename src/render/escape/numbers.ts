import { countFor } from '../../color/reading.js';
import { copyOut } from '../../kernel/backends/arena.js';
import { channelOf, placesOf } from '../../kernel/measures/field.js';
import { measureOf } from '../../kernel/measures/table.js';
import type { EscapePicture } from '../../timeline/frame.js';
import { measuresIn } from './measuring.js';
import type { Points, Sampler } from './sampler.js';

/** What `color.by` names at each point, and infinity inside. */
export async function escapeNumbers(
  sample: Sampler,
  points: Points,
  picture: EscapePicture,
): Promise<Float64Array> {
  const { by } = picture.color;
  const measure = measureOf(by);
  let numbers: Float64Array = new Float64Array(0);
  await sample(points, [[0, 0]], (field) => {
    numbers = copyOut(channelOf(field, 0));
    if (countFor(by) === by) return;
    const own = placesOf(measuresIn(picture), by).map((place) => channelOf(field, place));
    numbers.forEach((count, n) => {
      if (count < Infinity)
        numbers[n] = measure.value?.(...own.map((channel) => channel[n]!)) ?? own[0]![n]!;
    });
  });
  return numbers;
}
