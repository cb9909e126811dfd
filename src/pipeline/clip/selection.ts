/** Which frames of a scene a render shows, and at what quality. */
import { UsageError } from '../../messages/mistakes.js';
import { nearestFrame } from '../../numeric/rate.js';
import type { Size } from '../../numeric/size.js';
import type { Scene } from '../../scene/scene.js';
import { frameAt, timeOfFrame } from '../../timeline/frame-at.js';
import type { Frame } from '../../timeline/frame.js';
import { resampled } from '../../timeline/kinds.js';
import { refuseAnyTooDeep, refuseTooDeep, telltaleTimes } from './depth-limit.js';

export interface SelectionOptions {
  /** One frame, at this time in seconds. It may be the clip's very end. */
  readonly at?: number;
  /** Both ends are included. */
  readonly frames?: { readonly first: number; readonly last: number };
  /** Renders a small, quick and rough version. */
  readonly draft?: boolean;
}

export interface Selection {
  /** The first frame's number in the clip. */
  readonly first: number;
  readonly count: number;
  readonly size: Size;
  frame(index: number): Frame;
}

const DRAFT_SIDE = 480;

function draftSize(size: Size): Size {
  const scale = DRAFT_SIDE / Math.max(size.width, size.height);
  if (scale >= 1) return size;
  const even = (side: number): number => Math.max(2, 2 * Math.round((side * scale) / 2));
  return { width: even(size.width), height: even(size.height) };
}

export function drafted(frame: Frame, size: Size): Frame {
  return resampled({ ...frame, size, antialias: 1, shutter: undefined }, () => ({ draft: true }));
}

export function select(scene: Scene, { at, frames, draft }: SelectionOptions): Selection {
  const size = draft ? draftSize(scene.size) : scene.size;
  const unchecked = (seconds: number): Frame =>
    draft ? drafted(frameAt(scene, seconds), size) : frameAt(scene, seconds);
  function frameOf(seconds: number): Frame {
    const frame = unchecked(seconds);
    refuseTooDeep(frame, scene, seconds);
    return frame;
  }

  if (at !== undefined) {
    if (!(at >= 0 && at <= scene.duration)) {
      throw new UsageError(
        `${scene.name} has no time ${at}s. Choose one from 0s to ${scene.duration}s.`,
      );
    }
    const frame = refuseAnyTooDeep(scene, [at], unchecked);
    return { first: nearestFrame(at, scene.fps), count: 1, size, frame: () => frame };
  }
  const { first, last } = frames ?? { first: 0, last: scene.frames - 1 };
  if (!(
    Number.isInteger(first) &&
    Number.isInteger(last) &&
    0 <= first &&
    first <= last &&
    last < scene.frames
  )) {
    const asked = first === last ? `frame ${first}` : `frames ${first}-${last}`;
    throw new UsageError(
      `${scene.name} has no ${asked}. Its frames run from 0 to ${scene.frames - 1}.`,
    );
  }
  // Check the depth now: a long clip is planned as it renders, and must not fail after hours.
  const rate = scene.fps.numerator / scene.fps.denominator;
  const telltale = telltaleTimes(scene).map((seconds) => Math.floor(seconds * rate));
  const indices = new Set(telltale.map((n) => Math.min(last, Math.max(first, n))));
  refuseAnyTooDeep(
    scene,
    [...indices].map((index) => timeOfFrame(scene, index)),
    unchecked,
  );
  return {
    first,
    count: last - first + 1,
    size,
    frame: (index) => frameOf(timeOfFrame(scene, first + index)),
  };
}
