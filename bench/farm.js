// A farm on this machine: its speed against plain threads, and what a job costs its coordinator.
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { Farm } from '../dist/pipeline/farm/farm.js';
import { renderFrames } from '../dist/clip/frames.js';
import { ThreadPool } from '../dist/pipeline/threads/pool.js';
import { select } from '../dist/clip/selection.js';
import { loadScene, parseScene } from '../dist/node/load.js';
import { renderScene } from '../dist/pipeline/render-scene.js';
import { SAVED_FOLDER } from '../dist/pipeline/saved/settings.js';
import {
  command,
  cpuSecondsOf,
  forgetSavedWork,
  fromRoot,
  growthRow,
  race,
  sceneFile,
  scratch,
  speedRow,
  start,
} from './measure.js';

const WORK = [
  {
    what: 'a quick 1080p clip',
    output: 'clip.mp4',
    need: 'rgb8',
    bytesPerPixel: 3,
    scene: {
      size: '1080p',
      julia: [-0.8, 0.16],
      keyframes: [{ at: '32f', julia: [-0.75, 0.12] }],
    },
  },
  {
    what: 'a slow 1080p clip',
    output: 'clip.mp4',
    need: 'rgb8',
    bytesPerPixel: 3,
    scene: {
      size: '1080p',
      iterations: 5000,
      view: { center: [-0.745, 0.113], zoom: 150 },
      keyframes: [{ at: '6f', z0: [0.001, 0] }],
    },
  },
  {
    what: 'a 1080p Buddhabrot',
    output: 'still.png',
    need: 'numbers',
    bytesPerPixel: 8,
    scene: { size: '1080p', mode: 'buddhabrot', sampling: { samples: 1e8 } },
  },
];

/** The least that is cut into segments. */
const WARM_UP = { size: '32x32', julia: [-0.8, 0.16], keyframes: [{ at: '144f', julia: 0 }] };

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** This process's CPU time, in milliseconds, for a scene's frames with no encoder and no saving. */
async function cpuTime(runner, { scene, need }) {
  const sequence = { ...select(parseScene(JSON.stringify(scene)), {}), formats: [need] };
  const before = process.cpuUsage();
  const frames = renderFrames(sequence, runner);
  while (!(await frames.next()).done);
  const { user, system } = process.cpuUsage(before);
  await runner.close();
  return { milliseconds: (user + system) / 1000, frames: sequence.count };
}

async function countersOf(redis) {
  const info = await redis.info('all');
  const read = (name) => Number(new RegExp(`^${name}([\\d.]+)`, 'm').exec(info)?.[1] ?? 0);
  return [
    read('cmdstat_rpushx:calls='),
    read('total_net_input_bytes:'),
    1000 * (read('used_cpu_sys:') + read('used_cpu_user:')),
  ];
}

async function* costs(work, url, redis) {
  const silent = () => undefined;
  const openPool = () => new ThreadPool(2, 'cpu', silent);
  const local = await cpuTime(openPool(), work);
  const before = await countersOf(redis);
  const farm = await Farm.open(url, {
    backend: 'cpu',
    threads: 0,
    openPool,
    note: silent,
    onWorkers: silent,
  });
  const coordinator = await cpuTime(farm, work);
  const [jobs, bytes, inRedis] = (await countersOf(redis)).map((count, n) => count - before[n]);

  // Every byte that enters Redis also crosses the coordinator's link, once.
  const pictures = work.need === 'numbers' ? jobs - 1 : local.frames;
  const results = pictures * 1920 * 1080 * work.bytesPerPixel;
  const [ofResult, sent] = [results, bytes].map((total) => total / jobs / 1e6);
  yield growthRow(`bytes for a job of ${work.what}, against its result`, ofResult, sent, 1.1, 'MB');
  // Each ratio is the number of threads that one core can feed, which must cover this farm's two.
  for (const [who, spent] of [
    ["the coordinator's", coordinator.milliseconds],
    ["Redis's", inRedis],
  ]) {
    const title = `${who} CPU time for that job, against a thread's`;
    yield speedRow(title, local.milliseconds / jobs, spent / jobs, 2, 'ms');
  }
}

/**
 * The coordinator is this process, with its code loaded and warm, as it is for most of a long render. The
 * workers' time includes their encoders'.
 */
async function* segmentCosts(name, url, redis, workers) {
  const scene = loadScene(fromRoot(`scenes/${name}`));
  const output = join(scratch, 'segments.mp4');
  const save = { folder: join(scratch, SAVED_FOLDER), limitBytes: 1e10 };
  const options = { outputs: [output], farm: url, threads: 0, backend: 'cpu', save };
  await renderScene(parseScene(JSON.stringify(WARM_UP)), options);
  forgetSavedWork();

  const ofWorkers = () => workers.reduce((sum, { pid }) => sum + cpuSecondsOf(pid), 0);
  const [, sentBefore] = await countersOf(redis);
  const workedBefore = ofWorkers();
  const before = process.cpuUsage();
  await renderScene(scene, options);
  const { user, system } = process.cpuUsage(before);
  const worked = ofWorkers() - workedBefore;
  const [, sent] = await countersOf(redis);

  const title = `the coordinator's CPU time for ${name}, against its workers'`;
  yield growthRow(title, worked, (user + system) / 1e6, 0.01, 's');
  const [video, inRedis] = [statSync(output).size, sent - sentBefore].map((bytes) => bytes / 1e6);
  yield growthRow(`bytes sent to Redis for ${name}, against the video's`, video, inRedis, 2, 'MB');
}

async function* speed(work, url) {
  const render =
    (...args) =>
    () =>
      command(
        sceneFile(work.scene),
        '-o',
        work.output,
        '--backend',
        'cpu',
        '--cache-size',
        '0',
        ...args,
      );
  const [local, farmed] = await race(
    2,
    render('--threads', '2'),
    render('--threads', '0', '--farm', url),
  );
  const title = `${work.what} on two one-thread workers, against two threads`;
  yield speedRow(title, local.seconds, farmed.seconds, 0.85);
}

/** Gives `measure` each of the `works`, and a farm of two one-thread workers. */
async function* onFarm(measure, works = WORK) {
  const [children, port] = [[], await freePort()];
  const url = `redis://127.0.0.1:${port}`;
  const redis = new Redis(url, { lazyConnect: true });
  try {
    const settings = ['--bind', '127.0.0.1', '--port', String(port), '--save', ''];
    await start(children, 'redis-server', settings, 'Ready to accept');
    const worker = [
      fromRoot('dist/cli/main.js'),
      'worker',
      '--farm',
      url,
      '--threads',
      '1',
      '--backend',
      'cpu',
    ];
    await Promise.all([1, 2].map(() => start(children, process.execPath, worker, 'joined')));
    for (const work of works) yield* measure(work, url, redis, children.slice(1));
  } finally {
    redis.disconnect();
    for (const child of children) child.kill();
  }
}

export const farm = () => onFarm(speed);
export const farmCosts = () => onFarm(costs);
export const farmSegments = () => onFarm(segmentCosts, ['zoom.yaml', 'julia.yaml']);
