/** Renders segments into a render's videos, on the coordinator or on a worker. */
import { plannedSpans, type PlannedSpan, type Sequence } from '../../clip/frames.js';
import { endOf, type FrameRange } from '../../clip/segments.js';
import { select } from '../../clip/selection.js';
import { discardBuffer, type FrameBuffer } from '../../image/frame-buffer.js';
import type { Sink } from '../../output/sink.js';
import { ignore } from './protocol.js';

type Means = Parameters<typeof plannedSpans> extends [Sequence, ...infer Rest] ? Rest : never;

/** Plans the span that starts at the frame `first`, just as it is planned after those before it. */
export async function planSpan(
  whole: Sequence,
  first: number,
  ...means: Means
): Promise<PlannedSpan> {
  const frames = { first, last: endOf(whole) - 1 };
  const rest = select(whole.scene, { frames, draft: whole.quality?.isDraft });
  return (await plannedSpans({ ...whole, ...rest }, ...means).next()).value as PlannedSpan;
}

/** Frames that are on their way, from `next` up to `until`. */
interface Stream {
  readonly frames: ReturnType<PlannedSpan['render']>;
  readonly until: number;
  next: number;
}

/**
 * The frames keep coming from one segment to the next. So consecutive segments share a zoom's bands, and a
 * density clip's neighbors, as they do in a local render.
 */
export class SegmentWriter {
  private stream: Stream | undefined;

  /** `see` gets each frame before it is written. */
  constructor(
    private readonly sinks: readonly Sink[],
    private readonly see: (frame: FrameBuffer, frameNumber: number) => Promise<void>,
  ) {}

  /**
   * Gives the sinks the segment's frames, or fewer if the signal aborts. Work may start on later frames of
   * the span, up to `until`.
   */
  async write(
    span: PlannedSpan,
    segment: FrameRange,
    until: number,
    signal: AbortSignal,
  ): Promise<void> {
    const { first } = segment;
    const end = endOf(segment);
    if (this.stream?.next !== first || this.stream.until < end) this.stop();
    const stream = (this.stream ??= {
      frames: span.render({ first, count: until - first }),
      until,
      next: first,
    });
    while (stream.next < end && !signal.aborted) {
      const [frameNumber, frame] = (await stream.frames.next()).value as [number, FrameBuffer];
      await this.see(frame, frameNumber);
      await Promise.all(this.sinks.map((sink) => sink.write(frame, frameNumber)));
      discardBuffer(frame);
      stream.next++;
    }
    if (stream.next < end) await Promise.all(this.sinks.map(({ segments }) => segments!.abandon()));
    if (stream.next < end || until === end) this.stop();
  }

  /** Drops the frames that have been started ahead, and all that they hold. */
  stop(): void {
    this.stream?.frames.return(undefined).catch(ignore);
    this.stream = undefined;
  }
}
