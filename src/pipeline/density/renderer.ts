import type { DensityPicture, Frame } from '../../timeline/frame.js';
import type { Renderer } from '../jobs/renderer.js';
import { colorsIn, recycle, type Rows } from '../jobs/rows.js';
import type { Order } from '../jobs/runner.js';
import { develop } from './develop.js';
import { expose } from './expose.js';
import { renderAmongNeighbors } from './neighbors.js';

async function render(picture: DensityPicture, frame: Frame, order: Order): Promise<Rows> {
  if (frame.neighbors && colorsIn(order.needs).length > 0)
    return renderAmongNeighbors(picture, frame, order);
  const isTamed = frame.isTamed && !order.needs.includes('numbers');
  const { film, heaviest, numbers } = await expose(picture, frame, order, isTamed);
  const colors = await develop({ picture, size: frame.size, hits: film, heaviest }, order);
  recycle(film);
  return { ...colors, ...(numbers && { numbers }) };
}

export const densityRenderer: Renderer<DensityPicture> = {
  savesStills: true,
  render,
  // The frame's size does not bound a survey's time.
  mostWork: () => Infinity,
};
