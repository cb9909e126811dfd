/** The one form that pictures have from coloring to encoding: premultiplied linear light, in floats. */
import { aligned, clear, copyInto, fill, type Arena } from '../kernel/backends/arena.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import { kernel, MAX_LANES, type Inputs } from '../kernel/language/builder.js';
import type { Precision } from '../kernel/language/program.js';
import type { Vec } from '../kernel/language/values.js';
import type { Boxed } from '../numeric/box.js';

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

/** `isOver` covers the sum as far as the other image is opaque. Otherwise the other is added. */
interface AddShape {
  readonly planes: number;
  readonly isOver: boolean;
  /** Whether the other image has a plane of alpha. */
  readonly hasAlpha: boolean;
  readonly isWipe: boolean;
}

const addKernel = kernel({
  name: 'addImage',
  signature: {
    ...IMAGE,
    rows: 'int',
    stride: 'int',
    other: 'f32',
    otherPitch: 'int',
    weight: 'real',
    slope: 'real',
  },
  precision: inFloats,
  build(k, inputs, { planes, isOver, hasAlpha, isWipe }: AddShape) {
    const others = planesOf(
      { light: inputs.other, pitch: inputs.otherPitch },
      hasAlpha ? WITH_ALPHA : CHANNELS,
    );
    k.across(inputs.rows, (row) => {
      const targets = planesOf(inputs, planes).map((plane) => plane.from(row.mul(inputs.stride)));
      const sources = others.map((plane) => plane.from(row.mul(inputs.count)));
      k.groups(inputs.count, ({ at, index, exists }) => {
        const weight = isWipe
          ? index.mul(inputs.slope).add(inputs.weight).clamp(0, 1)
          : inputs.weight;
        const added = (channel: number): Vec =>
          exists.keep(sources[channel]?.load(at).mul(weight) ?? weight);
        targets.forEach((to, channel) => {
          const under = isOver ? to.load(at).mul(k.vec(1).sub(added(CHANNELS))) : to.load(at);
          to.store(at, under.add(added(channel)));
        });
      });
    });
  },
});

/**
 * Adds `other` to `sum`, as a `Boxed` image says. To add within a rectangle, `sum` is its first row, and its
 * `rows` lie `stride` pixels apart.
 */
export function addImage(
  processor: Processor,
  sum: Image,
  other: Image,
  { weight, across, covers }: Pick<Boxed<unknown>, 'weight' | 'across' | 'covers'>,
  rectangle = { rows: 1, stride: 0 },
): void {
  const shape = {
    planes: sum.planes,
    isOver: covers !== undefined,
    hasAlpha: other.planes === WITH_ALPHA,
    isWipe: across !== undefined,
  };
  const slope = across ? (across[1] - across[0]) / sum.count : 0;
  const first = across ? across[0] + slope / 2 : weight;
  processor.load(
    addKernel,
    shape,
  )({ ...sum, ...rectangle, other: other.light, otherPitch: other.pitch, weight: first, slope });
}

/** A color's red, green and blue with the premultiplication by alpha undone, if it has an alpha. */
export function straight([red, green, blue, alpha]: readonly Vec[]): Vec[] {
  const color = [red!, green!, blue!];
  return alpha ? color.map((light) => light.div(alpha.max(1e-12)).min(1)) : color;
}
