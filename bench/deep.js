// One deep frame at each location, against Fraktaler 3 (https://fraktaler.mathr.co.uk).
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { BACKENDS } from './in-thread.js';
import { command, execute, fromRoot, race, sceneFile, scratch, speedRow } from './measure.js';

const [WIDTH, HEIGHT, THREADS, ROUNDS] = [640, 360, 2, 2];

/** It takes the first type that has the range. Unaided, it takes slow floatexp past 1e308. */
const FASTEST_FIRST = ['float', 'double', 'long double', 'floatexp'];

function fraktalerAt(program) {
  const options = ['--no-persistence', '--quiet', '--wisdom', join(scratch, 'wisdom.toml')];
  execute(program, [...options, '--generate-wisdom']);
  const wisdom = parse(readFileSync(options.at(-1), 'utf8'));
  for (const [type, { device: devices = [] }] of Object.entries(wisdom.type)) {
    const rank = FASTEST_FIRST.indexOf(type);
    // Platform -1 is the CPU, without OpenCL.
    for (const device of devices) {
      device.enabled = rank >= 0 && device.platform === -1;
      device.speed = 0.5 ** (rank + 2);
    }
  }
  writeFileSync(options.at(-1), stringify(wisdom));

  return ({ re, im, zoom, iterations, power = 2 }) => {
    const path = join(scratch, 'frame.f3.toml');
    const parameters = {
      location: { real: re, imag: im, zoom },
      // Lower limits than these leave pixels unfinished.
      bailout: {
        iterations,
        maximum_reference_iterations: iterations,
        maximum_perturb_iterations: iterations,
        maximum_bla_steps: iterations,
      },
      image: { width: WIDTH, height: HEIGHT, subframes: 1 },
      render: { filename: 'frame' },
      formula: [{ power }],
    };
    writeFileSync(path, stringify(parameters));
    return () => execute(program, [...options, '--batch', path]);
  };
}

function ours({ re, im, zoom, iterations, power = 2 }) {
  const view = { center: { re, im }, zoom };
  const scene = sceneFile({ size: `${WIDTH}x${HEIGHT}`, antialias: 1, power, iterations, view });
  const options = ['-o', 'frame.png', '--threads', String(THREADS), '--backend'];
  return BACKENDS.map((backend) => () => command(scene, ...options, backend));
}

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

const row = (work, ...figures) => speedRow(`${work}, against Fraktaler 3`, ...figures);

export async function* deep() {
  const { FRAKTALER, LOCATIONS = fromRoot('bench/locations.json') } = process.env;
  if (!FRAKTALER) {
    console.error('Skipped deep: set FRAKTALER to the path of Fraktaler 3.');
    return;
  }
  if (availableParallelism() !== THREADS) {
    console.error(`Fraktaler 3 uses every core, and we use ${THREADS}: the ratios are not even.`);
  }
  const fraktaler = fraktalerAt(resolve(FRAKTALER));
  const times = [];
  for (const location of JSON.parse(readFileSync(LOCATIONS, 'utf8'))) {
    const runs = await race(ROUNDS, fraktaler(location), ...ours(location));
    const [baseline, ...own] = runs.map(({ seconds }) => seconds);
    times.push({ baseline, own });
    yield* BACKENDS.map((backend, n) => row(`${location.name}, ${backend}`, baseline, own[n], 1));
  }
  const mean = (of) => geometricMean(times.map(of));
  for (const [n, backend] of BACKENDS.entries()) {
    const [baseline, own] = [mean((time) => time.baseline), mean((time) => time.own[n])];
    yield row(
      `geometric mean of ${times.length} locations, ${backend}`,
      baseline,
      own,
      { wasm: 2, native: 5 }[backend],
    );
  }
}
