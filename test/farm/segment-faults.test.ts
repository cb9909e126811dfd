import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { loadScene } from '../../src/node/load.js';
import '../gpu/adapter.js';
import { scratchFolder } from '../output/videos.js';
import {
  farmTest,
  freePort,
  launch,
  MAIN,
  startFarm,
  startServer,
  startWorker,
  until,
} from './redis.js';
import { CLIP, digestOf, SAME_FFMPEG, SLOW_CLIP, videosOf, wrappedFfmpeg } from './videos.js';

farmTest(
  'killed, frozen and late workers, and a restart of Redis, change no byte of a video',
  async () => {
    const farm = await startFarm();
    const TMPDIR = scratchFolder();
    const start = () => startWorker(farm.url, { env: { ...SAME_FFMPEG.env, TMPDIR } });
    const [killed, frozen] = await Promise.all([start(), start()]);
    const notes: string[] = [];
    const faults = Promise.all([
      farm.isAmidSegment(killed.name).then(() => killed.child.kill('SIGKILL')),
      farm.isAmidSegment(frozen.name).then(() => frozen.child.kill('SIGSTOP')),
    ]);
    const farmed = videosOf(SLOW_CLIP, { farm: farm.url, onNote: (note) => notes.push(note) });
    await faults;
    await until(() => notes.filter((note) => note.includes('stopped answering')).length === 2);
    frozen.child.kill('SIGCONT');
    await farm.isAmidSegment(frozen.name);
    await farm.restart();
    expect(readdirSync(TMPDIR).join()).toMatch(`-${killed.child.pid}-`);
    await start();
    expect(readdirSync(TMPDIR).join()).not.toMatch(`-${killed.child.pid}-`);
    expect((await farmed).digests).toEqual((await videosOf(SLOW_CLIP)).digests);
    expect(notes.join()).toMatch('lost Redis');
    expect(notes.join()).not.toMatch('smaller jobs');
    await expect.poll(() => farm.redis.keys('*'), { timeout: 10_000 }).toEqual([]);
  },
);

farmTest('a segment whose files Redis has lost is rendered again', async () => {
  const { url, redis, isAmidSegment } = await startFarm();
  await startWorker(url, SAME_FFMPEG);
  const farmed = videosOf(SLOW_CLIP, { farm: url });
  await isAmidSegment();
  expect(await redis.unlink(await redis.keys('*:mailbox:*'))).toBeGreaterThan(0);
  const { digests } = await videosOf(SLOW_CLIP);
  expect(await farmed).toMatchObject({ digests, notes: [] });
});

farmTest('a worker stops quietly at Ctrl-C while Redis is down', async () => {
  const port = await freePort();
  const server = await startServer(['--port', String(port)]);
  const worker = await startWorker(`redis://127.0.0.1:${port}`);
  server.child.kill('SIGKILL');
  await until(() => worker.said.includes('lost Redis'));
  // By then, BullMQ has begun to reconnect by itself.
  await sleep(2500);
  worker.child.kill('SIGINT');
  expect(await worker.ended).toBe(130);
  expect(worker.said).not.toMatch('ECONNREFUSED');
});

farmTest('a segment that hangs in a live worker goes to another machine too', async () => {
  const { url } = await startFarm();
  const hangs = '[[ "$*" == *pipe:0*segment-* && -e "$0.began" ]] && exec sleep 60';
  const marks = '[[ "$*" == *sample ]] && touch "$0.began"';
  const hung = await startWorker(url, wrappedFfmpeg(`${hangs}\n${marks}\nexec "$FFMPEG" "$@"`));
  const { digests, notes } = await videosOf(CLIP, { farm: url, threads: 1 });
  expect(digests).toEqual((await videosOf(CLIP)).digests);
  expect(notes.join()).toMatch(`worker ${hung.name} made no progress`);
  hung.child.kill('SIGINT');
  expect(await hung.ended).toBe(130);
});

farmTest(
  'a coordinator that is killed resumes from its segments, and its worker lets go',
  async () => {
    const { url, redis } = await startFarm();
    const [cwd, TMPDIR] = [scratchFolder(), scratchFolder()];
    await startWorker(url, { env: { ...SAME_FFMPEG.env, TMPDIR } });
    writeFileSync(join(cwd, 's.yaml'), JSON.stringify(SLOW_CLIP));
    const args = [MAIN, 's.yaml', '-o', 'a.mp4', '--threads', '0', '--farm', url];
    const start = () => launch(process.execPath, args, { cwd, ...SAME_FFMPEG });
    const namesIn = (folder: string) => readdirSync(folder, { recursive: true }).join('\n');

    const killed = start();
    const savedSegment = /\.cache.\w+-\d+-\d+\.\d+$/m;
    await until(() => savedSegment.test(namesIn(cwd)) && namesIn(TMPDIR).includes('segment-128'));
    killed.child.kill('SIGKILL');
    await until(() => !namesIn(TMPDIR).includes('.rendering'));

    const resumed = start();
    expect(await resumed.ended).toBe(0);
    expect(resumed.said).toMatch(/found (128|256) of 280 frames/);
    expect([digestOf(join(cwd, 'a.mp4'))]).toEqual(
      (await videosOf(loadScene(join(cwd, 's.yaml')))).digests,
    );
    expect(await redis.keys('*')).toEqual([]);
  },
);

farmTest(
  "segments keep to the GPU's arithmetic, and start again when the last GPU leaves",
  async () => {
    const { url, isAmidSegment } = await startFarm();
    const scene = { ...CLIP, size: '16x16', antialias: 1, iterations: 2000 };
    const options = { frames: { first: 110, last: 150 }, outputs: ['a.mkv'] };
    const onFarm = () => videosOf(scene, { ...options, farm: url, backend: 'auto' });
    const withGpu = await startWorker(url, { ...SAME_FFMPEG, backend: 'gpu' });
    const { digests } = await videosOf(scene, { ...options, backend: 'gpu' });
    expect(await onFarm()).toMatchObject({ digests, backend: 'gpu', notes: [] });

    const stranded = onFarm();
    await isAmidSegment();
    withGpu.child.kill('SIGKILL');
    await startWorker(url, SAME_FFMPEG);
    expect((await stranded).digests).toEqual((await videosOf(scene, options)).digests);
    expect((await stranded).notes).toContain(
      'starting again on the CPU: the GPU workers have all left',
    );
  },
);
