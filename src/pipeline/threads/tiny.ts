/** Recognizes renders so small that they would finish before worker threads could start. */
import { rendererOf } from '../../clip/renderers.js';
import type { Selection } from '../../clip/selection.js';

/**
 * The most work, in multiplications if no point escapes. That takes a few tenths of a second at worst, and
 * usually a hundredth of that.
 */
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
