/**
 * Bloom. A frame's highlights are blurred at several widths, on grids that are fixed to the frame and
 * not to its pixels, so the halo is the same at any size and costs little.
 */
import type { Processor } from '../kernel/backends/processor.js';
import { kernel } from '../kernel/language/builder.js';
import { pow } from '../numeric/pow.js';
import type { Size } from '../numeric/size.js';
import {
  addImage,
  blackImage,
  CHANNELS,
  IMAGE,
  inFloats,
  partOf,
  planesOf,
  staleImage,
  type Image,
} from './image.js';
import { resized, rowsAtHeight, rowsBehind, withWidth, type Sized } from './resize.js';
import type { Tile } from './tile.js';

/** Cells along the frame's shorter side in the finest grid, and the most along its longer one. */
const CELLS = { shorter: 128, longer: 2048 };
/** Each grid's share of the halo, from the finest on. Each grid has half as many cells a side as the last. */
const SHARES = [0.2, 0.3, 0.3, 0.25, 0.2];

export function gridOf({ width, height }: Size, level: number): Size {
  const cell = Math.max(
    Math.min(width, height) / CELLS.shorter,
    Math.max(width, height) / CELLS.longer,
  );
  const along = (side: number): number => Math.max(1, Math.round(side / cell / pow(2, level)));
  return { width: along(width), height: along(height) };
}

/** Weights light by its own brightness. A threshold would make things pop as they cross it. */
const highlightKernel = kernel({
  name: 'highlights',
  signature: IMAGE,
  precision: inFloats,
  build(k, inputs) {
    const planes = planesOf(inputs);
    k.groups(inputs.count, ({ at }) => {
      const color = planes.map((plane) => plane.load(at));
      const brightest = color.reduce((a, b) => a.max(b));
      planes.forEach((plane, channel) => plane.store(at, color[channel]!.mul(brightest)));
    });
  },
});

/** Screens the image over its halo, in the halo's memory. Light then nears white, and never clips. */
const screenKernel = kernel({
  name: 'screenHalo',
  signature: { ...IMAGE, halo: 'f32', haloPitch: 'int' },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, count: number) {
    const planes = planesOf(inputs, count);
    const halos = planesOf({ light: inputs.halo, pitch: inputs.haloPitch }, count);
    k.groups(inputs.count, ({ at }) => {
      const color = halos.slice(0, CHANNELS).map((plane) => plane.load(at).min(1));
      // A halo has the least alpha that can hold its light.
      const halo = [...color, color.reduce((a, b) => a.max(b))];
      planes.forEach((plane, channel) => {
        const light = plane.load(at);
        halos[channel]!.store(at, light.add(halo[channel]!.mul(k.vec(1).sub(light))));
      });
    });
  },
});

/** The halo summed over this level and all coarser ones, at this level's size. */
function haloOf(processor: Processor, image: Sized, size: Size, glow: number, level = 0): Sized {
  const { width, height, count } = image;
  const isLast = level + 1 === SHARES.length;
  const coarser = (): Sized => {
    const smaller = resized(processor, image, gridOf(size, level + 1), 'spline');
    return resized(processor, haloOf(processor, smaller, size, glow, level + 1), image, 'spline');
  };
  const halo = isLast ? blackImage(processor.arena, count) : coarser();
  addImage(processor, halo, image, { weight: glow * SHARES[level]! });
  return { ...halo, width, height };
}

export const SHRINKING = 'tent';

/** The copy of a whole frame from which its halo is made. shrink.ts makes the same from bands. */
export const smallCopyOf = (processor: Processor, frame: Sized): Sized =>
  resized(processor, frame, gridOf(frame, 0), SHRINKING);

/**
 * A function that gives a `part` of the frame, which begins at the row `top` and lies within `tile`, with its
 * glow. It overwrites the frame's `small` copy.
 */
export function glower(
  processor: Processor,
  small: Sized,
  { size, tile, glow }: { readonly size: Size; readonly tile: Tile; readonly glow: number },
): (part: Image, top: number) => Image {
  processor.run(highlightKernel, small);
  const whole = haloOf(processor, small, size, glow);
  const { top: first, rows } = rowsBehind(tile, whole.height, size.height, 'spline');
  const needed = {
    ...partOf(whole, first * whole.width, rows * whole.width),
    width: whole.width,
    height: rows,
  };
  const wide = withWidth(processor, needed, size.width, 'spline');
  const fill = rowsAtHeight(processor, wide, size.height, 'spline', {
    top: first,
    of: whole.height,
  });
  return (part, top) => {
    const halo = fill(staleImage(processor.arena, part.count, part.planes), top);
    processor.load(screenKernel, part.planes)({ ...part, halo: halo.light, haloPitch: halo.pitch });
    return halo;
  };
}
