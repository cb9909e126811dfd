/**
 * Where a video is cut into segments. Cuts fall on frame numbers of the whole clip, so a render of a range is
 * cut in the same places.
 */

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

/** The segment of `whole` that holds a frame. */
export function segmentAt(whole: FrameRange, frameNumber: number): FrameRange {
  const cutBelow = (frame: number): number => SEGMENT_FRAMES * Math.floor(frame / SEGMENT_FRAMES);
  const end = endOf(whole);
  const firstCut = cutBelow(whole.first + LEAST_FRAMES - 1) + SEGMENT_FRAMES;
  const lastCut = cutBelow(end - LEAST_FRAMES);
  const before = Math.min(cutBelow(frameNumber), lastCut);
  const after = Math.max(before + SEGMENT_FRAMES, firstCut);
  const first = before < firstCut ? whole.first : before;
  return { first, count: (after > lastCut ? end : after) - first };
}

/** The segments of `whole` that start within `part`. */
export function* segmentsOf(whole: FrameRange, part = whole): Generator<FrameRange> {
  for (let frame = part.first; frame < endOf(part);) {
    const segment = segmentAt(whole, frame);
    yield segment;
    frame = endOf(segment);
  }
}
