// One deep frame at each of some places, as whole processes.
import { FIRST_RELEASE } from './clips.js';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { programAt } from './earlier.js';
import { fraktalers } from './fraktaler.js';
import { BACKENDS } from './in-thread.js';
import {
  cpuTimed,
  execute,
  fromRoot,
  growthRow,
  MAIN,
  Overdue,
  peakMegabytes,
  race,
  sceneFile,
  speedRow,
  Unavailable,
} from './measure.js';
import { render, THREADS } from './whole.js';

export const placesIn = (variable) =>
  JSON.parse(readFileSync(process.env[variable] ?? fromRoot('bench/locations.json'), 'utf8'));

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function sceneAt({ re, im, zoom, iterations, power = 2 }, { width, height }) {
  const view = { center: { re, im }, zoom };
  const scene = { size: `${width}x${height}`, antialias: 1, power, iterations, view };
  return [sceneFile(scene), '-o', 'frame.png'];
}

/** A row for each place, and one for their geometric mean. */
function rowsOf(what, times, each, overall) {
  const mean = (side) => geometricMean(times.map((time) => time[side]));
  const all = `geometric mean of ${times.length} places, ${what}`;
  return [
    ...times.map(({ name, baseline, ours }) => speedRow(`${name}, ${what}`, baseline, ours, each)),
    speedRow(all, mean('baseline'), mean('ours'), overall),
  ];
}

/** Seconds by the clock at 720p, against the quickest Fraktaler. */
export async function* deep({ rounds }) {
  const [peers, size] = [fraktalers(), { width: 1280, height: 720 }];
  if (peers.length === 0) throw new Unavailable('set FRAKTALER to the path of Fraktaler 3');
  if (availableParallelism() !== THREADS)
    console.error(`Fraktaler 3 uses every core, and we use ${THREADS}: the ratios are not even.`);
  const times = BACKENDS.map(() => []);
  for (const place of placesIn('LOCATIONS')) {
    const theirs = await race(rounds, ...peers.map((peer) => () => execute(...peer(place, size))));
    const baseline = Math.min(...theirs.map(({ seconds }) => seconds));
    for (const [n, backend] of BACKENDS.entries()) {
      // The first run may compile kernels.
      const [{ seconds }] = await race(rounds + 1, () =>
        render(MAIN, [...sceneAt(place, size), '--backend', backend]),
      );
      times[n].push({ name: place.name, baseline, ours: seconds });
    }
  }
  for (const [n, backend] of BACKENDS.entries())
    yield* rowsOf(`${backend}, against Fraktaler 3`, times[n], 1, { wasm: 3, native: 7 }[backend]);
}

/** A rival is stopped after so many seconds, and counts as if it had finished. */
const PATIENCE = 60;

/** Undefined if it fails, as a program does whose limits the place is past. */
function cpuSecondsOf(run) {
  const { seconds, value: error } = cpuTimed(() => {
    try {
      run();
    } catch (error) {
      return error;
    }
  });
  if (!error || error instanceof Overdue) return { seconds, isStopped: Boolean(error) };
  console.error(error.message.slice(-200));
  return undefined;
}

/** CPU seconds at 320×180, against an earlier commit and the last Fraktaler. */
export async function* deepHeavy({ against }) {
  const [peer, size] = [fraktalers().at(-1), { width: 320, height: 180 }];
  const [earlier, places] = [programAt(against), placesIn('HEAVY')];
  const on = (program, place, seconds) =>
    render(program, [...sceneAt(place, size), '--backend', 'cpu'], seconds);
  const rivals = [
    {
      name: against,
      run: (place) => on(earlier, place, PATIENCE),
      targets: [undefined, against === FIRST_RELEASE ? 3 : undefined],
      times: [],
    },
    peer && {
      name: 'Fraktaler 3',
      run: (place) => execute(...peer(place, size), {}, PATIENCE),
      targets: [1, 5],
      times: [],
    },
  ].filter(Boolean);
  for (const program of [MAIN, earlier]) on(program, { ...places[0], iterations: 1000 });
  for (const place of places) {
    const ours = cpuSecondsOf(() => on(MAIN, place));
    if (ours === undefined) throw new Error(`${place.name} did not finish`);
    for (const { run, times } of rivals) {
      const baseline = cpuSecondsOf(() => run(place));
      if (baseline === undefined) continue;
      const name = baseline.isStopped ? `${place.name} (the rival was stopped)` : place.name;
      times.push({ name, baseline: baseline.seconds, ours: ours.seconds });
    }
  }
  for (const { name, times, targets } of rivals)
    yield* rowsOf(`CPU time against ${name}`, times, ...targets);
}

export async function* deepMemory() {
  const place = placesIn('HEAVY')
    .toSorted((a, b) => a.iterations - b.iterations)
    .at(-1);
  const [few, many] = [1, 10].map((times) =>
    peakMegabytes(
      ...sceneAt({ ...place, iterations: times * place.iterations }, { width: 320, height: 180 }),
    ),
  );
  yield growthRow(
    `peak memory at ${place.name}, with ten times the iterations`,
    few,
    many,
    1.5,
    'MB',
  );
}
