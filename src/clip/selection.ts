/** Which frames of a scene a render shows, and at what quality. */
import { digestOf } from '../cache/digest.js';
import type { Appearance, Quality, Subject } from '../engine/renderer.js';
import { UsageError } from '../messages/mistakes.js';
import { nearestFrame } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import type { Frame } from '../picture/picture.js';
import type { Scene } from '../scene/scene.js';
import { frameAt, picturesAt, timelineOf, timeOfFrame } from '../timeline/frame-at.js';
import { refuseAnyTooDeep, refuseTooDeep, telltaleTimes } from './depth-limit.js';
import { rendererOf } from './renderers.js';
import type { FrameRange } from './segments.js';

export interface SelectionOptions {
  /** One frame, at this time in seconds. It may be the clip's very end. */
  readonly at?: number;
  /** Both ends are included. */
  readonly frames?: { readonly first: number; readonly last: number };
  /** Renders a small, quick and rough version. */
  readonly draft?: boolean;
}

export interface Selection {
  readonly scene: Scene;
  readonly quality?: Quality | undefined;
  /** The first frame's number in the clip. */
  readonly first: number;
  readonly count: number;
  readonly size: Size;
  readonly antialias: Frame['antialias'];
  /** In seconds. */
  time(index: number): number;
  /** A frame's pictures, as their kinds' renderers take them. */
  subjects(index: number): Subject[];
  /** The frame with its settled `pictures`. Without them, `auto` has only the values that need no orbits. */
  frame(index: number, pictures?: Frame['pictures']): Frame;
}

/** The frames of a scene at any times. Nothing is checked. */
export function selectTimes(scene: Scene, times: readonly number[], quality?: Quality): Selection {
  return selectionOf(scene, { first: 0, count: times.length }, (index) => times[index]!, quality);
}

function selectionOf(
  scene: Scene,
  range: FrameRange,
  time: (index: number) => number,
  quality?: Quality,
): Selection {
  const size = quality?.size ?? scene.size;
  const antialias = quality?.isDraft ? 1 : scene.antialias;
  const timeline = timelineOf(scene);
  const appearances = (index: number): readonly Appearance[] =>
    picturesAt(scene, time(index)).map(({ value, ...rest }) => ({
      ...rest,
      value: quality ? rendererOf(value).reduced(value, quality) : value,
    }));
  return {
    scene,
    quality,
    ...range,
    size,
    antialias,
    time,
    subjects: (index) =>
      appearances(index).map((appearance, _, all) => {
        const { weight, value } = appearance;
        const role = { isAlone: all.length === 1, quality };
        const surroundings = rendererOf(value).surroundings(appearance, timeline, role);
        return { weight, value, surroundings };
      }),
    frame(index, pictures = appearances(index)) {
      const frame = frameAt(scene, time(index), pictures);
      return { ...frame, size, antialias, ...(quality?.isDraft && { shutter: undefined }) };
    },
  };
}

/** Equal for frames that have the same pixels. */
export const fingerprintOf = (selection: Selection, index: number): string =>
  digestOf([selection.frame(index), selection.subjects(index)]);

/** The same frames, each of which is refused when it is planned, if it is too deep. */
export const checked = (selection: Selection): Selection => ({
  ...selection,
  subjects(index) {
    const pictures = selection.subjects(index);
    refuseTooDeep({ pictures, size: selection.size }, selection.scene, selection.time(index));
    return pictures;
  },
});

const DRAFT_SIDE = 480;

function draftSize(size: Size): Size {
  const scale = DRAFT_SIDE / Math.max(size.width, size.height);
  if (scale >= 1) return size;
  const even = (side: number): number => Math.max(2, 2 * Math.round((side * scale) / 2));
  return { width: even(size.width), height: even(size.height) };
}

const qualityOf = ({ size }: Scene, isDraft = false): Quality | undefined =>
  isDraft ? { size: draftSize(size), isDraft } : undefined;

function refuseAt(scene: Scene, times: readonly number[], quality?: Quality): void {
  refuseAnyTooDeep(scene, times, (seconds) => selectTimes(scene, [seconds], quality).frame(0));
}

/** The frames at some times that a user has asked for. */
export function selectAt(scene: Scene, times: readonly number[], draft?: boolean): Selection {
  const quality = qualityOf(scene, draft);
  for (const at of times) {
    if (!(at >= 0 && at <= scene.duration)) {
      throw new UsageError(
        `${scene.name} has no time ${at}s. Choose one from 0s to ${scene.duration}s.`,
      );
    }
    refuseAt(scene, [at], quality);
  }
  return selectTimes(scene, times, quality);
}

export function select(scene: Scene, { at, frames, draft }: SelectionOptions): Selection {
  if (at !== undefined)
    return { ...selectAt(scene, [at], draft), first: nearestFrame(at, scene.fps) };
  const quality = qualityOf(scene, draft);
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
  refuseAt(
    scene,
    [...indices].map((index) => timeOfFrame(scene, index)),
    quality,
  );
  const time = (index: number): number => timeOfFrame(scene, first + index);
  return checked(selectionOf(scene, { first, count: last - first + 1 }, time, quality));
}
