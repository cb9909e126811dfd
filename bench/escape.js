import { BACKENDS, fillerOn, numbersOn } from './in-thread.js';
import { command, race, sceneFile, speedRow } from './measure.js';
import { peakRate } from './peak.js';
import { plainCounts } from './plain.js';

export const SEAHORSE = [
  '-0.743643887037158704752191506114774',
  '0.131825904205311970493132056385139',
];

const DEEP = {
  width: 1280,
  height: 720,
  center: SEAHORSE,
  zoom: 1e8,
  iterations: 20_000,
  power: 2,
};
const WHOLE = {
  width: 3000,
  height: 2500,
  center: [-0.75, 0],
  zoom: 1.6,
  iterations: 1000,
  power: 2,
};
const POWER = {
  width: 640,
  height: 360,
  center: [-0.3, 0],
  zoom: 1.4,
  iterations: 1000,
  power: 2.5,
};

const sceneOf = ({ width, height, center, zoom, iterations, power }) => ({
  size: `${width}x${height}`,
  view: { center, zoom },
  iterations,
  power,
  bailout: 2,
  color: { by: 'iterations' },
});

const WORKS = [
  ['1280×720 counts at zoom 1e8', DEEP, { wasm: 6 }],
  ['3000×2500 counts of the whole set', WHOLE, { wasm: 4, native: 10 }],
  ['640×360 counts at power 2.5', POWER, { wasm: 4, native: 12 }],
];

export async function* escape() {
  const renderers = await Promise.all(BACKENDS.map(numbersOn));
  for (const [work, view, targets] of WORKS) {
    const contenders = renderers.map((numbers) => () => numbers(sceneOf(view)));
    const [plain, ...runs] = await race(3, () => plainCounts(view), ...contenders);
    for (const [n, backend] of BACKENDS.entries()) {
      const { value, seconds } = runs[n];
      const agreement =
        plain.value.filter((count, at) => count === value[at]).length / value.length;
      if (agreement < (view.power === 2 ? 1 : 0.995)) throw new Error(`${work}: the counts differ`);
      yield speedRow(
        `${work}, ${backend}, against the plain loop`,
        plain.seconds,
        seconds,
        targets[backend],
      );
      if (view !== DEEP || backend !== 'native') continue;
      const steps = value.reduce((sum, count) => sum + Math.min(count, view.iterations), 0);
      yield speedRow(
        "the same, against those steps at the processor's peak",
        steps / (await peakRate()),
        seconds,
        0.7,
      );
    }
  }

  // Touching 60 MB of new memory can take longer than these counts do, so they are also timed without.
  const [work, view, targets] = WORKS[1];
  const counts = new Float64Array(view.width * view.height).fill(1);
  for (const backend of BACKENDS) {
    const fill = await fillerOn(backend);
    const [plain, ours] = await race(
      4,
      () => plainCounts(view, counts),
      () => fill(sceneOf(view), counts),
    );
    yield speedRow(
      `${work}, ${backend}, both into memory already in use`,
      plain.seconds,
      ours.seconds,
      targets[backend],
    );
  }

  const scene = sceneFile(sceneOf({ ...DEEP, width: 3840, height: 2160 }));
  const on = (threads) => () =>
    command(scene, '-o', 'counts.npy', '--backend', 'wasm', '--threads', threads);
  const [one, two] = await race(2, on('1'), on('2'));
  yield speedRow(
    '3840×2160 counts, whole command, wasm, two threads against one',
    one.seconds,
    two.seconds,
    1.8,
  );
}
