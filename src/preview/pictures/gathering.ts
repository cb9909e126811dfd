/** Shows a density picture while its samples come in. */
import type { DensityPicture } from '../../density/picture.js';
import { composite } from '../../pipeline/clip/one-frame.js';
import type { Exposure } from '../../pipeline/density/exposure.js';
import { quietContext, type RenderContext, type Runner } from '../../pipeline/jobs/runner.js';
import type { Frame } from '../../timeline/frame.js';
import { frameHasAlpha } from '../../timeline/kinds.js';

/** Jobs of about a fifth of a second, so that the picture grows steadily. */
const PACE = { jobSteps: 4e8, stepsPerEntry: 200, together: 1 };
/** Showing the partial picture takes at most 1 / `SHOWING_SHARE` of the time. */
const SHOWING_SHARE = 5;

export const shownForm = (frame: Frame): 'rgb8' | 'rgba8' =>
  frameHasAlpha(frame) ? 'rgba8' : 'rgb8';

/**
 * Plots the samples that `exposure` still lacks, and returns the finished frame. Its only picture is
 * `picture`.
 */
export async function gather(
  exposure: Exposure,
  frame: Frame,
  picture: DensityPicture,
  runner: Runner,
  show?: (rgb: Uint8Array, samples: number) => void,
): Promise<Uint8Array> {
  const form = shownForm(frame);
  async function develop(): Promise<Uint8Array> {
    const part = {
      weight: 1,
      render: (asked: RenderContext) => exposure.developSoFar(picture, asked),
    };
    return (await composite(frame, [part], quietContext(runner, [form])))[form]!;
  }
  let due = 0;
  async function showIfDue(): Promise<void> {
    const [{ samples, wanted }, started] = [exposure, performance.now()];
    if (!show || samples === 0 || samples === wanted || started < due) return;
    show(await develop(), samples);
    due = started + SHOWING_SHARE * (performance.now() - started);
  }

  const ranges = exposure.gather(runner, { ...PACE, ahead: () => runner.threads + 1 });
  do await showIfDue();
  while (!(await ranges.next()).done);
  return develop();
}
