/** Tells the user when the samples that the noise calls for will take long. */
import type { RenderContext } from '../../engine/node.js';
import { pow } from '../../numeric/pow.js';
import { scaled } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { now } from '../../runtime/runtime.js';
import { Exposure, mostSamplesAt, tellIfLong } from '../exposure.js';
import { JOB_STEPS, type DensityWork } from '../jobs.js';

/** The most pictures that are tried. */
const TRIALS = 5;
/** A trial has at most this many pixels, and about this much work. */
const TRIAL = { pixels: 2 ** 17, steps: JOB_STEPS };
/** A clip with less `roughWork` than this takes seconds, and is not worth the trials. */
const WORTH_TRYING = 1e9;

/** The least samples, with an allowance for what makes a picture need many more. */
const roughWork = ({ picture: { sampling, view, dynamics } }: DensityWork): number =>
  sampling.samples * Math.max(1, toNumber(view.zoom) / 16, dynamics.iterations / 10_000);

/** The seconds that a picture will take, from a small and short exposure of it. */
async function secondsFor({ picture, size }: DensityWork, context: RenderContext): Promise<number> {
  const pixels = size.width * size.height;
  const small = scaled(size, Math.min(1, Math.sqrt(TRIAL.pixels / pixels)));
  const map = await context.run({ kind: 'survey', picture, size });
  const samples = Math.ceil(Math.min(picture.sampling.samples, TRIAL.steps / map.cost));
  const trial = { ...picture, sampling: { ...picture.sampling, samples } };
  const exposure = new Exposure({ picture: trial, size: small, map });
  const started = now();
  const needed = await exposure.estimate(context);
  const scaledUp = (needed * pixels) / (small.width * small.height);
  const total = Math.max(picture.sampling.samples, Math.min(mostSamplesAt(size), scaledUp));
  return ((now() - started) * total) / exposure.samples;
}

/** `works` are a clip's distinct exposures, in order. A few are tried, and the others' times interpolated. */
export async function forecast(
  works: readonly DensityWork[],
  context: RenderContext,
): Promise<void> {
  const aimed = works.filter(({ picture: { sampling } }) => sampling.noise !== null);
  if (aimed.reduce((sum, work) => sum + roughWork(work), 0) < WORTH_TRYING) return;
  const count = Math.min(TRIALS, aimed.length);
  const step = (aimed.length - 1) / Math.max(1, count - 1);
  const times: number[] = [];
  for (let n = 0; n < count; n++) {
    context.advance(0, 'measuring the noise');
    times.push(await secondsFor(aimed[Math.round(n * step)]!, context));
  }
  context.advance(0);
  const seconds = aimed.reduce((sum, _, n) => {
    const place = step > 0 ? n / step : 0;
    const before = times[Math.floor(place)]!;
    const after = times[Math.floor(place) + 1] ?? before;
    return sum + before * pow(after / before, place % 1);
  }, 0);
  tellIfLong(seconds, context);
}
