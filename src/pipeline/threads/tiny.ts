/** Tells the renders that would be over before threads had started. */
import { weightOf } from '../../formula/weight.js';
import { needsPerturbation } from '../../timeline/depth.js';
import type { Frame, Picture } from '../../timeline/frame.js';
import type { Selection } from '../clip/selection.js';

/** In multiplications, if no point escapes: a few tenths of a second, and mostly a hundredth of that. */
const MOST_WORK = 1e9;
const MOST_FRAMES = 32;
const MOST_SAMPLES_OF_AUTO = 16;
/** What a sample costs besides its orbit, and a step besides its formula. */
const [SAMPLE_WORK, STEP_WORK] = [200, 2];

function workOf(picture: Picture, { size, antialias }: Frame): number {
  // A density's survey, and a reference orbit, take a time that the frame's size does not bound.
  if (picture.mode !== 'escape' || needsPerturbation(picture, size)) return Infinity;
  const { maps, iterations } = picture.dynamics;
  const step = maps.reduce((sum, { value }) => sum + weightOf(value), STEP_WORK);
  const samples = antialias === 'auto' ? MOST_SAMPLES_OF_AUTO : antialias ** 2;
  // Antialiasing looks one pixel past each edge.
  return (size.width + 2) * (size.height + 2) * samples * (SAMPLE_WORK + iterations * step);
}

export function isTiny(selection: Selection): boolean {
  if (selection.count > MOST_FRAMES) return false;
  let work = 0;
  for (let index = 0; index < selection.count && work <= MOST_WORK; index++) {
    const frame = selection.frame(index);
    for (const { value } of frame.pictures) work += workOf(value, frame);
  }
  return work <= MOST_WORK;
}
