/** Whether a frame's pixels are all equal. */
import { PACKED_FORMATS } from '../../image/pixel-formats.js';
import { bytesOf } from '../../output/sink.js';
import { FORMS, type FrameBuffer } from './frame-buffer.js';

/**
 * Whether all pixels are equal, which holds if the data equals itself shifted by one pixel. The comparison
 * ends at the first difference.
 */
export function repeats(data: ArrayBufferView, pixels: number): boolean {
  const bytes = bytesOf(data);
  const stride = bytes.length / pixels;
  return Buffer.compare(bytes.subarray(stride), bytes.subarray(0, -stride)) === 0;
}

/** Undefined if the rows have no encoded colors. */
export function hasOneColor(
  rows: Omit<FrameBuffer, 'numbers'>,
  pixels: number,
): boolean | undefined {
  const { yuv420 } = rows;
  // The formats with alpha come last, and differ wherever the others do.
  const rgb = PACKED_FORMATS.map((format) => rows[format]).findLast(Boolean);
  if (rgb) return repeats(rgb, pixels);
  if (!yuv420) return undefined;
  let start = 0;
  return FORMS.yuv420.planes.every((share) =>
    repeats(yuv420.subarray(start, (start += share * pixels)), share * pixels),
  );
}
