/** Warns about a frame that is all one color, which is seldom intended. */
import type { Runner } from '../engine/runner.js';
import { hasOneColor, repeats, type FrameBuffer } from '../image/frame-buffer.js';
import { scaled } from '../numeric/size.js';
import { mainPicture, type Frame } from '../picture/picture.js';
import { mainStage, stageAt } from '../timeline/stage.js';
import { renderOne } from './frames.js';
import { rendererOf } from './renderers.js';
import { selectTimes, type Selection } from './selection.js';

/** A render with fewer pixels than this is taken to probe a point, so it gets no warning. */
const LEAST_PIXELS = 16;
const PROBE_PIXELS = 1024;

/** Asks the strongest picture's kind for the cause, with a small draft of its plainest numbers. */
async function whyFlat(
  selection: Selection,
  index: number,
  isColored: boolean,
  runner: Runner,
): Promise<string> {
  const { scene, seconds } = mainStage(stageAt(selection.scene, selection.time(index)));
  const { width, height } = scene.size;
  const size = scaled(scene.size, Math.min(1, Math.sqrt(PROBE_PIXELS / (width * height))));
  const quality = { size, isDraft: true, isPlain: true };
  const probe = selectTimes(scene, [seconds], quality);
  const { numbers } = await renderOne({ ...probe, formats: ['numbers'] }, runner);
  const picture = mainPicture(selection.frame(index));
  return rendererOf(picture).whyFlat(picture, numbers!, isColored);
}

/** A fade is meant to reach black. */
export const isFading = ({ brightness, parts = [] }: Frame): boolean =>
  brightness !== undefined || parts.some(({ value }) => isFading(value));

/** `isFlat` says that the frame was judged before its effects. */
export async function warnOfFlatFrame(
  selection: Selection,
  index: number,
  { isColored, isFlat }: { readonly isColored: boolean; readonly isFlat: boolean | undefined },
  runner: Runner,
  note: (message: string) => void,
): Promise<void> {
  const cause = await whyFlat(selection, index, isColored, runner);
  const seconds = Number(selection.time(index).toFixed(3));
  const what = selection.scene.still ? 'the picture' : `the frame at ${seconds}s`;
  const where = isFlat && selection.frame(index).captions ? ' behind its captions' : '';
  note(`warning: ${what} is all one color${where}, likely because ${cause}`);
}

/** Returns a function to call with each rendered frame and its index. It warns of the first one-color frame. */
export function flatFrameWatch(
  selection: Selection,
  runner: Runner,
  note: (message: string) => void,
): (buffer: FrameBuffer, index: number) => Promise<void> {
  const pixels = selection.size.width * selection.size.height;
  let hasWarned = false;
  return async (buffer, index) => {
    if (hasWarned || pixels < LEAST_PIXELS) return;
    const inColor = buffer.isFlat ?? hasOneColor(buffer, pixels);
    if (!(inColor ?? repeats(buffer.numbers!, pixels)) || isFading(selection.frame(index))) return;
    hasWarned = true;
    await warnOfFlatFrame(
      selection,
      index,
      { isColored: inColor === true, isFlat: buffer.isFlat },
      runner,
      note,
    );
  };
}
