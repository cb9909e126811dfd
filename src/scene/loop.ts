/** `loop: true`: each track ends on its first value. */
import { SAME_TIME } from '../keys/times.js';
import type { Report } from '../messages/mistakes.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { curveOf } from '../palette/curve.js';
import { DEFAULT_PALETTE } from '../palette/named.js';
import type { Palette } from '../palette/palette.js';
import type { Track } from './scene.js';
import { type BuiltTracks } from './tracks.js';

const ANGLES = /^(view\.(rotate|turn\..+)|color\.light\.angle)$/;

/** The change in a key that brings the same picture again, if there is one. */
export function periodOf(
  path: string,
  trackOf: (path: string) => Track<unknown>,
): number | undefined {
  if (ANGLES.test(path)) return 360;
  if (path === 'view.stretch.angle') return 180;
  if (!/^color(\.layers\.[^.]+)?\.offset$/.test(path)) return undefined;
  const palettes = trackOf(path.replace(/offset$/, 'palette')) as Track<Palette>;
  // A palette that is not cyclic runs forward and then backward, so its period is two passes.
  return palettes.every(({ value }) => curveOf(value === 'auto' ? DEFAULT_PALETTE : value).cyclic)
    ? 1
    : 2;
}

/** How far a change is from a whole number of periods. */
export const gapOf = (change: number, period: number | undefined): number =>
  Math.abs(period ? change - period * Math.round(change / period) : change);

function isSame(a: unknown, b: unknown, period?: number): boolean {
  if (a === b) return true;
  if (typeof a === 'number' && typeof b === 'number') return gapOf(b - a, period) < 1e-9;
  if (typeof a === 'string' && typeof b === 'string') return isSameNumber(a, b);
  if (!(a instanceof Object && b instanceof Object)) return false;
  const [left, right] = [a, b] as Record<string, unknown>[];
  return Object.keys({ ...left, ...right }).every((key) => isSame(left![key], right![key]));
}

/** Ends each of these keys' tracks with its first value, or reports that the clip leaves no time to return to it. */
export function closeLoop(
  { all }: BuiltTracks,
  paths: readonly string[],
  duration: number,
  report: Report,
): void {
  for (const path of paths) {
    const track = all.get(path)!;
    const [first, last] = [track[0]!, track.at(-1)!];
    if (first === last) continue;
    if (last.seconds < duration - SAME_TIME) {
      // The return uses the first keyframe's ease. If that is the default, it uses the last keyframe's ease.
      const ease = first.ease === 'linear' ? last.ease : first.ease;
      track.push({ ...first, seconds: duration, ease, place: undefined });
    } else if (last.place) {
      const period = periodOf(path, (other) => all.get(other)!);
      const isBack = last.seconds < duration + SAME_TIME && isSame(first.value, last.value, period);
      const turns = period ? `, or change it by a multiple of ${period}` : '';
      const cure = `Set a duration above ${last.seconds}s, to leave time for the way back${turns}.`;
      if (!isBack) report.add(last.place, `in a loop, ${path} must end as it starts. ${cure}`);
    }
    const seam = { ...track.pop()!, isSeam: true };
    track.push(seam);
    track[0] = { ...first, ease: seam.ease };
  }
}
