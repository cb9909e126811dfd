/** One frame: its pictures, their cross-fade, then its motion blur, glow and captions. */
import { WITH_ALPHA } from '../../color/image.js';
import type { Rendered } from '../../output/sink.js';
import { flowOf } from '../../render/motion-blur.js';
import { joined } from '../../timeline/captions.js';
import { strongestOf } from '../../timeline/motions.js';
import type { Frame, Weighted } from '../../timeline/frame.js';
import { hasEffects, type Effects } from '../jobs/job.js';
import { colorsIn, planesFor, recycle, sharedRows, type Rows } from '../jobs/rows.js';
import type { Order } from '../jobs/runner.js';
import type { FramePlan } from './plan.js';
import { rendererOf } from './renderers.js';

/** A cross-fade of more pictures is summed in batches, so that its memory does not grow with them. */
const PICTURES_AT_ONCE = 8;

/** One of a frame's pictures, and how to render it. */
export interface FramePart {
  readonly weight: number;
  render(order: Order): Promise<Rows>;
  /** The same with effects, if one job can do both. */
  readonly renderFinished?: (order: Order, effects: Effects) => Promise<Rows>;
}

/**
 * Cross-fades the pictures, blurs them if the camera moves, and adds the glow and the captions. Numbers do not
 * mix, so they are those of the strongest picture, and are never blurred.
 */
export async function composite(
  { shutter, size, glow, captions, pictures }: Frame,
  parts: readonly FramePart[],
  order: Order,
): Promise<Rows> {
  const needs = colorsIn(order.needs);
  const { iterations } = strongestOf(pictures).dynamics;
  const effects = {
    flow: shutter && flowOf(shutter, size),
    glow,
    captions: captions?.map((caption) => joined(caption, iterations)),
  };
  const strongest = strongestOf(parts.map((value) => ({ weight: value.weight, value })));
  const isAlone = parts.length === 1;
  if (needs.length === 0 || (isAlone && !hasEffects(effects))) return strongest.render(order);
  if (isAlone && strongest.renderFinished) return strongest.renderFinished(order, effects);
  const advance = (share: number, detail?: string): void =>
    order.advance(share / parts.length, detail);
  const form = planesFor(needs) === WITH_ALPHA ? 'lightAndAlpha' : 'light';
  let numbers: Rows['numbers'];
  async function lightOf(part: FramePart): Promise<Weighted<Float32Array>> {
    const wanted = order.needs.filter((need) => need === 'numbers' && part === strongest);
    const rows = await part.render({ ...order, needs: [form, ...wanted], advance });
    numbers ??= rows.numbers;
    return { weight: part.weight, value: rows[form]! };
  }
  let sum: Rows = {};
  for (let first = 0; first < parts.length; first += PICTURES_AT_ONCE) {
    const batch = await Promise.all(parts.slice(first, first + PICTURES_AT_ONCE).map(lightOf));
    const images = first > 0 ? [{ weight: 1, value: sum[form]! }, ...batch] : batch;
    const isLast = first + PICTURES_AT_ONCE >= parts.length;
    const result = isLast ? { ...effects, needs } : { needs: [form] as const };
    const into = sharedRows(size, result.needs);
    sum = await order.runner.run({ kind: 'finish', size, pictures: images, ...result, into });
    for (const { value } of images) recycle(value);
  }
  return { ...sum, numbers };
}

/** `key` is what to save the frame under, if it is to be saved whole. */
export async function renderFrame(
  frame: Frame,
  plan: FramePlan | undefined,
  key: string | undefined,
  order: Order,
): Promise<Rendered> {
  const parts = frame.pictures.map(({ weight, value }, index) => ({
    weight,
    render: (asked: Order) =>
      plan?.reuse?.render(asked) ??
      rendererOf(value).render(value, frame, asked, plan?.references[index]),
    renderFinished: plan?.reuse?.render,
  }));
  const render = (): Promise<Rows> => composite(frame, parts, order);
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
