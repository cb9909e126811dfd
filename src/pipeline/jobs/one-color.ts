/** Whether a frame's pixels are all equal. */
import { bytesOf } from '../../output/frame-data.js';
import { FORMS, type Rows } from './rows.js';

/** Data that equals itself a pixel further on is all one pixel. The comparison ends at the first difference. */
export function repeats(data: ArrayBufferView, pixels: number): boolean {
  const bytes = bytesOf(data);
  const stride = bytes.length / pixels;
  return Buffer.compare(bytes.subarray(stride), bytes.subarray(0, -stride)) === 0;
}

/** Undefined if the rows have no encoded colors. */
export function hasOneColor(rows: Omit<Rows, 'numbers'>, pixels: number): boolean | undefined {
  const { yuv420 } = rows;
  const rgb = rows.rgba8 ?? rows.rgba16 ?? rows.rgb8 ?? rows.rgb16;
  if (rgb) return repeats(rgb, pixels);
  if (!yuv420) return undefined;
  let start = 0;
  return FORMS.yuv420.planes.every((share) =>
    repeats(yuv420.subarray(start, (start += share * pixels)), share * pixels),
  );
}
