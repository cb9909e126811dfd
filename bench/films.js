// What shots and marks cost.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { growthRow, MAIN, peakMegabytes, scenePath, scratch } from './measure.js';
import { quickest, THREADS } from './whole.js';

function written(name, scene) {
  const path = join(scratch, `${name}.yaml`);
  writeFileSync(path, JSON.stringify(scene));
  return path;
}

const timesOf = async (rounds, ...paths) =>
  (await quickest(rounds, ...paths.map((path) => [MAIN, [path]]))).map(({ seconds }) => seconds);

async function* shots({ rounds }) {
  const paths = ['zoom', 'julia', 'power-sweep'].map(scenePath);
  const film = written('film', {
    shots: paths.map((path, n) => ({ extends: path, transition: n ? { dissolve: '1s' } : 'cut' })),
  });
  const [ours, ...alone] = await timesOf(rounds, film, ...paths);
  const sum = alone.reduce((so, seconds) => so + seconds);
  yield growthRow('time of a film of three shots, against those alone', sum, ours, 1.1, 's');
}

async function* marks({ rounds }) {
  // Each mark is ten times nearer to the zoom's target than the last, so some are always in view.
  const markAt = (n) => ({
    point: `-0.785131154195369512 + 0.141311084231999791i + 0.5 * 10^(-${n}) * exp(${2 * n}i)`,
    label: `mark ${n}`,
  });
  const marked = written('marked', {
    extends: scenePath('zoom'),
    axes: true,
    marks: Object.fromEntries(Array.from({ length: 10 }, (_, n) => [`m${n}`, markAt(n)])),
  });
  const [bare, ours] = await timesOf(rounds, scenePath('zoom'), marked);
  const work = 'time of zoom.yaml with axes and ten labeled marks, against none';
  yield growthRow(work, bare, ours, 1.15, 's');
}

function* manyShots() {
  const shotAt = (n) => ({
    duration: '1s',
    transition: n ? { dissolve: '0.2s' } : 'cut',
    view: { center: `-0.7756 + ${0.1364 + n * 1e-6}i`, zoom: 100 },
    keyframes: [{ at: '100%', view: { zoom: 400 } }],
  });
  const peakOf = (length) =>
    peakMegabytes(
      written('many', { size: '360p', shots: Array.from({ length }, (_, n) => shotAt(n)) }),
      `--threads=${THREADS}`,
    );
  // The first run compiles the kernels.
  peakOf(2);
  yield growthRow('peak memory with 100 shots, against 10', peakOf(10), peakOf(100), 1.2, 'MB');
}

export const FILMS = { shots, marks, 'many-shots': manyShots };
