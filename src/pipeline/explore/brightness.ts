/** Measures a zoom's brightness, from a tiny render of it. */
import { renderFrames } from '../../clip/frames.js';
import { select } from '../../clip/selection.js';
import type { Runner } from '../../engine/runner.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { parseScene } from '../../timeline/load.js';

const SIZE = '48x28';
const FRAMES_A_DECADE = 12;
const LUMA = [0.2126, 0.7152, 0.0722];

/** A function that gives the mean luma at each depth of a zoom from 1 to `end`. A depth is log10 of the zoom. */
export async function lumaThrough(
  keys: object,
  end: { readonly zoom: string; readonly rotate: number },
  runner: Runner,
  onDepth: (depth: number) => void,
): Promise<(depth: number) => number> {
  const last = Math.round(log10Of(end.zoom) * FRAMES_A_DECADE);
  const keyframes = [{ at: last, view: end }];
  const clip = { ...keys, size: SIZE, antialias: 1, fps: 1, duration: last + 1, keyframes };
  const selection = select(parseScene(JSON.stringify(clip)), {});
  const lumas: number[] = [];
  for await (const { rgb8 } of renderFrames(
    { ...selection, formats: ['rgb8'], reuse: true },
    runner,
  )) {
    const sum = rgb8!.reduce((sum, level, n) => sum + level * LUMA[n % LUMA.length]!, 0);
    onDepth(lumas.length / FRAMES_A_DECADE);
    lumas.push((LUMA.length * sum) / rgb8!.length);
  }
  return (depth) => {
    const place = (last * depth) / log10Of(end.zoom);
    const frame = Math.min(last - 1, Math.floor(place));
    return lumas[frame]! + (place - frame) * (lumas[frame + 1]! - lumas[frame]!);
  };
}
