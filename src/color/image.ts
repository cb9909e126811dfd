/** The one form that pictures have from coloring to encoding: linear light, in floats. */
import { aligned, clear, copyInto, type Arena } from '../kernel/backends/arena.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import { MAX_LANES, type Inputs, type Kernel } from '../kernel/language/builder.js';
import type { Precision } from '../kernel/language/precision.js';
import type { Processor } from '../kernel/backends/processor.js';

/** Red, green and blue. */
export const CHANNELS = 3;

/** Pixels in an arena, a plane for each channel. */
export interface Image {
  readonly count: number;
  readonly light: Float32Array;
  /** From the start of one plane to the next, with room for lanes to overrun. */
  readonly pitch: number;
}

/** An `Image` as a kernel's parameters. */
export const IMAGE = { count: 'int', light: 'f32', pitch: 'int' } as const;

export const inFloats = (): Precision => 'single';

export function planesOf(
  { light, pitch }: Pick<Inputs<typeof IMAGE>, 'light' | 'pitch'>,
  planes = CHANNELS,
): KernelArray[] {
  return Array.from({ length: planes }, (_, plane) => light.from(pitch.mul(plane)));
}

/** An image that is not cleared, for a kernel that writes every value. */
export function staleImage(arena: Arena, count: number, planes = CHANNELS): Image {
  // An odd number of cache lines, so that the planes do not evict each other.
  const pitch = aligned(count, MAX_LANES) + MAX_LANES + 16;
  return { count, light: arena.floats(planes * pitch), pitch };
}

export function blackImage(arena: Arena, count: number, planes = CHANNELS): Image {
  const image = staleImage(arena, count, planes);
  clear(image.light);
  return image;
}

/** Some consecutive pixels of an image, in the same memory. */
export function partOf({ light, pitch }: Image, first: number, count: number): Image {
  return { count, light: light.subarray(first), pitch };
}

/** Planes with nothing between them, which is how they lie outside an arena. */
export const packedImage = (light: Float32Array): Image => {
  const count = light.length / CHANNELS;
  return { count, light, pitch: count };
};

export function copyImage(to: Image, from: Image): Image {
  for (let plane = 0; plane < CHANNELS; plane++) {
    const start = plane * from.pitch;
    copyInto(to.light.subarray(plane * to.pitch), from.light.subarray(start, start + from.count));
  }
  return to;
}

const ADD = { ...IMAGE, other: 'f32', otherPitch: 'int', weight: 'real' } as const;

const addKernel: Kernel<typeof ADD> = {
  name: 'addImage',
  signature: ADD,
  precision: inFloats,
  build(k, inputs) {
    const others = planesOf({ light: inputs.other, pitch: inputs.otherPitch });
    planesOf(inputs).forEach((plane, channel) =>
      k.groups(inputs.count, ({ at, exists }) => {
        const added = exists.keep(others[channel]!.load(at).mul(inputs.weight));
        plane.store(at, plane.load(at).add(added));
      }),
    );
    return undefined;
  },
};

/** Adds `weight` times the light of `other` to `sum`. */
export function addImage(processor: Processor, sum: Image, other: Image, weight: number): void {
  processor.run(addKernel, { ...sum, other: other.light, otherPitch: other.pitch, weight });
}
