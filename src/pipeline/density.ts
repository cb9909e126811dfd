/** A density picture as jobs: a survey, ranges of samples, then the development of their sum. */
import { HistogramSum, histogramLength, toDensity } from '../render/density/histogram.js';
import type { SampleRange } from '../render/density/sampling-map.js';
import type { DensityPicture, Size } from '../timeline/frame.js';
import { inOrder } from './in-order.js';
import { colorsIn, type Rows } from './job.js';
import type { Order } from './runner.js';

/** In the steps that a map's cost counts. Each is about a second's work. */
const JOB_STEPS = 2e9;
const DRAFT_STEPS = 6e8;
/** A job's histogram is cleared, sent and added up, which is worth this many steps of work an entry. */
const STEPS_PER_ENTRY = 500;

function* rangesOf(samples: number, jobs: number): Generator<SampleRange> {
  const edge = (job: number): number => Math.round((samples * job) / jobs);
  for (let job = 0; job < jobs; job++) yield { from: edge(job), to: edge(job + 1) };
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export async function renderDensity(
  picture: DensityPicture,
  size: Size,
  order: Order,
): Promise<Rows> {
  const { runner, needs, pieces } = order;
  const map = await runner.run({ kind: 'survey', picture, size });
  const { draft, samples: asked } = picture.sampling;
  const samples = draft ? Math.min(asked, Math.ceil(DRAFT_STEPS / map.cost)) : asked;

  // Sums are exact, so the cut may suit the threads without changing a byte.
  const jobSteps = Math.max(JOB_STEPS, STEPS_PER_ENTRY * histogramLength(picture, size));
  const together = Math.min(pieces, runner.threads);
  const jobs = together * Math.ceil((samples * map.cost) / jobSteps / together);
  const sum = new HistogramSum();
  const plot = async (range: SampleRange): Promise<void> => {
    sum.add((await runner.run({ kind: 'plot', picture, size, map, range })).histogram);
  };
  for await (const [{ from, to }] of inOrder(rangesOf(samples, jobs), 2 * runner.threads, plot)) {
    order.advance(
      (to - from) / samples,
      `${compact.format(to)}/${compact.format(samples)} samples`,
    );
  }

  const density = sum.total();
  toDensity(density, picture, size, map.mass / samples);
  if (!density.some((value) => value > 0)) {
    order.note(
      'no orbit reached the view, so the picture is black. Check view and sampling, or raise samples',
    );
  }
  const colors =
    colorsIn(needs).length > 0
      ? await runner.run({ kind: 'develop', picture, size, density, needs })
      : {};
  return needs.includes('numbers') ? { ...colors, numbers: density } : colors;
}
