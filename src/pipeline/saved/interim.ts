/** The work behind one segment of a video, which is kept only until the segment itself is saved. */
import type { Size } from '../../numeric/size.js';

/**
 * Raw frames are large, so none is saved until the segment has taken one second for every this many pixels in
 * a frame: 9.2 s at 720p. Stopping the render loses the frames before that.
 */
const PIXELS_A_SECOND = 1e5;
const LONGEST_WAIT_SECONDS = 15;

export class Interim {
  /** The keys of the work that is no longer needed once the segment is saved. */
  readonly keys = new Set<string>();
  private readonly started = performance.now();

  constructor(private readonly size: Size) {}

  /** The seconds since work on the segment's first frame began. */
  get age(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Whether the segment is taking long enough for its pixels to be saved. */
  get slow(): boolean {
    const { width, height } = this.size;
    return (
      this.age > Math.max(1, Math.min(LONGEST_WAIT_SECONDS, (width * height) / PIXELS_A_SECOND))
    );
  }
}
