import { needsPerturbation } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import { weightOf } from '../../formula/weight.js';
import type { Frame } from '../../timeline/frame.js';
import type { Renderer } from '../jobs/renderer.js';
import { renderTiles } from './tiles.js';

const MOST_SAMPLES_OF_AUTO = 16;
/** The overhead of a sample, apart from its orbit, and of a step, apart from its formula. */
const [SAMPLE_WORK, STEP_WORK] = [200, 2];

function mostWork(picture: EscapePicture, { size, antialias }: Frame): number {
  // A reference orbit takes a time that the frame's size does not bound.
  if (needsPerturbation(picture, size)) return Infinity;
  const { maps, iterations } = picture.dynamics;
  const step = maps.reduce((sum, { value }) => sum + weightOf(value), STEP_WORK);
  const samples = antialias === 'auto' ? MOST_SAMPLES_OF_AUTO : antialias ** 2;
  // Antialiasing looks one pixel past each edge.
  return (size.width + 2) * (size.height + 2) * samples * (SAMPLE_WORK + iterations * step);
}

export const escapeRenderer: Renderer<EscapePicture> = {
  savesStills: false,
  render: (picture, frame, context, reference) => renderTiles(picture, frame, reference, context),
  mostWork,
};
