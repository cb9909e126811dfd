/** Escape values to linear light. */
import type { Inputs, Kernel } from '../kernel/language/builder.js';
import type { Int } from '../kernel/language/values.js';
import type { Processor } from '../kernel/processor.js';
import type { EscapeColor } from '../timeline/frame.js';
import { lightOf, LOOK, lookOf, positionOf, type LookShape, type Slope } from './escape-color.js';
import { channelsOf, PLANES, type Planes } from './planes.js';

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

export function slopeAt({ slopeU, slopeV, side }: Inputs<typeof FIELD>, at: Int): Slope {
  return [slopeU.load(at).mul(side), slopeV.load(at).mul(side)];
}

const SIGNATURE = { ...PLANES, ...FIELD, ...LOOK, weight: 'real' } as const;

const paintKernel: Kernel<typeof SIGNATURE, LookShape> = {
  signature: SIGNATURE,
  interleave: () => 3,
  build(k, inputs, shape) {
    k.groups(inputs.count, ({ at, exists }) => {
      const slope = slopeAt(inputs, at);
      const light = lightOf(
        k,
        inputs,
        shape,
        positionOf(shape.by, inputs.value.load(at), slope),
        slope,
      );
      channelsOf(inputs).forEach((plane, channel) => {
        plane.store(at, plane.load(at).add(exists.keep(light[channel]!.mul(inputs.weight))));
      });
    });
    return undefined;
  },
};

/** Adds `weight` times each point's color to `planes`. */
export type Painter = (field: Field, planes: Planes, weight: number) => void;

export function painter(processor: Processor, color: EscapeColor, side: number): Painter {
  const { shape, look } = lookOf(processor.arena, color);
  const run = processor.load(paintKernel, shape);
  return (field, planes, weight) => {
    run({ ...field, ...planes, ...look, side, weight });
  };
}
