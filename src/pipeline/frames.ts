/** Frames to jobs, and their results back to frames. */
import { crossFade } from '../color/cross-fade.js';
import type { Rendered } from '../output/sink.js';
import { flowOf } from '../render/motion-blur.js';
import type { Frame } from '../timeline/frame.js';
import { renderDensity } from './density.js';
import { inOrder } from './in-order.js';
import { blankRows, colorsIn, discardRows, type Needs, type Rows } from './job.js';
import { causesIn, planFrames, type FramePlan } from './plan.js';
import { gpuRuleOf } from './references.js';
import type { Order, Runner } from './runner.js';
import { Saver } from './saved/saver.js';
import type { Store } from './saved/store.js';
import { spansOf, type Span } from './spans.js';
import { renderTiles } from './tiles.js';

function renderPicture(
  frame: Frame,
  layer: number,
  plan: FramePlan | undefined,
  order: Order,
): Promise<Rows> {
  const picture = frame.layers[layer]!.value;
  return picture.mode === 'escape'
    ? renderTiles(picture, frame, plan?.references[layer], order)
    : renderDensity(picture, frame.size, order);
}

/** Numbers of different pictures do not mix, so a cross-fade has those of its strongest. */
async function renderLayers(
  frame: Frame,
  plan: FramePlan | undefined,
  order: Order,
): Promise<Rows> {
  const { layers, size } = frame;
  if (layers.length === 1) return renderPicture(frame, 0, plan, order);
  const colors = colorsIn(order.needs);
  const strongest = layers.reduce((a, b) => (b.weight > a.weight ? b : a));
  const wanted = colors.length > 0 ? layers : [strongest];
  const rendered = await Promise.all(
    wanted.map(async (layer) => {
      const needs = order.needs.filter((need) => need === 'numbers' && layer === strongest);
      if (colors.length > 0) needs.push('rgb16');
      const advance = (share: number): void => order.advance(share / wanted.length);
      return {
        weight: layer.weight,
        ...(await renderPicture(frame, layers.indexOf(layer), plan, { ...order, needs, advance })),
      };
    }),
  );
  const images = rendered.map(({ weight, rgb16 }) => ({ weight, value: rgb16! }));
  const { rgb8, rgb16 } = blankRows(size.width * size.height, colors);
  return {
    rgb8: rgb8 && crossFade(images, rgb8),
    rgb16: rgb16 && crossFade(images, rgb16),
    numbers: rendered.find(({ numbers }) => numbers)?.numbers,
  };
}

/** Numbers stay those of the frame's own instant. */
export async function withMotionBlur(
  { shutter, size }: Frame,
  order: Order,
  render: (order: Order) => Promise<Rows>,
): Promise<Rows> {
  const needs = colorsIn(order.needs);
  const flow = shutter && needs.length > 0 && flowOf(shutter, size);
  if (!flow) return render(order);
  const rest = order.needs.filter((need) => need === 'numbers');
  const { rgb16, numbers } = await render({ ...order, needs: ['rgb16', ...rest] });
  const colors = await order.runner.run({ kind: 'blur', size, image: rgb16!, flow, needs });
  discardRows({ rgb16 });
  return { ...colors, numbers };
}

/** `key` is what to save the frame under, if it is to be saved whole. */
async function renderFrame(
  frame: Frame,
  plan: FramePlan | undefined,
  key: string | undefined,
  order: Order,
): Promise<Rendered> {
  const sharp = (asked: Order): Promise<Rows> =>
    plan?.reuse?.render(asked) ?? renderLayers(frame, plan, asked);
  const render = (): Promise<Rows> => withMotionBlur(frame, order, sharp);
  const { numbers: data, ...colors } = await (order.saver && key
    ? order.saver.frame(key, render, () => order.advance(1))
    : render());
  if (!data) return colors;
  const { width, height } = frame.size;
  const planes = data.length / (width * height);
  return {
    ...colors,
    numbers: { data, shape: planes > 1 ? [height, width, planes] : [height, width] },
  };
}

export interface Sequence {
  readonly count: number;
  frame(index: number): Frame;
  readonly needs: Needs;
  /** Whether zooms may be built from samples that their frames share. */
  readonly reuse?: boolean;
}

export interface Listener {
  /** The number of frames done, with a fraction. */
  progress?(done: number, detail?: string): void;
  note?(message: string): void;
}

/** Each frame's key. Claims those that are saved before any work, lest that work evict them. */
function claimFrames(
  { count, needs }: Sequence,
  { first, frames, digests }: Span,
  plans: ReadonlyMap<number, FramePlan>,
  store: Store,
  listener: Listener,
): string[] {
  // A density still is saved as its histogram, which serves any colors.
  if (count === 1 && frames[0]!.layers.every(({ value }) => value.mode !== 'escape')) return [];
  const keys = digests.map((digest, index) =>
    store.keyOf('frame', digest, needs.toSorted(), causesIn(plans.get(index))),
  );
  const found = [...keys.keys()].filter((index) => store.claim(keys[index]!));
  for (const index of found) plans.get(index)?.reuse?.skip();
  if (found.length > 0) {
    const among =
      frames.length === count ? `${count} frames` : `the ${frames.length} from frame ${first} on`;
    const amount = count === 1 ? 'the whole picture' : `${found.length} of ${among}`;
    listener.note?.(`resuming: found ${amount}`);
  }
  return keys;
}

/** Jobs differ in cost, so a short render is cut into this many for each thread. */
const JOBS_PER_THREAD = 16;
/** Frames are started ahead until each thread has this many pixels to work on. */
const PIXELS_AHEAD = 2 ** 21;

/** The sequence's frames, in order. Only with a `store` is any work saved or found. */
export async function* renderFrames(
  sequence: Sequence,
  runner: Runner,
  listener: Listener = {},
  store?: Store,
): AsyncGenerator<Rendered> {
  const { count, needs } = sequence;
  const { width, height } = sequence.frame(0).size;
  const ahead = (): number =>
    1 + Math.ceil(runner.threads * Math.min(2, PIXELS_AHEAD / (width * height)));
  let done = 0;
  const order: Order = {
    runner,
    needs,
    pieces: Math.ceil((JOBS_PER_THREAD * runner.threads) / count),
    advance(share, detail) {
      done += share;
      // The rounding keeps a sum of shares from ending just short of a whole frame.
      listener.progress?.(
        Math.round(done * 1e6) / 1e6,
        count === 1 || share === 0 ? detail : undefined,
      );
    },
    note: (message) => listener.note?.(message),
  };
  // Numbers are those of pixel centers, which only an exact frame has.
  const mayReuse = sequence.reuse === true && !needs.includes('numbers');
  const gpuPerturbs = await gpuRuleOf(runner);
  const tell = (detail?: string): void => order.advance(0, detail);
  for await (const span of spansOf(sequence, store !== undefined, tell)) {
    const plans = planFrames(span.frames, mayReuse, gpuPerturbs);
    const keys = store ? claimFrames(sequence, span, plans, store, listener) : [];
    const frames = inOrder(span.frames.entries(), ahead, ([index, frame]) => {
      const plan = plans.get(index);
      plans.delete(index);
      const saver = store && new Saver(store, count === 1, (message) => order.note(message));
      return renderFrame(frame, plan, keys[index], { ...order, saver });
    });
    for await (const [, rendered] of frames) yield rendered;
  }
}
