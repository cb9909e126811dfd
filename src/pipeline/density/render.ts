/** A density picture as jobs: a survey, ranges of samples, then the development of their sum. */
import { histogramLength, toDensity } from '../../render/density/histogram.js';
import type { SampleRange, SamplingMap } from '../../render/density/sampling-map.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { inOrder } from '../async/in-order.js';
import { colorsIn, sharedRows, type Rows } from '../jobs/rows.js';
import type { Order } from '../jobs/runner.js';
import { RunningHistogram } from './running-histogram.js';

/** The work in one job, and in a whole draft, in the steps of `SamplingMap.cost`: a second or so. */
export const JOB_STEPS = 2e9;
const DRAFT_STEPS = 6e8;
/** A job's histogram is cleared, sent and added up, which is worth this many steps of work an entry. */
const STEPS_PER_ENTRY = 500;

/** Cuts `gaps` into about `jobs` ranges of equal length. */
function* rangesOf(gaps: readonly SampleRange[], jobs: number): Generator<SampleRange> {
  const samples = gaps.reduce((sum, { from, to }) => sum + to - from, 0);
  for (const { from, to } of gaps) {
    const cuts = Math.min(to - from, Math.ceil(jobs * ((to - from) / samples)));
    const edge = (cut: number): number => from + Math.round(((to - from) * cut) / cuts);
    for (let cut = 0; cut < cuts; cut++) yield { from: edge(cut), to: edge(cut + 1) };
  }
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export async function renderDensity(
  picture: DensityPicture,
  size: Size,
  order: Order,
): Promise<Rows> {
  const { runner, needs, pieces, saver } = order;
  const orbits = { ...picture, color: null };
  const survey = (): Promise<SamplingMap> => runner.run({ kind: 'survey', picture, size });
  const causes = ['survey', orbits, size];
  saver?.retire(causes);
  const map = await (saver?.setUp(causes, survey, {
    always: saver.still,
    spare: !saver.still,
  }) ?? survey());
  const { draft, samples: asked } = picture.sampling;
  const samples = draft ? Math.min(asked, Math.ceil(DRAFT_STEPS / map.cost)) : asked;

  // The key leaves the number of samples out, so that a render with more can add to this one's.
  const hits = new RunningHistogram(saver, [
    { ...orbits, sampling: { ...picture.sampling, samples: 0 } },
    size,
    map,
  ]);
  await hits.resume(samples);
  const found = hits.samples;
  if (found > 0) {
    saver?.report(
      found / samples,
      `${compact.format(found)} of ${compact.format(samples)} samples`,
    );
    order.advance(found / samples);
  }

  // Sums are exact, so the cut may suit the threads without changing a byte.
  const jobSteps = Math.max(
    JOB_STEPS * (runner.grain ?? 1),
    STEPS_PER_ENTRY * histogramLength(picture, size),
  );
  const together = Math.min(pieces, runner.threads);
  const jobs = together * Math.ceil(((samples - found) * map.cost) / jobSteps / together);
  const plot = async (range: SampleRange): Promise<void> => {
    hits.add(range, (await runner.run({ kind: 'plot', picture, size, map, range })).histogram);
    if (hits.samples < samples) hits.checkpoint();
  };
  const ranges = rangesOf(hits.missing(samples), jobs);
  for await (const [{ from, to }] of inOrder(ranges, () => 2 * runner.threads, plot)) {
    order.advance(
      (to - from) / samples,
      `${compact.format(to)}/${compact.format(samples)} samples`,
    );
  }

  const density = await hits.total();
  toDensity(density, picture, size, map.mass / samples);
  if (!density.some((value) => value > 0)) {
    order.note(
      'no orbit reached the view, so the picture is black. Check view and sampling, or raise samples',
    );
  }
  const colors =
    colorsIn(needs).length > 0
      ? await runner.run({
          kind: 'develop',
          picture,
          size,
          density,
          needs,
          into: sharedRows(size, needs),
        })
      : {};
  return needs.includes('numbers') ? { ...colors, numbers: density } : colors;
}
