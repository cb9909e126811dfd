/** Accumulates a density's histogram on a GPU. It is read back only for saved work or for raw numbers. */
import type { SampleRange } from '../../density/sampling/sampling-map.js';
import type { Device, RenderContext } from '../jobs/runner.js';
import { JOB_STEPS, rangesOf, type Exposed, type Exposure } from './exposure.js';

/** Each GPU job ends with a wait for the device, so jobs are this many times the usual size. */
const DEVICE_JOBS = 32;

export async function exposeOnDevice(
  exposure: Exposure,
  device: Device,
  context: RenderContext,
  onRange: (range: SampleRange) => void,
): Promise<Exposed> {
  const { size, map, hits, wanted } = exposure;
  const { needs, saver } = context;
  const histogram = device.histogram({ picture: exposure.picture, size, map });
  const plotted: SampleRange[] = [];
  const drain = async (): Promise<void> => {
    if (plotted.length > 0) await hits.add(plotted.splice(0), await histogram.drain());
  };
  try {
    const jobs = Math.ceil(((wanted - hits.samples) * map.cost) / (DEVICE_JOBS * JOB_STEPS));
    for (const range of rangesOf(hits.missing(wanted), jobs)) {
      if (plotted.length > 0 && hits.isDue) await drain().then(() => hits.checkpoint());
      await histogram.plot(range);
      plotted.push(range);
      onRange(range);
    }
    if (hits.samples > 0 || needs.includes('numbers')) {
      await drain();
      return await exposure.finish(context);
    }
    const film = await histogram.unfold();
    if (saver?.still) await drain().then(() => hits.total());
    return { film, ...exposure.worthAt(wanted) };
  } finally {
    histogram.free();
  }
}
