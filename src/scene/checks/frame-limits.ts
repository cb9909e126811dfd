import type { Size } from '../../numeric/size.js';
import type { PlacedDrives } from '../drives.js';
import { LIMITS } from '../limits.js';
import type { Place, Report } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { MODES } from '../modes/modes.js';
import type { BuiltTracks } from '../tracks.js';

/** Reports the values that need more memory than a thread has, at this size. */
export function checkFrameSize(
  { picture: tracks, captions }: BuiltTracks,
  drives: PlacedDrives,
  size: Size,
  report: Report,
): void {
  const pixels = size.width * size.height;
  const placeOf = (key: 'motion-blur' | 'color.glow'): Place | undefined =>
    (drives.get(key) ?? tracks[key].find(({ value }) => value > 0))?.place;
  const said = Object.values(captions).flatMap(({ say = [] }) => say);
  const effects = [
    ['motion blur', 'motion-blur', placeOf('motion-blur')],
    ['glow', 'color.glow', placeOf('color.glow')],
    ['a caption', 'text', said.find(({ place }) => place)?.place],
  ] as const;
  for (const [effect, key, place] of effects) {
    if (!place || pixels <= LIMITS.blurredPixels) continue;
    const most = `a frame with ${effect} has at most ${grouped(LIMITS.blurredPixels)} pixels.`;
    report.add(place, `${most} Remove ${key}, or lower the size.`);
  }
  const dense = tracks.mode.find(({ value }) => pixels * MODES[value].planes > LIMITS.densitySums);
  if (dense?.place) {
    const most = grouped(Math.floor(LIMITS.densitySums / MODES[dense.value].planes));
    report.add(dense.place, `a ${dense.value} frame has at most ${most} pixels. Lower the size.`);
  }
}
