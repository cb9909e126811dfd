/** Rectangles of a frame, and the images that fill them. */
import type { Size } from './size.js';
import type { Weighted } from './weighted.js';

/** In pixels, from the top left. */
export interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

export const wholeOf = ({ width, height }: Size): Box => ({ left: 0, top: 0, width, height });

/** An image that fills a box of the frame. Where boxes overlap, the weighted images are added. */
export interface Boxed<T> extends Weighted<T> {
  readonly box: Box;
  /** For a wipe: the weights at the box's left and right edge, before they are clamped from 0 to 1. */
  readonly across?: readonly [number, number];
  /** Present if the image covers those before it. A translucent one needs its alpha, even if the output has none. */
  readonly covers?: 'opaque' | 'translucent';
}
