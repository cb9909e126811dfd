// How default dives look: whether their detail keeps its colors, and whether their brightness holds.
import { join } from 'node:path';
import { createRenderer, loadScene } from '../dist/index.js';
import { command, growthRow, scratch } from './measure.js';

const DEPTHS = [30, 40, 50, 65, 80, 100, 130, 170, 220, 300];
const MOMENTS = [0.1, 0.3, 0.5, 0.7, 0.85];
const PLAIN = { size: '480x270', set: { 'color.shade': 0, 'motion-blur': 0 } };
/** Detail lies within this many pixels of the set. */
const NEAR = 0.25;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The variance of some pixels' levels, averaged over the channels. */
function varianceOf({ data }, pixels) {
  const variances = [0, 1, 2].map((channel) => {
    const levels = pixels.map((pixel) => data[3 * pixel + channel]);
    const middle = mean(levels);
    return mean(levels.map((level) => (level - middle) ** 2));
  });
  return mean(variances);
}

/** For each moment: the variance of the detail's colors at `antialias` 1 and 3. */
export async function detailOf(renderer, path) {
  const sceneWith = (set) => loadScene(path, { ...PLAIN, set: { ...PLAIN.set, ...set } });
  const distances = await sceneWith({ 'color.by': 'distance' });
  const scenes = await Promise.all([1, 3].map((antialias) => sceneWith({ antialias })));
  const moments = [];
  for (const share of MOMENTS) {
    const at = share * distances.duration;
    const { data } = await renderer.renderFrame(distances, { at, format: 'numbers' });
    const pixels = [...data.keys()].filter((pixel) => data[pixel] < NEAR);
    const frames = await Promise.all(scenes.map((scene) => renderer.renderFrame(scene, { at })));
    const [rough, fine] = frames.map((frame) => varianceOf(frame, pixels));
    moments.push({ contrast: fine / rough, spread: Math.sqrt(fine) });
  }
  return moments;
}

/** The mean luma of each frame, of a small render at the scene's own frame rate. */
export async function lumasOf(renderer, path) {
  const scene = await loadScene(path, { size: '96x54' });
  const lumas = [];
  for await (const { data } of renderer.renderFrames(scene)) {
    let sum = 0;
    for (let n = 0; n < data.length; n += 3)
      sum += 0.2126 * data[n] + 0.7152 * data[n + 1] + 0.0722 * data[n + 2];
    lumas.push((3 * sum) / data.length);
  }
  return lumas;
}

const FRAMES_IN_A_THIRD = 10;

export function largestSwing(lumas) {
  return lumas.reduce((most, _, n) => {
    const near = lumas.slice(n, n + FRAMES_IN_A_THIRD + 1);
    return Math.max(most, Math.max(...near) - Math.min(...near));
  }, 0);
}

export async function* dives() {
  const renderer = createRenderer({ backend: 'cpu' });
  const details = [];
  let swing = 0;
  try {
    for (const [n, depth] of DEPTHS.entries()) {
      command('new', `look-${depth}`, '--dive', `1e${depth}`, '--seed', String(n + 1));
      const path = join(scratch, `look-${depth}.yaml`);
      details.push(...(await detailOf(renderer, path)));
      swing = Math.max(swing, largestSwing(await lumasOf(renderer, path)));
    }
  } finally {
    await renderer.close();
  }
  const of = `${DEPTHS.length} dives`;
  const contrast = mean(details.map(({ contrast }) => contrast));
  const spread = mean(details.map(({ spread }) => spread));
  const atLeast = (work, baseline, ours, least, unit) => ({
    work,
    baseline,
    ours,
    ratio: ours / baseline,
    atLeast: least,
    unit,
  });
  yield atLeast(`the contrast that detail keeps in ${of}`, 1, contrast, 0.35, '');
  yield atLeast("the spread of that detail's colors, against 15 levels", 15, spread, 1, 'levels');
  const work = `the largest change of luma within a third of a second in ${of}, against 30 levels`;
  yield growthRow(work, 30, swing, 1, 'levels');
}
