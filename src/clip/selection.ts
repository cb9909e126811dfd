/** Which frames of a scene a render shows, and at what quality. */
import { digestOf } from '../cache/digest.js';
import type { Appearance, Quality, Subject } from '../engine/renderer.js';
import { UsageError } from '../messages/mistakes.js';
import { nearestFrame } from '../numeric/rate.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { Frame } from '../picture/picture.js';
import type { Scene } from '../scene/scene.js';
import { frameOf, picturesAt, timelineOf, timeOfFrame } from '../timeline/frame-at.js';
import { picturedOn, stageAt, type Stage } from '../timeline/stage.js';
import { refuseAnyTooDeep, refusePicture, telltaleTimes } from './depth-limit.js';
import { rendererOf } from './renderers.js';
import { cutsOf, type CutRange, type FrameRange } from './segments.js';
import { sheetOf } from './sheet.js';

export interface SelectionOptions {
  /** One frame, at this time in seconds. It may be the clip's very end. */
  readonly at?: number;
  /** Both ends are included. */
  readonly frames?: { readonly first: number; readonly last: number };
  /** One picture of this many moments of the clip, or of `frames`. */
  readonly sheet?: number;
  /** Renders a small, quick and rough version. */
  readonly draft?: boolean;
}

/** The pictures of a scene, a shot or a panel through time. They are planned together, as if they were alone. */
export interface Stream extends Pick<Frame, 'size' | 'antialias'> {
  readonly id: string;
  /** As in `Scene`. */
  readonly part: string;
}

export type StagedSubject = Subject & { readonly stream: Stream };

export interface Selection extends CutRange {
  readonly scene: Scene;
  readonly quality?: Quality | undefined;
  readonly size: Size;
  /** In seconds. */
  time(index: number): number;
  /** A frame's pictures, as their kinds' renderers take them. */
  subjects(index: number): StagedSubject[];
  /** The frame with its `subjects` settled. Without them, `auto` has only the values that need no orbits. */
  frame(index: number, settled?: readonly StagedSubject[]): Frame;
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
  const stageOf = (index: number): Stage => stageAt(scene, time(index), size);
  /** A panel has its own size. */
  function qualityOn(stage: Stage): Quality | undefined {
    if (!quality || stage.id === '') return quality;
    return { ...quality, ...(quality.size && { size: stage.size }) };
  }
  function appearancesOn(stage: Stage): Appearance[] {
    const own = qualityOn(stage);
    return picturesAt(stage.scene, stage.seconds).map(({ value, ...rest }) => ({
      ...rest,
      value: own ? rendererOf(value).reduced(value, own) : value,
    }));
  }
  function subjectsOn(stage: Stage): StagedSubject[] {
    const stream = {
      id: `${stage.id} ${sizeText(stage.size)}`,
      part: stage.scene.part,
      size: stage.size,
      antialias: quality?.isDraft ? 1 : stage.scene.antialias,
    };
    return appearancesOn(stage).map((appearance, _, all) => {
      const { weight, value } = appearance;
      const role = { isAlone: all.length === 1, quality: qualityOn(stage) };
      const surroundings = rendererOf(value).surroundings(
        appearance,
        timelineOf(stage.scene),
        role,
      );
      return { weight, value, surroundings, stream };
    });
  }
  return {
    scene,
    quality,
    ...range,
    cuts: cutsOf(scene),
    size,
    time,
    subjects: (index) => picturedOn(stageOf(index)).flatMap(subjectsOn),
    frame(index, settled) {
      const streams = settled && [...new Set(settled.map(({ stream }) => stream))].values();
      function picturesOn(stage: Stage): Frame['pictures'] {
        const own = streams?.next().value;
        return settled?.filter(({ stream }) => stream === own) ?? appearancesOn(stage);
      }
      return frameOf(stageOf(index), picturesOn, quality?.isDraft);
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
    const subjects = selection.subjects(index);
    for (const { value, stream } of subjects)
      refusePicture(value, stream, selection.scene, selection.time(index));
    return subjects;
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

export function select(scene: Scene, { at, frames, sheet, draft }: SelectionOptions): Selection {
  if (sheet !== undefined) {
    if (at !== undefined)
      throw new UsageError(
        'a sheet shows many times, so it cannot be at one. Leave one of them out.',
      );
    return select(sheetOf(scene, sheet, select(scene, { frames })), { draft });
  }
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
