/**
 * `iterations: auto` rises where the place needs it, which is found by following a few of a picture's orbits.
 * That is done only in probe frames, which lie at fixed times. The frames between them interpolate the
 * limit, which is cheap, and smooth through a clip.
 */
import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import { splineAround, type Weighted } from '../numeric/weighted.js';
import type { KeyedClip, Moment } from '../picture/moment.js';
import { dynamicsKey } from '../picture/picture.js';
import { autoIterations, autoShare } from './defaults.js';
import { isEscapeMoment, type EscapeMoment } from './keys.js';
import { escapePictureAt } from './kind.js';
import { wantsFit, type EscapePicture } from './picture.js';

export const SECONDS_APART = 0.5;

/** Neighboring frames have the same probe frames, so the latest few are kept. */
const REMEMBERED = 16;
const latest = onceEach<KeyedClip, Cache<EscapePicture>>(() => recent(REMEMBERED));

function probeFrameAt(moment: EscapeMoment, time: number): EscapePicture {
  const moved = moment.movedTo(time);
  return latest(moment.clip)(JSON.stringify([time, moved.choices]), () => {
    const picture = escapePictureAt(moved);
    const iterations = Math.round(autoIterations(picture.view.zoom));
    return { ...picture, dynamics: { ...picture.dynamics, iterations } };
  });
}

/**
 * While the orbits themselves change, as in a sweep of Julia sets, a view's counts jump from frame to frame. So
 * the fit is then a mean of the fits of the probe frames around it. These are those whose orbits differ from the
 * `picture`'s own, with the weights of a cubic B-spline. The picture has the rest of the weight.
 */
export function fitFramesOf(moment: Moment, picture: EscapePicture): Weighted<EscapePicture>[] {
  if (!isEscapeMoment(moment) || moment.clip.still || !wantsFit(picture)) return [];
  const { duration, loop } = moment.clip;
  const count = Math.max(1, Math.round(duration / SECONDS_APART));
  const apart = loop ? duration / count : SECONDS_APART;
  return splineAround(moment.seconds / apart)
    .map(({ weight, value: n }) => {
      const time = loop
        ? ((n + 2 * count) % count) * apart
        : Math.max(0, Math.min(duration, n * apart));
      return { weight, value: probeFrameAt(moment, time) };
    })
    .filter(
      ({ weight, value }) =>
        weight > 0 && dynamicsKey(value.dynamics) !== dynamicsKey(picture.dynamics),
    );
}

/** The pictures that decide how far a moment's iterations rise, each with its exponent. */
export function probeFramesOf(moment: Moment): Weighted<EscapePicture>[] {
  if (!isEscapeMoment(moment)) return [];
  const { clip: scene, seconds } = moment;
  const share = autoShare(moment);
  if (share <= 0) return [];
  const before = SECONDS_APART * Math.floor(seconds / SECONDS_APART);
  const after = Math.min(before + SECONDS_APART, scene.duration);
  if (seconds === before || seconds >= after)
    return [{ weight: share, value: probeFrameAt(moment, seconds) }];
  const progress = (seconds - before) / (after - before);
  return [
    { weight: share * (1 - progress), value: probeFrameAt(moment, before) },
    { weight: share * progress, value: probeFrameAt(moment, after) },
  ];
}
