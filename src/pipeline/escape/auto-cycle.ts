/** Probes a clip's counts for `cycle: auto`, and gives its frames the curve that is fitted to them. */
import { fitOf, type CountSample } from '../../escape/color/fit.js';
import { methodOf } from '../../escape/method.js';
import { wantsFit, type Fit } from '../../escape/picture.js';
import { shorterSide } from '../../numeric/size.js';
import type { Frame } from '../../timeline/frame.js';
import { inOrder } from '../async/in-order.js';
import { nodeOf, type NodeKind } from '../graph/node.js';
import type { RenderContext } from '../jobs/runner.js';
import { digestOf } from '../saved/keys.js';
import { withEnoughIterations } from './auto-iterations.js';
import { referencePlanner } from './references.js';

/** The distance from a probed point to its neighbor, as a share of the shorter side: one pixel at 720p. */
const NEIGHBOR = 1 / 720;
const POINTS = Int32Array.from({ length: 512 }, (_, n) => n);

/** What a frame's counts depend on. */
const placeOf = ({ pictures, size }: Frame): string =>
  digestOf([size, pictures.map(({ value }) => [wantsFit(value), value.dynamics, value.view])]);

async function fitTo(fitting: readonly Frame[], context: RenderContext): Promise<Fit> {
  const places = new Map(fitting.map((frame) => [placeOf(frame), frame]));
  const { size } = fitting[0]!;
  const step = NEIGHBOR * shorterSide(size);
  const referenceFor = referencePlanner(() => false);
  const views = (await withEnoughIterations([...places.values()], context))
    .flatMap(({ pictures }) => pictures.map(({ value }) => value).filter(wantsFit))
    .map((picture) => ({ ...picture, color: { ...picture.color, by: 'smooth' as const } }))
    .map((picture) => ({ picture, shared: referenceFor(picture, size) }));
  async function sample({ picture, shared }: (typeof views)[number]): Promise<CountSample> {
    const job = {
      kind: 'iterationProbe',
      picture,
      size,
      method: methodOf(picture, size),
      points: POINTS,
      reference: await shared?.get(context),
    } as const;
    const [own, beside] = await Promise.all([
      context.runner.run<'iterationProbe'>(job),
      context.runner.run<'iterationProbe'>({ ...job, shift: [0.8 * step, 0.6 * step] }),
    ]);
    return { counts: own.counts, neighbors: beside.counts };
  }
  const samples: CountSample[] = [];
  for await (const [, taken] of inOrder(views, () => context.runner.threads, sample))
    samples.push(taken);
  return fitOf(samples);
}

const FIT: NodeKind<readonly Frame[], Fit, RenderContext> = {
  name: 'fit',
  identity: (fitting) => [...new Set(fitting.map(placeOf))],
  kept: 16,
  outlivesRender: true,
  compute: fitTo,
};

export async function withFits(
  frames: readonly Frame[],
  context: RenderContext,
): Promise<readonly Frame[]> {
  const fitting = frames.find((frame) => frame.fitting)?.fitting;
  if (!fitting) return frames;
  const fit = await context.evaluator.get(nodeOf(FIT, fitting), context);
  return frames.map((frame) => ({
    ...frame,
    fitting: undefined,
    pictures: frame.pictures.map(({ weight, value }) => ({
      weight,
      value: wantsFit(value) ? { ...value, color: { ...value.color, fit } } : value,
    })),
  }));
}
