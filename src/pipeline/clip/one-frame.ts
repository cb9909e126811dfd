/** One frame: its pictures, their cross-fade, then its motion blur, glow and captions. */
import { WITH_ALPHA } from '../../image/image.js';
import { flowOf } from '../../image/motion-blur.js';
import { strongestOf, type Weighted } from '../../numeric/weighted.js';
import type { Rendered } from '../../output/sink.js';
import { joined } from '../../timeline/describe.js';
import type { Frame } from '../../timeline/frame.js';
import {
  colorsIn,
  planesFor,
  recycle,
  sharedFrameBuffer,
  type FrameBuffer,
} from '../jobs/frame-buffer.js';
import { hasEffects, type Effects } from '../jobs/job.js';
import type { RenderContext } from '../jobs/runner.js';
import type { FramePlan } from './plan.js';
import { rendererOf } from './renderers.js';

/** A cross-fade is summed in batches of this many pictures, so that its memory stays bounded. */
const PICTURES_AT_ONCE = 8;

/** One of a frame's pictures, and how to render it. */
export interface FramePart {
  readonly weight: number;
  render(context: RenderContext): Promise<FrameBuffer>;
  /** Renders the picture and applies the effects, if one job can do both. */
  readonly renderFinished?: (context: RenderContext, effects: Effects) => Promise<FrameBuffer>;
}

/**
 * Cross-fades the pictures, blurs them if the camera moves, and adds the glow and the captions. Raw numbers
 * cannot be blended, so they come from the picture with the most weight, and are never blurred.
 */
export async function composite(
  { shutter, size, glow, captions, pictures }: Frame,
  parts: readonly FramePart[],
  context: RenderContext,
): Promise<FrameBuffer> {
  const needs = colorsIn(context.needs);
  const { iterations } = strongestOf(pictures).dynamics;
  const effects = {
    flow: shutter && flowOf(shutter, size),
    glow,
    captions: captions?.map((caption) => joined(caption, iterations)),
  };
  const strongest = strongestOf(parts.map((value) => ({ weight: value.weight, value })));
  const isAlone = parts.length === 1;
  if (needs.length === 0 || (isAlone && !hasEffects(effects))) return strongest.render(context);
  if (isAlone && strongest.renderFinished) return strongest.renderFinished(context, effects);
  const advance = (share: number, detail?: string): void =>
    context.advance(share / parts.length, detail);
  const form = planesFor(needs) === WITH_ALPHA ? 'lightAndAlpha' : 'light';
  let numbers: FrameBuffer['numbers'];
  async function lightOf(part: FramePart): Promise<Weighted<Float32Array>> {
    const wanted = context.needs.filter((need) => need === 'numbers' && part === strongest);
    const rows = await part.render({ ...context, needs: [form, ...wanted], advance });
    numbers ??= rows.numbers;
    return { weight: part.weight, value: rows[form]! };
  }
  let sum: FrameBuffer = {};
  for (let first = 0; first < parts.length; first += PICTURES_AT_ONCE) {
    const batch = await Promise.all(parts.slice(first, first + PICTURES_AT_ONCE).map(lightOf));
    const images = first > 0 ? [{ weight: 1, value: sum[form]! }, ...batch] : batch;
    const isLast = first + PICTURES_AT_ONCE >= parts.length;
    const result = isLast ? { ...effects, needs } : { needs: [form] as const };
    const into = sharedFrameBuffer(size, result.needs);
    sum = await context.runner.run({ kind: 'finish', size, pictures: images, ...result, into });
    for (const { value } of images) recycle(value);
  }
  return { ...sum, numbers };
}

/** `key` is what to save the frame under, if it is to be saved whole. */
export async function renderFrame(
  frame: Frame,
  plan: FramePlan | undefined,
  key: string | undefined,
  context: RenderContext,
): Promise<Rendered> {
  const parts = frame.pictures.map(({ weight, value }, index) => ({
    weight,
    render: (asked: RenderContext) =>
      plan?.reuse?.render(asked) ??
      rendererOf(value).render(value, frame, asked, plan?.references[index]),
    renderFinished: plan?.reuse?.render,
  }));
  const render = (): Promise<FrameBuffer> => composite(frame, parts, context);
  const { numbers: data, ...colors } = await (context.saver && key
    ? context.saver.frame(key, render, () => context.advance(1))
    : render());
  if (!data) return colors;
  const { width, height } = frame.size;
  const planes = data.length / (width * height);
  return {
    ...colors,
    numbers: { data, shape: planes > 1 ? [height, width, planes] : [height, width] },
  };
}
