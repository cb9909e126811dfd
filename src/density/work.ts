/** Does the jobs of density pictures on a CPU. */
import type { Handlers } from '../engine/job.js';
import { encodedFrame } from '../image/composite.js';
import { isLight } from '../image/frame-buffer.js';
import { tilesOf } from '../image/tile.js';
import { copyInto, discard } from '../kernel/backends/arena.js';
import type { CpuProcessor } from '../kernel/backends/cpu-processor.js';
import { developer } from './color/develop.js';
import { meterFilm } from './color/meter.js';
import { addWithoutSpecks } from './color/specks.js';
import type { DensityJobs } from './jobs.js';
import { plotRange } from './plot/tracer.js';
import { filmLength, unfold } from './plot/unfold.js';
import { survey } from './sampling/survey.js';

/** The jobs that are the same on a GPU. */
export const DENSITY_HANDLERS: Handlers<Exclude<keyof DensityJobs, 'plot'>> = {
  survey: ({ picture, size }, { processor }) => survey(processor, picture, size),

  async unfold(job, { processor }) {
    const { picture, size, histogram, film, scale } = job;
    const sums = copyInto(processor.arena.doubles(histogram.length), histogram);
    discard(histogram);
    const numbers =
      scale === undefined
        ? undefined
        : { scale, into: new Float64Array(filmLength(picture, size)) };
    await unfold(processor, job, sums, { film, numbers });
    return numbers ? { numbers: numbers.into } : {};
  },

  async despeckle({ picture: { mode }, size, halves: [first, second], gain, film }, { processor }) {
    await addWithoutSpecks(
      processor,
      [
        { mode, size, hits: first },
        { mode, size, hits: second },
      ],
      gain,
      film,
    );
    return {};
  },

  async meter({ picture: { mode }, size, hits, scale }, { processor }) {
    return { channels: await meterFilm(processor, { mode, size, hits }, scale) };
  },

  async develop(job, { processor }) {
    const develop = await developer(processor, job);
    const tileRows = tilesOf(job.size, 1)[0]!.rows;
    const frame = await encodedFrame(
      processor,
      job,
      ({ top, rows }) => develop.rows(top, rows),
      tileRows,
    );
    return job.formats.some(isLight) ? { ...frame, levels: develop.levels() } : frame;
  },
};

export const DENSITY_ON_CPU: Handlers<keyof DensityJobs, CpuProcessor> = {
  ...DENSITY_HANDLERS,
  plot: (job, { processor }) => plotRange(processor, job, job.range),
};
