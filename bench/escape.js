import { numbersOn } from './in-thread.js';
import { command, race, sceneFile } from './measure.js';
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

export async function* escape() {
  const numbers = await numbersOn('wasm');
  for (const [work, view, atLeast] of [
    ['1280×720 counts at zoom 1e8, against the plain loop', DEEP, 6],
    ['3000×2500 counts of the whole set, against the plain loop', WHOLE, 4],
    ['640×360 counts at power 2.5, against the plain loop', POWER, 4],
  ]) {
    const [plain, ours] = await race(
      3,
      () => plainCounts(view),
      () => numbers(sceneOf(view)),
    );
    const agreement =
      plain.value.filter((count, n) => count === ours.value[n]).length / plain.value.length;
    if (agreement < (view.power === 2 ? 1 : 0.995)) throw new Error(`${work}: the counts differ`);
    yield {
      work,
      ratio: plain.seconds / ours.seconds,
      atLeast,
      baseline: plain.seconds,
      ours: ours.seconds,
      unit: 's',
    };
  }

  const scene = sceneFile(sceneOf({ ...DEEP, width: 3840, height: 2160 }));
  const on = (threads) => () =>
    command(scene, '-o', 'counts.npy', '--backend', 'wasm', '--threads', threads);
  const [one, two] = await race(2, on('1'), on('2'));
  const work = '3840×2160 counts, whole command, two threads against one';
  yield {
    work,
    ratio: one.seconds / two.seconds,
    atLeast: 1.8,
    baseline: one.seconds,
    ours: two.seconds,
    unit: 's',
  };
}
