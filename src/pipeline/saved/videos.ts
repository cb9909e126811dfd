/** Saves and restores a render's videos as encoded segments, which take the place of their frames. */
import { digestOf } from '../../cache/digest.js';
import type { VideoSegments } from '../../clip/frames.js';
import { segmentAt, segmentsOf, type CutRange, type FrameRange } from '../../clip/segments.js';
import { DURABLE_SECONDS, Interim } from '../../engine/saver.js';
import type { Size } from '../../numeric/size.js';
import type { Segments } from '../../output/sink.js';
import type { Store } from './store.js';

export interface Video {
  readonly segments: Segments;
  /** Plain data that identifies the video, and stays the same when its scene is edited. */
  readonly name: unknown;
}

/** A segment that some video still lacks. */
interface Pending {
  readonly keys: Map<Video, string>;
  /** How many of the videos have not yet saved this segment. */
  unsaved: number;
  interim?: Interim;
}

export class SavedVideos implements VideoSegments {
  /** Keyed by each segment's first frame. All frame numbers here count from the start of the clip. */
  private readonly pending = new Map<number, Pending>();

  constructor(
    private readonly store: Store,
    private readonly videos: readonly Video[],
    private readonly whole: CutRange,
    private readonly size: Size,
  ) {
    for (const video of videos) video.segments.onEncoded = (segment) => this.save(video, segment);
  }

  async restore(first: number, digests: readonly string[]): Promise<void> {
    for (const segment of segmentsOf(this.whole, { first, count: digests.length })) {
      const frames = digests.slice(segment.first - first, segment.first - first + segment.count);
      const keys = new Map<Video, string>();
      for (const video of this.videos) {
        const { segments } = video;
        const key = this.store.keyOf('segment', segments.recipe, frames);
        if (await this.store.readFile(key, segments.fileOf(segment))) segments.adopt(segment);
        else keys.set(video, key);
      }
      if (keys.size > 0) this.pending.set(segment.first, { keys, unsaved: keys.size });
    }
  }

  /** A frame need not be rendered if only videos need it, and they all have its segment. */
  lacks(frameNumber: number): boolean {
    return this.store.owner === undefined || this.pendingAt(frameNumber) !== undefined;
  }

  interimOf(frameNumber: number): Interim | undefined {
    const pending = this.pendingAt(frameNumber);
    if (this.store.owner === undefined || !pending) return undefined;
    return (pending.interim ??= new Interim(this.size));
  }

  private pendingAt(frameNumber: number): Pending | undefined {
    return this.pending.get(segmentAt(this.whole, frameNumber).first);
  }

  private async save(video: Video, segment: FrameRange): Promise<void> {
    const pending = this.pending.get(segment.first)!;
    const { keys, interim } = pending;
    const saved = await this.store.putFile(keys.get(video)!, video.segments.fileOf(segment), {
      place: digestOf([video.name, segment.first]),
      durable: (interim?.age ?? 0) > DURABLE_SECONDS,
    });
    if (!saved || --pending.unsaved > 0) return;
    this.pending.delete(segment.first);
    if (interim) this.store.drop(interim.keys);
  }
}
