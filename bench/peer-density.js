// Uniform sampling, against Hornwitser's renderer (https://github.com/Hornwitser/buddhabrot).
import { resolve } from 'node:path';
import { sceneOf } from './density.js';
import { command, execute, race, sceneFile } from './measure.js';

const [SIDE, ITERATIONS, THREADS, SAMPLES] = [1000, 1000, 2, 4e8];
const WINDOW = { re: [-2, 2], im: [-2, 2] };

/** The samples that the peer drew: it draws none in the boxes that it finds to be inside the set. */
function runPeer(program) {
  const options = {
    '-w': SIDE,
    '-h': SIDE,
    '-i': ITERATIONS,
    '-t': THREADS,
    '-s': SAMPLES,
    // It gives up on a box after this many samples without a hit, so never.
    '-I': SAMPLES,
    '-o': 'peer.png',
  };
  const args = [...Object.entries(options).flat(), '-a', -2, -2, 2, 2].map(String);
  const output = execute(program, args);
  const figure = (label) => Number(output.split(`${label}: `)[1]?.split('\n')[0]);
  const drawn = figure('samples_input') * figure('samples_mask/input ratio');
  if (!(drawn > 0)) throw new Error(`${program} did not say how many samples it drew`);
  return drawn;
}

export async function* peerDensity() {
  const { BUDDHABROT } = process.env;
  if (!BUDDHABROT) {
    console.error("Skipped peer-density: set BUDDHABROT to the path of Hornwitser's buddhabrot.");
    return;
  }
  const view = { width: SIDE, height: SIDE, center: [0, 0], zoom: 1, iterations: ITERATIONS };
  const scene = sceneFile(sceneOf(view, { strategy: 'uniform', samples: SAMPLES, c: WINDOW }));
  const [peer, own] = await race(
    1,
    () => runPeer(resolve(BUDDHABROT)),
    () => command(scene, '-o', 'own.png', '--backend', 'cpu', '--threads', String(THREADS)),
  );
  // Mirror images come on top of `samples`, and are not counted.
  const [baseline, ours] = [peer.value / peer.seconds / 1e6, SAMPLES / own.seconds / 1e6];
  yield {
    work: "uniform samples drawn, whole command, against Hornwitser's buddhabrot",
    ratio: ours / baseline,
    atLeast: 2,
    baseline,
    ours,
    unit: 'M/s',
  };
}
