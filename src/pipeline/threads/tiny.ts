/** Tells the renders that would be over before threads had started. */
import { rendererOf } from '../clip/renderers.js';
import type { Selection } from '../clip/selection.js';

/** In multiplications, if no point escapes: a few tenths of a second, and mostly a hundredth of that. */
const MOST_WORK = 1e9;
const MOST_FRAMES = 32;

export function isTiny(selection: Selection): boolean {
  if (selection.count > MOST_FRAMES) return false;
  let work = 0;
  for (let index = 0; index < selection.count && work <= MOST_WORK; index++) {
    const frame = selection.frame(index);
    for (const { value } of frame.pictures) work += rendererOf(value).mostWork(value, frame);
  }
  return work <= MOST_WORK;
}
