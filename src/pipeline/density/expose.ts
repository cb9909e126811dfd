import type { DensityPicture } from '../../density/picture.js';
import type { SampleRange } from '../../density/sampling/sampling-map.js';
import type { Frame } from '../../timeline/frame.js';
import { deviceFor, type RenderContext } from '../jobs/runner.js';
import { Exposure, JOB_STEPS, type Exposed } from './exposure.js';
import { exposeOnDevice } from './on-device.js';

const STEPS_PER_ENTRY = 500;

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** All of a picture's hits, from what was saved, a GPU or the threads. */
export async function expose(
  picture: DensityPicture,
  frame: Frame,
  context: RenderContext,
  clampsFireflies = false,
): Promise<Exposed> {
  const { runner, pieces, saver } = context;
  const exposure = await Exposure.begin(picture, frame, context, clampsFireflies);
  const { samples: found, wanted } = exposure;
  if (found > 0) {
    saver?.report(found / wanted, `${compact.format(found)} of ${compact.format(wanted)} samples`);
    context.advance(found / wanted);
  }
  const tell = ({ from, to }: SampleRange): void =>
    context.advance(
      (to - from) / wanted,
      `${compact.format(to)}/${compact.format(wanted)} samples`,
    );
  const device = deviceFor(runner, picture, frame.size);
  if (device && found < wanted) return exposeOnDevice(exposure, device, context, tell);
  const ranges = exposure.gather(runner, {
    jobSteps: JOB_STEPS * (runner.jobScale ?? 1),
    stepsPerEntry: STEPS_PER_ENTRY,
    together: Math.min(pieces, runner.threads),
    ahead: () => 2 * runner.threads,
  });
  for await (const range of ranges) tell(range);
  return exposure.finish(context);
}
