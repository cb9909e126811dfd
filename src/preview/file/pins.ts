/**
 * A value moves through the keyframes that name it, so a new one also moves the view at those that
 * do not. A pin writes the old value into such a keyframe.
 */
import { complexText } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { difference } from '../../numeric/exact.js';
import { pow } from '../../numeric/pow.js';
import type { Scene } from '../../scene/scene.js';
import { SAME_TIME } from '../../scene/tracks.js';
import { placeOf } from '../vantage.js';

export interface Pin {
  readonly seconds: number;
  readonly name: 'center' | 'zoom' | 'rotate';
  readonly text: string;
}

/** In shorter sides, decades or degrees. A smaller change is rounding, and cannot be seen. */
const UNSEEN = 1e-7;

/** The values of the view at `seconds` that `after` has changed, and that no keyframe there sets. */
export function pinsAt(before: Scene, after: Scene, seconds: number): Pin[] {
  const [old, now] = [placeOf(before, { seconds }), placeOf(after, { seconds })];
  const depth = log10Of(old.zoom);
  const shift = (axis: 're' | 'im'): number =>
    pow(10, log10Of(difference(old.center[axis], now.center[axis])) + depth) / 4;
  const changes = [
    ['center', complexText(old.center), Math.hypot(shift('re'), shift('im'))],
    ['zoom', old.zoom, log10Of(now.zoom) - depth],
    ['rotate', String(old.rotate), now.rotate - old.rotate],
  ] as const;
  const isSet = (name: Pin['name']): boolean =>
    before.tracks[`view.${name}`].some((set) => Math.abs(set.seconds - seconds) < SAME_TIME);
  return changes
    .filter(([name, , change]) => Math.abs(change) > UNSEEN && !isSet(name))
    .map(([name, text]) => ({ seconds, name, text }));
}
