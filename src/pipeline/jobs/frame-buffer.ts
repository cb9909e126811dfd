/** Frame buffers, which carry pixels and raw numbers from jobs to a whole frame. */
import { CHANNELS, WITH_ALPHA } from '../../image/image.js';
import { PIXEL_FORMATS, type Pixels } from '../../image/pixel-formats.js';
import { copyInto, discard, isRemote } from '../../kernel/backends/arena.js';
import type { Size } from '../../numeric/size.js';

/** Rows of a frame, in the forms that were needed. */
export interface FrameBuffer extends Partial<Pixels> {
  /** An image that has yet to be cross-faded or blurred. */
  light?: Float32Array;
  lightAndAlpha?: Float32Array;
  numbers?: Float64Array;
  /** Set on a whole frame that was all one color before its effects. */
  isFlat?: true;
}

export type Form = Exclude<keyof FrameBuffer, 'isFlat'>;

/** The forms of a frame that the next stage asks for. */
export type OutputFormats = readonly Form[];

/**
 * Each format's array type, and the values per pixel in each of its planes, which are stored consecutively.
 */
export const FORMS = {
  ...PIXEL_FORMATS,
  light: { array: Float32Array, planes: Array<number>(CHANNELS).fill(1) },
  lightAndAlpha: { array: Float32Array, planes: Array<number>(WITH_ALPHA).fill(1) },
  numbers: { array: Float64Array, planes: [1] },
} as const;

export const FORM_NAMES = Object.keys(FORMS) as Form[];

export const valuesPerPixel = (form: Form): number =>
  [...FORMS[form].planes].reduce((a, b) => a + b, 0);

export const colorsIn = (needs: OutputFormats): Exclude<Form, 'numbers'>[] =>
  needs.filter((need) => need !== 'numbers');

/** The planes that an image must have to give these forms. */
export const planesFor = (needs: OutputFormats): number =>
  needs.some((form) => valuesPerPixel(form) === WITH_ALPHA) ? WITH_ALPHA : CHANNELS;

export function blankBuffer(pixels: number, needs: OutputFormats): FrameBuffer {
  return Object.fromEntries(
    needs.map((form) => [form, new FORMS[form].array(pixels * valuesPerPixel(form))]),
  );
}

/** The forms that only another job reads. */
export const LIGHT_FORMS = ['light', 'lightAndAlpha'] as const;

export const liesOnDevice = (rows: FrameBuffer): boolean =>
  LIGHT_FORMS.some((form) => rows[form] && isRemote(rows[form]));

/** The forms that no caller keeps, so that their memory can be shared with the threads and used again. */
const SHARED_FORMS = [...LIGHT_FORMS, 'yuv420'] as const;

/** A pool of shared buffers. Only garbage collection frees them, and their size does not trigger it sooner. */
const spares: SharedArrayBuffer[] = [];
/** Empties the pool once no frame has been discarded for a while. */
const idle = setTimeout(() => spares.splice(0), 2000).unref();

function sharedMemory(bytes: number): SharedArrayBuffer {
  const index = spares.findLastIndex(({ byteLength }) => byteLength === bytes);
  return index < 0 ? new SharedArrayBuffer(bytes) : spares.splice(index, 1)[0]!;
}

/** Allocates a whole frame in shared memory, for each needed format that is in `SHARED_FORMS`. */
export function sharedFrameBuffer({ width, height }: Size, needs: OutputFormats): FrameBuffer {
  const rowsIn = (form: Form): ArrayBufferView => {
    const array: { new (buffer: ArrayBufferLike): ArrayBufferView; BYTES_PER_ELEMENT: number } =
      FORMS[form].array;
    return new array(sharedMemory(width * height * valuesPerPixel(form) * array.BYTES_PER_ELEMENT));
  };
  const forms = SHARED_FORMS.filter((form) => needs.includes(form));
  return Object.fromEntries(forms.map((form) => [form, rowsIn(form)]));
}

/** A whole frame's buffer: the arrays in `shared`, and new arrays for the other needed formats. */
export function blankFrame(
  size: Size,
  needs: OutputFormats,
  shared: FrameBuffer = {},
): FrameBuffer {
  const own = needs.filter((need) => !shared[need]);
  return { ...blankBuffer(size.width * size.height, own), ...shared };
}

/**
 * Copies `rows` into `whole`. If `rows` holds several equal `parts`, only the one at index `part` is
 * copied.
 */
export function paste(
  whole: FrameBuffer,
  firstPixel: number,
  rows: FrameBuffer,
  part = 0,
  parts = 1,
): void {
  for (const form of FORM_NAMES) {
    const [to, from] = [whole[form], rows[form]];
    if (!to || !from) continue;
    const [room, given] = [to.length / valuesPerPixel(form), from.length / valuesPerPixel(form)];
    let before = 0;
    for (const share of FORMS[form].planes) {
      const start = before * given + (share * part * given) / parts;
      const piece = from.subarray(start, start + (share * given) / parts);
      copyInto(to.subarray(before * room + share * firstPixel), piece);
      before += share;
    }
  }
}

export const sharedFloats = (length: number): Float32Array =>
  new Float32Array(sharedMemory(length * Float32Array.BYTES_PER_ELEMENT));

/** Frees an array at once, wherever it lies. Nothing may use it afterward. */
export function recycle(array: ArrayBufferView): void {
  if (array.buffer instanceof SharedArrayBuffer && !isRemote(array)) spares.push(array.buffer);
  else discard(array);
  idle.refresh();
}

export const discardBuffer = (rows: FrameBuffer): void =>
  FORM_NAMES.flatMap((form) => rows[form] ?? []).forEach(recycle);
