import type { Size } from '../../numeric/size.js';
import { LIMITS } from '../limits.js';
import type { Report } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { MODES } from '../modes/modes.js';
import type { PlacedTracks } from '../tracks.js';

const BLURS = { 'motion-blur': 'motion blur', 'color.glow': 'glow' };

/** Reports the values that need more memory than a thread has, at this size. */
export function checkFrameSize(tracks: PlacedTracks, size: Size, report: Report): void {
  const pixels = size.width * size.height;
  for (const [key, effect] of Object.entries(BLURS)) {
    const blurred = tracks[key as keyof typeof BLURS].find(({ value }) => value > 0);
    if (!blurred?.place || pixels <= LIMITS.blurredPixels) continue;
    const most = `a frame with ${effect} has at most ${grouped(LIMITS.blurredPixels)} pixels.`;
    report.add(blurred.place, `${most} Remove ${key}, or lower the size.`);
  }
  const dense = tracks.mode.find(({ value }) => pixels * MODES[value].planes > LIMITS.densitySums);
  if (dense?.place) {
    const most = grouped(Math.floor(LIMITS.densitySums / MODES[dense.value].planes));
    report.add(dense.place, `a ${dense.value} frame has at most ${most} pixels. Lower the size.`);
  }
}
