/** Turns a field into linear light, or into the numbers of `.npy` output. */
import { curveValues, fitted, NO_FIT } from './fit.js';
import { IMAGE, planesOf, type Image } from '../../image/image.js';
import { copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/program.js';
import { Vec } from '../../kernel/language/values.js';
import { channelOf, type Field } from '../../kernel/measures/measurer.js';
import type { EscapePicture } from '../picture.js';
import type { Points, Sampler } from '../sampling/sampler.js';
import { Colorer, colorPrecision, LOOK, lookOf } from './colorer.js';
import { countOf, lookShapeOf, planeCountOf, type LookShape } from './look-shape.js';
import { FieldReader, formulaInputs, SCREEN_FIELD } from './positions.js';

/** What a reflection does to the screen's axes: each is kept, 1, or reversed, −1. */
export type Mirror = readonly [u: number, v: number];

interface Shape extends LookShape {
  readonly precision: Precision;
  /** The points are painted once for each mirror, into separate planes. */
  readonly mirrors: readonly Mirror[];
}

const paintKernel = kernel({
  name: 'paint',
  signature: { ...IMAGE, ...SCREEN_FIELD, ...LOOK, curve: 'f64', weight: 'real' },
  precision: ({ precision }: Shape) => precision,
  interleave: () => 2,
  build(k, inputs, shape) {
    const planes = planesOf(inputs, planeCountOf(shape) * shape.mirrors.length);
    const [reading, colorer] = [new FieldReader(k, inputs, shape), new Colorer(k, inputs, shape)];
    k.groups(inputs.count, ({ at }) => {
      const positions = shape.layers.map((_, layer) => reading.position(layer, at));
      const color = colorer.flat(fitted(positions, shape, (n) => inputs.curve.at(n)));
      const slope = reading.slope(at);
      const reflected = (mirror: Mirror): Vec[] =>
        slope.map((part, axis) => part.mul(mirror[axis]!));
      shape.mirrors
        .flatMap((mirror) => colorer.lit(color, reflected(mirror)))
        .forEach((light, n) =>
          planes[n]!.store(at, planes[n]!.load(at).add(light.mul(inputs.weight))),
        );
    });
  },
});

export interface Painter {
  /** The number of planes painted. Any planes after the first `channels` hold the mirror image. */
  readonly planes: number;
  readonly channels: number;
  /** Adds `weight` times each point's color to `image`. */
  paint(field: Field, image: Image, weight: number): void;
}

/** The lamp is not reflected by a `mirror`, so a shaded picture's reflection is painted separately. */
export function painter(
  processor: Processor,
  picture: EscapePicture,
  side: number,
  mirror?: Mirror,
): Painter {
  const shape = lookShapeOf(picture);
  const { color } = picture;
  const { fit = NO_FIT } = color;
  const look = {
    ...lookOf(processor, color),
    formulas: formulaInputs(processor.arena, picture),
    baseCount: fit.least,
    curve: processor.arena.copyOf(curveValues(color, fit, fit.least)),
  };
  const mirrors: Mirror[] = mirror && shape.shaded ? [[1, 1], mirror] : [[1, 1]];
  const painted = { ...shape, precision: colorPrecision(picture), mirrors };
  const run = processor.load(paintKernel, painted, { ...look, side });
  return {
    channels: planeCountOf(shape),
    planes: planeCountOf(shape) * mirrors.length,
    paint: (field, { light, pitch }, weight) => void run({ light, pitch, weight, ...field }),
  };
}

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
  const shape = lookShapeOf(picture);
  const numbers = arena.doubles(points.count);
  const fixed = { formulas: formulaInputs(arena, picture), baseCount: 0, numbers, side: 1 };
  await sample(points, [[0, 0]], (field) => {
    if (by === countOf(shape)) copyInto(numbers, channelOf(field, 0));
    else processor.load(numbersKernel, shape, fixed)(field);
  });
  // A GPU's floats must become doubles.
  return processor.isDevice ? arena.read(numbers) : numbers;
}
