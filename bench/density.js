import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { loadScene } from '../dist/node/load.js';
import { toNumber } from '../dist/numeric/wide.js';
import { frameAt } from '../dist/timeline/frame-at.js';
import { BACKENDS, numbersOn } from './in-thread.js';
import {
  command,
  fromRoot,
  growthRow,
  peakMegabytes,
  race,
  sceneFile,
  speedRow,
  timed,
} from './measure.js';
import { plainDensity } from './plain-density.js';

const SIZE = { width: 512, height: 512 };
const WHOLE = { ...SIZE, center: [-0.5, 0], zoom: 4 / 3, iterations: 1000 };
export const ZOOMED = { ...WHOLE, center: [-0.0443594, -0.986749] };

export function sceneOf({ width, height, center, zoom, iterations }, sampling) {
  return {
    mode: 'buddhabrot',
    size: `${width}x${height}`,
    iterations,
    view: { center, zoom },
    sampling,
  };
}

/** The shipped scene, at the benchmark's size and unturned, and the same as the baseline takes it. */
function buddhalog() {
  const path = fromRoot('scenes/buddhalog.yaml');
  const { view, dynamics } = frameAt(loadScene(path), 0).pictures[0].value;
  const center = [Number(view.center.re), Number(view.center.im)];
  const plain = {
    ...SIZE,
    lambda: true,
    center,
    zoom: toNumber(view.zoom),
    iterations: dynamics.iterations,
  };
  return { plain, shipped: parse(readFileSync(path, 'utf8')) };
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

export const meanSquare = (a, b) =>
  a.reduce((sum, value, n) => sum + (value - b[n]) ** 2, 0) / a.length;

/** noise² × seconds, the reciprocal of efficiency, from two seeds. */
async function wastage(densityOf) {
  const [a, b] = [await timed(() => densityOf(1)), await timed(() => densityOf(2))];
  const noise = meanSquare(a.value, b.value);
  const seconds = (a.seconds + b.seconds) / 2;
  return { noise, seconds, product: noise * seconds, mean: (mean(a.value) + mean(b.value)) / 2 };
}

const PLAIN_SAMPLES = 4e7;

export async function* density() {
  const renderers = await Promise.all(BACKENDS.map(numbersOn));
  const log = buddhalog();
  for (const [work, view, samples, targets] of [
    ['whole Buddhabrot, 1,000 iterations', WHOLE, 4e7, { wasm: 12, native: 20 }],
    [
      'whole Buddhabrot, 20,000 iterations',
      { ...WHOLE, iterations: 20_000 },
      2e7,
      { wasm: 25, native: 25 },
    ],
    ['Buddhabrot at zoom 80', { ...ZOOMED, zoom: 80 }, 6e7, { wasm: 30, native: 30 }],
    ['Buddhabrot at zoom 1000', { ...ZOOMED, zoom: 1000 }, 6e7, { wasm: 100, native: 100 }],
    ['buddhalog.yaml', log.plain, 6e7, { wasm: 20, native: 20 }],
  ]) {
    const base = view.lambda ? log.shipped : {};
    const plainSamples = view.iterations > 5000 ? PLAIN_SAMPLES / 5 : PLAIN_SAMPLES;
    const plain = await wastage((seed) => plainDensity(view, plainSamples, seed));
    for (const [n, backend] of BACKENDS.entries()) {
      const densityOf = (sampling) =>
        renderers[n]({ ...base, ...sceneOf(view, { ...base.sampling, ...sampling }) });
      // Compiles the kernels.
      await densityOf({ samples: 1000 });
      const ours = await wastage((seed) => densityOf({ samples, seed }));
      if (Math.abs(ours.mean / plain.mean - 1) > 0.25)
        throw new Error(`${work}: the densities differ`);
      const row = speedRow(
        `${work}, ${backend}, against the plain sampler`,
        plain.product,
        ours.product,
        targets[backend],
        'noise²·s',
      );
      yield row;
      if (!view.lambda) continue;
      const seconds = (plain.seconds * 1e11) / plainSamples;
      yield speedRow(
        'the same, time to the noise of 10¹¹ uniform samples, extrapolated',
        seconds,
        seconds / row.ratio,
        targets[backend],
      );
    }
  }

  const render = (samples, ...options) => [
    sceneFile(sceneOf(WHOLE, { samples })),
    '-o',
    'density.npy',
    '--backend',
    'cpu',
    ...options,
  ];
  const on = (threads) => () => command(...render(3e8, '--threads', threads));
  const [one, two] = await race(1, on('1'), on('2'));
  yield speedRow(
    'Buddhabrot, whole command, two threads against one',
    one.seconds,
    two.seconds,
    1.8,
  );

  const [few, many] = [peakMegabytes(...render(4e7)), peakMegabytes(...render(4e8))];
  yield growthRow('peak memory at ten times the samples', few, many, 1.1, 'MB');
}
