/**
 * `iterations: auto` rises where the place needs it, which is found by following a few of a picture's orbits.
 * That is done only in probe frames, which lie at fixed times. The frames between them interpolate the
 * limit, which is cheap, and smooth through a clip.
 */
import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import type { Weighted } from '../numeric/weighted.js';
import type { KeyedClip, Moment } from '../picture/moment.js';
import { autoIterations, autoShare } from './defaults.js';
import { isEscapeMoment } from './keys.js';
import { escapePictureAt } from './kind.js';
import type { EscapePicture } from './picture.js';

export const SECONDS_APART = 0.5;

/** Neighboring frames have the same probe frames, so the latest few are kept. */
const REMEMBERED = 16;
const latest = onceEach<KeyedClip, Cache<EscapePicture>>(() => recent(REMEMBERED));

/** The pictures that decide how far a moment's iterations rise, each with its exponent. */
export function probeFramesOf(moment: Moment): Weighted<EscapePicture>[] {
  if (!isEscapeMoment(moment)) return [];
  const { clip: scene, seconds } = moment;
  const share = autoShare(moment);
  if (share <= 0) return [];
  const known = latest(scene);

  const probeFrameAt = (time: number): EscapePicture => {
    const moved = moment.movedTo(time);
    return known(JSON.stringify([time, moved.choices]), () => {
      const picture = escapePictureAt(moved);
      const iterations = Math.round(autoIterations(picture.view.zoom));
      return { ...picture, dynamics: { ...picture.dynamics, iterations } };
    });
  };

  const before = SECONDS_APART * Math.floor(seconds / SECONDS_APART);
  const after = Math.min(before + SECONDS_APART, scene.duration);
  if (seconds === before || seconds >= after)
    return [{ weight: share, value: probeFrameAt(seconds) }];
  const progress = (seconds - before) / (after - before);
  return [
    { weight: share * (1 - progress), value: probeFrameAt(before) },
    { weight: share * progress, value: probeFrameAt(after) },
  ];
}
