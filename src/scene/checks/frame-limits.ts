import type { Size } from '../../numeric/size.js';
import { LIMITS } from '../limits.js';
import type { Report } from '../messages/mistakes.js';
import type { PlacedTracks } from '../tracks.js';
import { grouped } from '../messages/wording.js';

/** A density for each channel; or a flame's density, then its red, green and blue. */
export const NUMBERS_PER_PIXEL = { buddhabrot: 1, nebulabrot: 3, flame: 4 } as const;

/** An escape picture is made in tiles, and keeps no sums. */
const SUMS = { escape: 0, ...NUMBERS_PER_PIXEL };

/** Reports the values that need more memory than a thread has, at this size. */
export function checkFrameSize(tracks: PlacedTracks, size: Size, report: Report): void {
  const pixels = size.width * size.height;
  const blurred = tracks['motion-blur'].find(({ value }) => value > 0);
  if (blurred?.place && pixels > LIMITS.blurredPixels) {
    const most = `a frame with motion blur has at most ${grouped(LIMITS.blurredPixels)} pixels.`;
    report.add(blurred.place, `${most} Remove motion-blur, or lower the size.`);
  }
  const dense = tracks.mode.find(({ value }) => pixels * SUMS[value] > LIMITS.densitySums);
  if (dense?.place) {
    const most = grouped(Math.floor(LIMITS.densitySums / SUMS[dense.value]));
    report.add(dense.place, `a ${dense.value} frame has at most ${most} pixels. Lower the size.`);
  }
}
