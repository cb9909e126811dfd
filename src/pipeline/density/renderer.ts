import type { SampleRange } from '../../render/density/sampling-map.js';
import type { DensityPicture, Frame } from '../../timeline/frame.js';
import type { Renderer, Shows } from '../jobs/renderer.js';
import type { Rows } from '../jobs/rows.js';
import { deviceFor, type Order } from '../jobs/runner.js';
import { Exposure, JOB_STEPS } from './exposure.js';
import { exposeOnDevice } from './on-device.js';

const STEPS_PER_ENTRY = 500;

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

async function render(picture: DensityPicture, { size }: Frame, order: Order): Promise<Rows> {
  const { runner, pieces, saver } = order;
  const exposure = await Exposure.begin(picture, size, runner, saver);
  const { samples: found, wanted } = exposure;
  if (found > 0) {
    saver?.report(found / wanted, `${compact.format(found)} of ${compact.format(wanted)} samples`);
    order.advance(found / wanted);
  }
  const tell = ({ from, to }: SampleRange): void =>
    order.advance((to - from) / wanted, `${compact.format(to)}/${compact.format(wanted)} samples`);
  const device = deviceFor(runner, picture, size);
  if (device && found < wanted) return exposeOnDevice(exposure, device, order, tell);
  const ranges = exposure.gather(runner, {
    jobSteps: JOB_STEPS * (runner.grain ?? 1),
    stepsPerEntry: STEPS_PER_ENTRY,
    together: Math.min(pieces, runner.threads),
    ahead: () => 2 * runner.threads,
  });
  for await (const range of ranges) tell(range);
  return exposure.finish(order);
}

function whyFlat({ color }: DensityPicture, shows: Shows): string {
  if (color.exposure > 0 && !shows(color.background ?? [0, 0, 0], 0))
    return 'it is overexposed. Lower color.exposure, or widen color.clip.';
  return 'no orbit shows in the view. Zoom out or move view.center, raise sampling.samples, or check that the sampling window, iterations and sampling.min-iterations leave some orbits.';
}

export const densityRenderer: Renderer<DensityPicture> = {
  savesStills: true,
  render,
  // The frame's size does not bound a survey's time.
  mostWork: () => Infinity,
  whyFlat,
};
