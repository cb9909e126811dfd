/** One frame: its pictures, their cross-fade, then its motion blur. */
import { crossFade } from '../color/cross-fade.js';
import type { Rendered } from '../output/sink.js';
import { flowOf } from '../render/motion-blur.js';
import { strongestOf } from '../timeline/frame-at.js';
import type { Frame } from '../timeline/frame.js';
import { renderDensity } from './density.js';
import type { FramePlan } from './plan.js';
import { blankRows, colorsIn, discardRows, type Rows } from './rows.js';
import type { Order } from './runner.js';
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
  const strongest = strongestOf(layers);
  const wanted = layers.filter(({ value }) => colors.length > 0 || value === strongest);
  const rendered = await Promise.all(
    wanted.map(async (layer) => {
      const needs = order.needs.filter((need) => need === 'numbers' && layer.value === strongest);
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

/** Blurs the colors that `render` gives, if the camera moves. Numbers are never blurred. */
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
export async function renderFrame(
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
