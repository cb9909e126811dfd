import type { DensityPicture } from '../../density/picture.js';
import type { Frame } from '../../timeline/frame.js';
import { colorsIn, recycle, type FrameBuffer } from '../jobs/frame-buffer.js';
import type { Renderer } from '../jobs/renderer.js';
import type { RenderContext } from '../jobs/runner.js';
import { develop } from './develop.js';
import { expose } from './expose.js';
import { renderAmongNeighbors } from './neighbors.js';

async function render(
  picture: DensityPicture,
  frame: Frame,
  context: RenderContext,
): Promise<FrameBuffer> {
  if (frame.neighbors && colorsIn(context.needs).length > 0)
    return renderAmongNeighbors(picture, frame, context);
  const clampsFireflies = frame.clampsFireflies && !context.needs.includes('numbers');
  const { film, heaviest, numbers } = await expose(picture, frame, context, clampsFireflies);
  const colors = await develop({ picture, size: frame.size, hits: film, heaviest }, context);
  recycle(film);
  return { ...colors, ...(numbers && { numbers }) };
}

export const densityRenderer: Renderer<DensityPicture> = {
  savesStills: true,
  render,
  // The frame's size does not bound a survey's time.
  mostWork: () => Infinity,
};
