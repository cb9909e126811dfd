/** Escape values to linear light. */
import type { Inputs, Kernel } from '../kernel/language/builder.js';
import type { Precision } from '../kernel/language/precision.js';
import type { Int } from '../kernel/language/values.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { EscapePicture } from '../timeline/frame.js';
import { colorOf, colorPrecision, litColor, LOOK, lookOf, positionOf } from './escape-color.js';
import type { LookShape, Slope } from './escape-color.js';
import { CHANNELS, IMAGE, planesOf, type Image } from './image.js';

/** What was measured at some points. `value` is the count, or infinity inside. */
export interface Field {
  readonly count: number;
  readonly value: Float64Array;
  /** The gradient across and up the screen, in 1/pixels. Stale unless it was asked for. */
  readonly slopeU: Float64Array;
  readonly slopeV: Float64Array;
}

/** A field as a kernel's parameters, with the frame's shorter side in pixels. */
export const FIELD = {
  count: 'int',
  value: 'f64',
  slopeU: 'f64',
  slopeV: 'f64',
  side: 'real',
} as const;

/** Steeper than this looks no different, and its square is far within a float. */
const STEEPEST = 1e15;

export function slopeAt({ slopeU, slopeV, side }: Inputs<typeof FIELD>, at: Int): Slope {
  const [u, v] = [slopeU, slopeV].map((part) => part.load(at).mul(side).clamp(-STEEPEST, STEEPEST));
  return [u!, v!];
}

/** What a reflection does to the screen's axes: each is kept, 1, or reversed, −1. */
export type Mirror = readonly [u: number, v: number];

const SIGNATURE = { ...IMAGE, ...FIELD, ...LOOK, weight: 'real' } as const;

interface Shape extends LookShape {
  readonly precision: Precision;
  /** The points are painted once for each, into planes of its own. */
  readonly mirrors: readonly Mirror[];
}

const paintKernel: Kernel<typeof SIGNATURE, Shape> = {
  name: 'paint',
  signature: SIGNATURE,
  precision: ({ precision }) => precision,
  interleave: () => 2,
  build(k, inputs, shape) {
    const planes = planesOf(inputs, CHANNELS * shape.mirrors.length);
    k.groups(inputs.count, ({ at }) => {
      const slope = slopeAt(inputs, at);
      const position = positionOf(shape.by, inputs.value.load(at), slope);
      const color = colorOf(k, inputs, shape, position);
      shape.mirrors
        .flatMap(([u, v]) => litColor(k, inputs, shape, color, [slope[0].mul(u), slope[1].mul(v)]))
        .forEach((light, n) =>
          planes[n]!.store(at, planes[n]!.load(at).add(light.mul(inputs.weight))),
        );
    });
    return undefined;
  },
};

export interface Painter {
  /** How many planes it paints. Past the first `CHANNELS` lie those of the mirror image. */
  readonly planes: number;
  /** Adds `weight` times each point's color to `image`. */
  paint(field: Field, image: Image, weight: number): void;
}

/** The light does not turn with a `mirror`, so a shaded picture's reflection is painted by itself. */
export function painter(
  processor: Processor,
  picture: EscapePicture,
  side: number,
  mirror?: Mirror,
): Painter {
  const { shape, look } = lookOf(processor, picture.color);
  const mirrors: Mirror[] = mirror && shape.shaded ? [[1, 1], mirror] : [[1, 1]];
  const painted = { ...shape, precision: colorPrecision(picture), mirrors };
  const run = processor.load(paintKernel, painted, { ...look, side });
  return {
    planes: CHANNELS * mirrors.length,
    paint: (field, { light, pitch }, weight) => void run({ light, pitch, weight, ...field }),
  };
}
