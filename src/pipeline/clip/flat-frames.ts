/** Warns about a frame that is all one color, which is seldom intended. */
import type { Rendered } from '../../output/sink.js';
import type { Frame } from '../../timeline/frame.js';
import { hasOneColor, repeats } from '../jobs/one-color.js';
import type { FrameBuffer } from '../jobs/frame-buffer.js';
import type { Runner } from '../jobs/runner.js';

/** A render with fewer pixels than this is taken to probe a point, so it gets no warning. */
const LEAST_PIXELS = 16;

/**
 * Returns a function to call with each rendered frame and its index. It warns of the first one-color frame.
 */
export function flatFrameWatch(
  frames: { frame(index: number): Frame; time(index: number): number },
  isStill: boolean,
  runner: Runner,
  note: (message: string) => void,
): (rendered: Rendered & Pick<FrameBuffer, 'isFlat'>, index: number) => Promise<void> {
  const { width, height } = frames.frame(0).size;
  const pixels = width * height;
  let hasWarned = false;
  return async (rendered, index) => {
    if (hasWarned || pixels < LEAST_PIXELS) return;
    const inColor = rendered.isFlat ?? hasOneColor(rendered, pixels);
    if (!(inColor ?? repeats(rendered.numbers!.data, pixels))) return;
    hasWarned = true;
    const frame = frames.frame(index);
    const { whyFlat } = await import('./flat-causes.js');
    const cause = await whyFlat(frame, inColor === true, runner);
    const what = isStill ? 'the picture' : `the frame at ${Number(frames.time(index).toFixed(3))}s`;
    const where = rendered.isFlat && frame.captions ? ' behind its captions' : '';
    note(`warning: ${what} is all one color${where}, likely because ${cause}`);
  };
}
