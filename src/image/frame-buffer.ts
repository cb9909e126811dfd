/** Frame buffers, which carry pixels and raw numbers from job to job, and at last to the outputs. */
import { runtime } from '#runtime';
import { copyInto, discard, isRemote } from '../kernel/backends/arena.js';
import type { Size } from '../numeric/size.js';
import type { Overlay } from '../picture/picture.js';
import { bytesOf } from '../runtime/runtime.js';
import { CHANNELS, WITH_ALPHA } from './image.js';
import type { Flow } from './motion-blur.js';
import { PACKED_FORMATS, PIXEL_FORMATS, type Pixels } from './pixel-formats.js';
import { rowInBand, rowsIn, type Band } from './tile.js';

/** Some rows of a frame, or all of them, in the formats that were asked for. */
export interface FrameBuffer extends Partial<Pixels> {
  /** An image that the compositor has yet to take. */
  light?: Float32Array;
  lightAndAlpha?: Float32Array;
  /** The numbers behind the picture: one for each pixel, or several side by side. */
  numbers?: Float64Array;
  /** Set on a whole frame that was all one color before its effects. */
  isFlat?: true;
  /** With a density's light: for each channel, the densities that give evenly spaced levels from black to white. */
  levels?: readonly (readonly number[])[] | undefined;
}

export type Format = Exclude<keyof FrameBuffer, 'isFlat' | 'levels'>;
export type Formats = readonly Format[];

/** Each format's array type, and the values per pixel in each of its planes, which follow one another. */
export const BUFFER_FORMATS = {
  ...PIXEL_FORMATS,
  light: { array: Float32Array, planes: Array<number>(CHANNELS).fill(1) },
  lightAndAlpha: { array: Float32Array, planes: Array<number>(WITH_ALPHA).fill(1) },
  numbers: { array: Float64Array, planes: [1] },
} as const;

export const FORMAT_NAMES = Object.keys(BUFFER_FORMATS) as Format[];

export const valuesPerPixel = (format: Format): number =>
  [...BUFFER_FORMATS[format].planes].reduce((a, b) => a + b, 0);

export const bytesPerPixelOf = (format: Format): number =>
  valuesPerPixel(format) * BUFFER_FORMATS[format].array.BYTES_PER_ELEMENT;

export const colorsIn = (formats: Formats): Exclude<Format, 'numbers'>[] =>
  formats.filter((format) => format !== 'numbers');

/** The planes that an image must have to give these formats. */
export const planesFor = (formats: Formats): number =>
  formats.some((format) => valuesPerPixel(format) === WITH_ALPHA) ? WITH_ALPHA : CHANNELS;

/** The format in which the compositor takes the pictures for these formats. */
export const lightFor = (formats: Formats): 'light' | 'lightAndAlpha' =>
  planesFor(formats) === WITH_ALPHA ? 'lightAndAlpha' : 'light';

/** Whether a format is one that only another job reads. */
export const isLight = (format: Format): boolean => BUFFER_FORMATS[format].array === Float32Array;

/** A pool of shared buffers. Only garbage collection frees them, and their size does not trigger it sooner. */
const spares: ArrayBufferLike[] = [];
const emptySparesWhenIdle = runtime.debounced(() => spares.splice(0), 2000);

function sharedMemory(bytes: number): ArrayBufferLike {
  const index = spares.findLastIndex(({ byteLength }) => byteLength === bytes);
  return index < 0 ? runtime.sharedBuffer(bytes) : spares.splice(index, 1)[0]!;
}

export const sharedFloats = (length: number): Float32Array =>
  new Float32Array(sharedMemory(length * Float32Array.BYTES_PER_ELEMENT));

/** Frees an array at once, wherever it lies. Nothing may use it afterward. */
export function recycle(array: ArrayBufferView): void {
  if (array.buffer instanceof ArrayBuffer || isRemote(array)) discard(array);
  else spares.push(array.buffer);
  emptySparesWhenIdle();
}

export const discardBuffer = (buffer: FrameBuffer): void =>
  FORMAT_NAMES.flatMap((format) => buffer[format] ?? []).forEach(recycle);

/**
 * The arrays that a job can fill where they lie, since no caller keeps them: light and video. They are in
 * memory that the threads share, except that light stays on a `device` if one is given.
 */
export function targetBuffer(
  { width, height }: Size,
  formats: Formats,
  device?: { array(length: number): Float32Array },
): FrameBuffer {
  const arrays = formats.flatMap((format): [Format, ArrayBufferView][] => {
    const length = width * height * valuesPerPixel(format);
    if (isLight(format)) return [[format, device?.array(length) ?? sharedFloats(length)]];
    return format === 'yuv420' ? [[format, new Uint8Array(sharedMemory(length))]] : [];
  });
  return Object.fromEntries(arrays);
}

/** A whole frame's buffer: the arrays in `target`, and new arrays for the other formats. */
export function blankFrame(
  { width, height }: Size,
  formats: Formats,
  target: FrameBuffer = {},
): FrameBuffer {
  const arrays = formats.map((format) => [
    format,
    target[format] ?? new BUFFER_FORMATS[format].array(width * height * valuesPerPixel(format)),
  ]);
  return Object.fromEntries(arrays) as FrameBuffer;
}

/** Copies `rows` into `whole`. If `rows` holds several equal `parts`, only the one at index `part` is copied. */
export function paste(
  whole: FrameBuffer,
  firstPixel: number,
  rows: FrameBuffer,
  part = 0,
  parts = 1,
): void {
  for (const format of FORMAT_NAMES) {
    const to = whole[format];
    const from = rows[format];
    if (!to || !from) continue;
    const room = to.length / valuesPerPixel(format);
    const given = from.length / valuesPerPixel(format);
    let before = 0;
    for (const share of BUFFER_FORMATS[format].planes) {
      const start = before * given + (share * part * given) / parts;
      const piece = from.subarray(start, start + (share * given) / parts);
      copyInto(to.subarray(before * room + share * firstPixel), piece);
      before += share;
    }
  }
}

/** A copy of the rows of a `band`, from a buffer of `height` rows. It takes no `yuv420`. */
export function bandOfBuffer(
  whole: FrameBuffer,
  height: number,
  band: Band,
  formats: Formats,
): FrameBuffer {
  const arrays = formats.map((format) => {
    const from = whole[format]!;
    const { array, planes } = BUFFER_FORMATS[format];
    const length = (from.length / height) * rowsIn(band);
    const to = isLight(format) ? sharedFloats(length) : new array(length);
    const row = from.length / height / planes.length;
    for (const plane of planes.keys())
      for (const { top, rows } of band) {
        const start = (plane * height + top) * row;
        to.set(
          from.subarray(start, start + rows * row),
          (plane * rowsIn(band) + rowInBand(band, top)) * row,
        );
      }
    return [format, to];
  });
  return Object.fromEntries(arrays) as FrameBuffer;
}

export const formatsIn = (buffer: FrameBuffer): Formats =>
  FORMAT_NAMES.filter((format) => buffer[format]);

/** The color that all of a buffer's `pixels` have, as text, or else their number. Undefined if they differ. */
export function flatColorOf(buffer: FrameBuffer, pixels: number): string | undefined {
  const formats = formatsIn(buffer);
  const format = colorsIn(formats).at(-1) ?? 'numbers';
  const data = buffer[format]!;
  const length = data.length / BUFFER_FORMATS[format].planes.length;
  const planes = BUFFER_FORMATS[format].planes.map((_, n) =>
    data.subarray(n * length, (n + 1) * length),
  );
  if (!planes.every((plane) => repeats(plane, pixels))) return undefined;
  return planes.map((plane) => plane.subarray(0, length / pixels).join()).join();
}

/** Whether all pixels are equal, which holds if the data equals itself shifted by one pixel. */
export function repeats(data: ArrayBufferView, pixels: number): boolean {
  const bytes = bytesOf(data);
  const stride = bytes.length / pixels;
  return runtime.areEqual(bytes.subarray(stride), bytes.subarray(0, -stride));
}

/** Undefined if the buffer has no encoded colors. */
export function hasOneColor(buffer: FrameBuffer, pixels: number): boolean | undefined {
  const { yuv420 } = buffer;
  // The formats with alpha come last, and differ wherever the others do.
  const rgb = PACKED_FORMATS.map((format) => buffer[format]).findLast(Boolean);
  if (rgb) return repeats(rgb, pixels);
  if (!yuv420) return undefined;
  let start = 0;
  return BUFFER_FORMATS.yuv420.planes.every((share) =>
    repeats(yuv420.subarray(start, (start += share * pixels)), share * pixels),
  );
}

/** The steps that follow the sum of a frame's pictures. */
export interface Effects {
  readonly flow?: Flow | undefined;
  readonly glow?: number | undefined;
  /** A shot's own comes before its film's. */
  readonly overlays?: readonly Overlay[] | undefined;
  /** The `levels` of the picture, for its legend. */
  readonly levels?: FrameBuffer['levels'];
}

export const hasEffects = ({ flow, glow, overlays }: Effects): boolean =>
  Boolean(flow ?? overlays ?? glow);

/** A flat picture is still flat after blur and glow, so only ink can hide one. */
export const hasInk = ({ overlays = [] }: Effects): boolean =>
  overlays.some(({ captions, drawing }) => captions ?? drawing);

/** What a job that gives a whole frame must give. A format that has an array in `into` is written there. */
export interface WholeFrame {
  readonly size: Size;
  readonly formats: Formats;
  readonly into?: FrameBuffer;
}
