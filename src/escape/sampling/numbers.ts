/** The numbers of `.npy` output. */
import { copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import { channelOf } from '../../kernel/measures/field.js';
import { countOf, lookShapeOf, type LookShape } from '../color/look-shape.js';
import { FieldReader, placingInputs, SCREEN_FIELD } from '../color/positions.js';
import type { EscapePicture } from '../picture.js';
import type { Points, Sampler } from './sampler.js';

const numbersKernel = kernel({
  name: 'numbers',
  signature: { ...SCREEN_FIELD, numbers: 'f64' },
  build(k, inputs, shape: LookShape) {
    const reading = new FieldReader(k, inputs, shape);
    k.groups(inputs.count, ({ at }) => inputs.numbers.store(at, reading.number(0, at)));
  },
});

/** The value of `color.by` at each point, or infinity where it is undefined. */
export async function escapeNumbers(
  processor: Processor,
  sample: Sampler,
  points: Points,
  picture: EscapePicture,
): Promise<Float64Array> {
  const { arena } = processor;
  const { by } = picture.color;
  const [shape, numbers] = [lookShapeOf(picture), arena.doubles(points.count)];
  const fixed = { ...placingInputs(arena, picture), numbers, side: 1 };
  await sample(points, [[0, 0]], (field) => {
    if (by === countOf(shape)) copyInto(numbers, channelOf(field, 0));
    else processor.load(numbersKernel, shape, fixed)(field);
  });
  return arena.read(numbers);
}
