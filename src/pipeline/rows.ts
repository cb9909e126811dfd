/** Pixels and numbers on their way from jobs to a whole frame. */
import { discard } from '../kernel/arena.js';
import type { Rendered } from '../output/sink.js';

/** The forms of a frame that its outputs ask for. */
export type Needs = readonly (keyof Rendered)[];

/** Rows of a frame, in the forms that were needed. */
export interface Rows {
  rgb8?: Uint8Array;
  rgb16?: Uint16Array;
  numbers?: Float64Array;
}

export function blankRows(pixels: number, needs: Needs): Rows {
  return {
    ...(needs.includes('rgb8') && { rgb8: new Uint8Array(3 * pixels) }),
    ...(needs.includes('rgb16') && { rgb16: new Uint16Array(3 * pixels) }),
    ...(needs.includes('numbers') && { numbers: new Float64Array(pixels) }),
  };
}

export function paste(whole: Rows, firstPixel: number, { rgb8, rgb16, numbers }: Rows): void {
  if (rgb8) whole.rgb8?.set(rgb8, 3 * firstPixel);
  if (rgb16) whole.rgb16?.set(rgb16, 3 * firstPixel);
  if (numbers) whole.numbers?.set(numbers, firstPixel);
}

export function discardRows({ rgb8, rgb16, numbers }: Rows): void {
  for (const part of [rgb8, rgb16, numbers]) if (part) discard(part);
}

export const colorsIn = (needs: Needs): Needs => needs.filter((need) => need !== 'numbers');
