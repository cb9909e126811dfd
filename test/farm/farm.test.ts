import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'bullmq';
import { expect, onTestFinished } from 'vitest';
import { Farm } from '../../src/pipeline/farm/farm.js';
import {
  ignore,
  pack,
  PREFIX,
  queueOf,
  slotKey,
  VERSION,
} from '../../src/pipeline/farm/protocol.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { runner, sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';
import { digestsIn, picturesOf, SCENES } from './pictures.js';
import { farmTest, launch, MAIN, startFarm, startWorker, until } from './redis.js';

async function coordinator(url: string) {
  const notes: string[] = [];
  const farm = await Farm.open(url, {
    backend: 'wasm',
    threads: 0,
    openPool: () => expect.unreachable('no job should run here'),
    note: (message) => notes.push(message),
    onWorkers: () => undefined,
  });
  onTestFinished(() => farm.close());
  return { farm, notes };
}

const { size, pictures } = frameAt(sceneOf({ size: '16x16', view: { rotate: 10 } }), 0);
const TILE = {
  kind: 'tile',
  picture: pictures[0].value,
  size,
  method: 'floats',
  antialias: 1,
  tile: { top: 0, rows: 16 },
  formats: ['rgb8'],
};

/** A worker that answers roll calls, and does with each slot what it is told. */
async function startImpostor({ redis }, act: (slot: string) => Promise<unknown>) {
  const tickets: string[] = [];
  const report = () =>
    redis.publish(
      'orbitreel:0:reports',
      JSON.stringify({ name: 'impostor', version: VERSION, threads: 1, gpu: false, tickets }),
    );
  const worker = new Worker(queueOf('cpu'), ({ name, id }) => (tickets.push(id!), act(name)), {
    connection: redis,
    prefix: PREFIX,
  });
  await worker.on('error', ignore).waitUntilReady();
  // The last report may still be on its way when the test closes the connection.
  const timer = setInterval(() => report().catch(ignore), 20);
  onTestFinished(() => (clearInterval(timer), worker.close(true)));
  return tickets;
}

farmTest(
  'renders that share a farm give the bytes of local ones, and leave nothing in Redis',
  async () => {
    const { url, redis } = await startFarm();
    await Promise.all([startWorker(url), startWorker(url)]);
    const scenes = Object.values(SCENES);
    const counted = new Set();
    const onProgress = ({ workers }) => counted.add(workers);
    const farmed = await Promise.all(
      scenes.map((scene) =>
        picturesOf(scene, { farm: url, threads: scene === SCENES.clip ? 1 : 0, onProgress }),
      ),
    );
    expect(counted).toContain(2);
    expect(await redis.keys('*')).toEqual([]);
    expect(farmed.flat().length).toBeGreaterThan(50);
    expect(farmed).toEqual(await Promise.all(scenes.map((scene) => picturesOf(scene, {}))));
  },
);

farmTest(
  'killed, frozen and late workers, and a restart of Redis, change no sample of a density',
  async () => {
    const farm = await startFarm();
    const scene = {
      size: '32x32',
      mode: 'buddhabrot',
      sampling: { samples: 6e6, strategy: 'uniform' },
    };
    const [killed, frozen] = await Promise.all([startWorker(farm.url), startWorker(farm.url)]);
    const notes: string[] = [];
    const faults = Promise.all([
      farm.takesJob(killed.name).then(() => killed.child.kill('SIGKILL')),
      farm.takesJob(frozen.name).then(() => frozen.child.kill('SIGSTOP')),
    ]);
    const farmed = picturesOf(scene, {
      farm: farm.url,
      threads: 0,
      onNote: (note) => notes.push(note),
    });
    await faults;
    await until(() => notes.filter((note) => note.includes('stopped answering')).length === 2);
    frozen.child.kill('SIGCONT');
    await until(async () => (await farm.redis.keys('*:input:*')).length > 0);
    await farm.restart();
    // Only now, since a worker that starts while Redis is down gives up.
    await startWorker(farm.url);
    expect(await farmed).toEqual(await picturesOf(scene, {}));
    expect(notes.join()).toMatch('lost Redis at 127.0.0.1');
    expect(await farm.redis.keys('*')).toEqual([]);
  },
);

farmTest(
  'a job that hangs in a live worker goes to another, and one that keeps failing gives its cause',
  async () => {
    const redis = await startFarm();
    const held = await startImpostor(redis, () => new Promise(() => undefined));
    const { farm } = await coordinator(redis.url);
    const result = farm.run(TILE);
    await until(() => held.length > 0);
    // The impostor is full, so this one waits in the queue, and must not be taken for lost.
    const queued = farm.run(TILE);
    const slots = async () => (await redis.redis.keys('*:slot:*')).sort();
    await until(async () => (await slots()).length === 2);
    const before = await slots();
    const rounds = async () => (await redis.calls('llen')) / 2;
    await until(async () => (await rounds()) > 12);
    expect(await slots()).toEqual(before);
    const worker = await startWorker(redis.url);
    expect(await queued).toEqual(await result);
    expect(await result).toEqual(await runner.run(TILE));

    const maps = [{ weight: 1, value: { kind: 'name', name: 'nobody' } }];
    const picture = { ...TILE.picture, dynamics: { ...TILE.picture.dynamics, maps } };
    await expect(farm.run({ ...TILE, picture })).rejects.toThrow(
      `a job failed 5 times on the farm: worker ${worker.name}: the formula's "nobody" has no value`,
    );
    await expect(farm.run({ ...TILE, tile: { top: 8, rows: 16 } })).rejects.toThrow(
      'refused the job: the tile lies outside the frame',
    );
  },
);

farmTest('only the first reply counts, and one of the wrong size is never used', async () => {
  const redis = await startFarm();
  const reply = (bytes: number, value: number) =>
    pack({ worker: 'impostor', backends: [], result: { rgb8: new Uint8Array(bytes).fill(value) } });
  let bytes = 3 * 16 * 16;
  await startImpostor(redis, (slot) =>
    redis.redis.rpushx(slotKey(slot), reply(bytes, 1), reply(bytes, 2)),
  );
  const { farm } = await coordinator(redis.url);
  expect(await farm.run(TILE)).toEqual({ rgb8: new Uint8Array(bytes).fill(1) });
  bytes--;
  await expect(farm.run(TILE)).rejects.toThrow(
    'impostor sent a bad reply: the result has the wrong size',
  );
});

farmTest(
  'a coordinator that is killed or cancelled carries on, while Redis holds only a few jobs',
  async () => {
    const { url, redis, calls } = await startFarm();
    await startWorker(url);
    const scene = { ...SCENES.clip, keyframes: [{ at: '150f', julia: [-0.7, 0.3] }] };
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 's.yaml'), JSON.stringify(scene));
    const args = [MAIN, 's.yaml', '-o', '%03d.png', '--threads', '0', '--farm', url];
    const start = () => launch(process.execPath, args, { cwd });
    let mostSlots = 0;
    const replies = async () => {
      mostSlots = Math.max(mostSlots, (await redis.keys('*:slot:*')).length);
      return calls('rpushx');
    };

    const cancelled = start();
    await until(async () => (await replies()) >= 30);
    cancelled.child.kill('SIGINT');
    expect(await cancelled.ended).toBe(130);
    expect(await redis.keys('*')).toEqual([]);

    const killed = start();
    await until(async () => (await replies()) >= 90);
    killed.child.kill('SIGKILL');
    expect(mostSlots).toBeGreaterThan(0);
    expect(mostSlots).toBeLessThanOrEqual(2);

    const last = start();
    expect(await last.ended).toBe(0);
    expect(Number(/found (\d+) of/.exec(last.said)?.[1])).toBeGreaterThan(50);
    expect(await redis.keys('*')).toEqual([]);
    expect(digestsIn(cwd)).toEqual(await picturesOf(scene, {}));
  },
);
