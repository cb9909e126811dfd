/** The one form that pictures have from coloring to encoding: premultiplied linear light, in floats. */
import { aligned, clear, copyInto, fill, type Arena } from '../kernel/backends/arena.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import { kernel, MAX_LANES, type Inputs } from '../kernel/language/builder.js';
import type { Precision } from '../kernel/language/program.js';
import type { Vec } from '../kernel/language/values.js';

/** Red, green and blue. */
export const CHANNELS = 3;
/** Red, green, blue and alpha. An opaque picture has no alpha. Dropping alpha composites a picture on black. */
export const WITH_ALPHA = 4;

/** Pixels in an arena, a plane for each channel. */
export interface Image {
  readonly count: number;
  readonly light: Float32Array;
  /** From the start of one plane to the next, with room for lanes to overrun. */
  readonly pitch: number;
  readonly planes: number;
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
  return { count, light: arena.floats(planes * pitch), pitch, planes };
}

export function blackImage(arena: Arena, count: number, planes = CHANNELS): Image {
  const image = staleImage(arena, count, planes);
  clear(image.light);
  return image;
}

/** Some consecutive pixels of an image, in the same memory. */
export function partOf(image: Image, first: number, count: number): Image {
  return { ...image, count, light: image.light.subarray(first) };
}

/** An image with no padding between its planes, which is the layout outside an arena. */
export const packedImage = (light: Float32Array, planes: number): Image => {
  const count = light.length / planes;
  return { count, light, pitch: count, planes };
};

/** Copies as many planes as `to` has. A source without alpha counts as opaque. */
export function copyImage(to: Image, from: Image): Image {
  if (to.planes > from.planes)
    fill(to.light.subarray(CHANNELS * to.pitch, CHANNELS * to.pitch + from.count), 1);
  for (let plane = 0; plane < Math.min(to.planes, from.planes); plane++) {
    const start = plane * from.pitch;
    copyInto(to.light.subarray(plane * to.pitch), from.light.subarray(start, start + from.count));
  }
  return to;
}

/** A copy of an image outside the arena. */
export const packedCopy = (image: Image): Float32Array =>
  copyImage(packedImage(new Float32Array(image.planes * image.count), image.planes), image).light;

const addKernel = kernel({
  name: 'addImage',
  signature: {
    ...IMAGE,
    rows: 'int',
    stride: 'int',
    other: 'f32',
    otherPitch: 'int',
    weight: 'real',
  },
  precision: inFloats,
  build(k, inputs, planes: number) {
    const others = planesOf({ light: inputs.other, pitch: inputs.otherPitch }, planes);
    k.across(inputs.rows, (row) =>
      planesOf(inputs, planes).forEach((plane, channel) => {
        const to = plane.from(row.mul(inputs.stride));
        const from = others[channel]!.from(row.mul(inputs.count));
        k.groups(inputs.count, ({ at, exists }) =>
          to.store(at, to.load(at).add(exists.keep(from.load(at).mul(inputs.weight)))),
        );
      }),
    );
  },
});

/**
 * Adds `weight` times the light of `other` to `sum`. To add within a rectangle, `sum` is its first row, and
 * its `rows` lie `stride` pixels apart.
 */
export function addImage(
  processor: Processor,
  sum: Image,
  other: Image,
  weight: number,
  rectangle = { rows: 1, stride: 0 },
): void {
  const add = processor.load(addKernel, sum.planes);
  add({ ...sum, ...rectangle, other: other.light, otherPitch: other.pitch, weight });
}

/** A color's red, green and blue with the premultiplication by alpha undone, if it has an alpha. */
export function straight([red, green, blue, alpha]: readonly Vec[]): Vec[] {
  const color = [red!, green!, blue!];
  return alpha ? color.map((light) => light.div(alpha.max(1e-12)).min(1)) : color;
}
