/**
 * Where a video is cut into segments. Cuts fall on frame numbers of the whole clip, so a render of a range is
 * cut in the same places.
 */
import { SAME_TIME } from '../keys/times.js';
import { secondsToFrames } from '../numeric/rate.js';
import type { Scene } from '../scene/scene.js';

/**
 * Each segment costs a key frame and a start of ffmpeg. At half this length, the starts take a
 * fortieth of a quick zoom's time, and the key frames add up to 3% to its size.
 */
export const SEGMENT_FRAMES = 128;
/**
 * A first or last segment shorter than this is merged with its neighbor. With only a few frames an encoder
 * reorders fewer of them, and their decoding times would not follow on from the previous segment's.
 */
const LEAST_FRAMES = 16;

export interface FrameRange {
  readonly first: number;
  readonly count: number;
}

/** The frame after the range's last. */
export const endOf = ({ first, count }: FrameRange): number => first + count;

/** Some frames of a clip, with the clip's `cutsOf`. */
export interface CutRange extends FrameRange {
  readonly cuts?: readonly number[] | undefined;
}

/**
 * The frames at which a film's shots begin and end to show. Segments are counted from each, so that a shot's
 * segments stay the same when another shot is edited, or moves it.
 */
export function cutsOf({ shots, fps }: Scene): number[] {
  const frameFrom = (seconds: number): number =>
    Math.ceil(secondsToFrames(seconds - SAME_TIME, fps));
  const cuts = [0];
  for (const { start, transition } of shots) {
    const isFade = transition?.kind === 'fade';
    const first = frameFrom(isFade ? start + transition.seconds / 2 : start);
    if (first >= cuts.at(-1)! + LEAST_FRAMES) cuts.push(first);
    if (transition && !isFade)
      cuts.push(Math.max(cuts.at(-1)! + LEAST_FRAMES, frameFrom(start + transition.seconds)));
  }
  return cuts.slice(1);
}

/** The segment of `whole` that holds a frame. */
export function segmentAt(whole: CutRange, frameNumber: number): FrameRange {
  const { cuts = [] } = whole;
  const usable = cuts.filter(
    (cut) => cut >= whole.first + LEAST_FRAMES && cut <= endOf(whole) - LEAST_FRAMES,
  );
  const start = usable.findLast((cut) => cut <= frameNumber) ?? whole.first;
  const end = usable.find((cut) => cut > frameNumber) ?? endOf(whole);
  const origin = cuts.findLast((cut) => cut < start + LEAST_FRAMES) ?? 0;
  const cutBelow = (frame: number): number =>
    origin + SEGMENT_FRAMES * Math.floor((frame - origin) / SEGMENT_FRAMES);
  const firstCut = cutBelow(start + LEAST_FRAMES - 1) + SEGMENT_FRAMES;
  const lastCut = cutBelow(end - LEAST_FRAMES);
  const before = Math.min(cutBelow(frameNumber), lastCut);
  const after = Math.max(before + SEGMENT_FRAMES, firstCut);
  const first = before < firstCut ? start : before;
  return { first, count: (after > lastCut ? end : after) - first };
}

/** The segments of `whole` that start within `part`. */
export function* segmentsOf(whole: CutRange, part: FrameRange = whole): Generator<FrameRange> {
  for (let frame = part.first; frame < endOf(part);) {
    const segment = segmentAt(whole, frame);
    yield segment;
    frame = endOf(segment);
  }
}
