/** Finds how quickly a zoom may go before its brightness pumps, from a tiny render of it. */
import { renderFrames } from '../../clip/frames.js';
import { select } from '../../clip/selection.js';
import type { Runner } from '../../engine/runner.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { parseScene } from '../../timeline/load.js';

const SIZE = '48x28';
const FRAMES_AN_OCTAVE = 3;
const FRAMES_A_DECADE = FRAMES_AN_OCTAVE * Math.log2(10);
/** A frame's mean luma may change by this many levels of 255 in this time. */
const SWING = { levels: 26, seconds: 1 / 3 };
const LUMA = [0.2126, 0.7152, 0.0722];

/** The mean luma of a steady zoom from 1 to `end`, `FRAMES_AN_OCTAVE` times in each octave. */
export async function lumasOf(
  keys: object,
  end: { readonly zoom: string; readonly rotate: number },
  runner: Runner,
  onDepth: (depth: number) => void,
): Promise<number[]> {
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
  return lumas;
}

/** The top speed between two depths, in doublings a second. */
export function fastestBetween(lumas: readonly number[], from: number, to: number): number {
  const part = lumas.slice(Math.floor(from * FRAMES_A_DECADE), Math.ceil(to * FRAMES_A_DECADE) + 1);
  let before = 0;
  for (let frames = 1; frames < part.length; frames++) {
    const swing = part
      .slice(frames)
      .reduce((most, luma, n) => Math.max(most, Math.abs(luma - part[n]!)), before);
    if (swing > SWING.levels) {
      const allowed = frames - (swing - SWING.levels) / (swing - before);
      return allowed / FRAMES_AN_OCTAVE / SWING.seconds;
    }
    before = swing;
  }
  return Infinity;
}
