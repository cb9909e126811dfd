import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadScene, parseScene } from '../../src/node/load.js';
import { pack, unpack } from '../../src/pipeline/farm/protocol.js';
import { copyOf, sceneFrom } from '../../src/pipeline/farm/scene-copy.js';
import { checkedClipJob, checkedSegments } from '../../src/pipeline/farm/segment-job.js';
import { helpersOf, runFor } from '../../src/pipeline/farm/sharing.js';
import { BUNDLED, scratchFolder } from '../output/videos.js';
import { farmTest, startFarm, startWorker, until } from './redis.js';
import { CLIP, SAME_FFMPEG, SLOW_CLIP, videosOf, wrappedFfmpeg } from './videos.js';

const UNEVEN = '0 255 0 0 0.13 0 0 255\n0.13 0 0 255 1 255 255 255\n';
const DEEP_ZOOM = {
  size: '64x48',
  color: { shade: 0.5 },
  view: { center: [0, 1], zoom: 1e14 },
  keyframes: [{ at: '400f', view: { zoom: 1e16 } }],
};
const FILM = {
  size: '64x48',
  fade: 1,
  shots: [
    { duration: 2, axes: true, keyframes: [{ at: 2, view: { zoom: 9 } }] },
    { duration: 2, vary: { power: [2, 3] }, transition: { dissolve: 1 } },
  ],
};
const DENSITY = {
  size: '32x32',
  mode: 'buddhabrot',
  sampling: { samples: 2000 },
  keyframes: [{ at: '150f', view: { rotate: 20 } }],
};

farmTest(
  'segments from workers give the bytes of a local render, for any kind of clip',
  async () => {
    const { url, redis } = await startFarm();
    const TMPDIR = scratchFolder();
    const worker = { env: { ...SAME_FFMPEG.env, TMPDIR } };
    await Promise.all([startWorker(url, worker), startWorker(url, worker)]);
    const renders = [
      [DEEP_ZOOM, {}],
      [DENSITY, { outputs: ['a.mkv'] }],
      [FILM, {}],
      [CLIP, { outputs: ['a.webm', 'a.gif'], frames: { first: 100, last: 279 }, draft: true }],
      [DEEP_ZOOM, { threads: 1, frames: { first: 10, last: 399 } }],
    ] as const;
    const farmed = await Promise.all(
      renders.map(([scene, options]) => videosOf(scene, { farm: url, ...options })),
    );
    for (const [n, [scene, options]] of renders.entries()) {
      const { digests, notes, done, frames } = farmed[n];
      expect(notes.join()).not.toMatch('smaller jobs');
      expect(digests).toEqual((await videosOf(scene, options)).digests);
      expect(done).toEqual(done.toSorted((a, b) => a - b));
      expect(done.at(-1)).toBe(frames);
    }
    await expect.poll(() => redis.keys('*'), { timeout: 10_000 }).toEqual([]);
    await until(() => !readdirSync(TMPDIR).some((name) => name.startsWith('.rendering')));
  },
);

farmTest(
  'a worker needs none of the files, returns only segments, and they are saved',
  async () => {
    const { url, calls } = await startFarm();
    const worker = await startWorker(url, SAME_FFMPEG);
    const folder = scratchFolder();
    const at = (name: string) => join(folder, name);
    const ffmpeg = (source: string, ...rest: string[]) =>
      execFileSync(BUNDLED, ['-v', 'error', '-f', 'lavfi', '-i', source, ...rest]);
    ffmpeg('sine=d=10:beep_factor=4', at('song.wav'));
    ffmpeg('testsrc=s=64x8', '-frames:v', '1', at('strip.png'));
    writeFileSync(at('uneven.cpt'), UNEVEN);
    writeFileSync(at('place.kfr'), 'Re: -0.75\nIm: 0.1\nZoom: 20\nIterations: 200\n');
    const keyframes = [{ at: '280f', color: { palette: 'strip.png' } }];
    const drive = { 'view.rotate': '90 * level' };
    const text = JSON.stringify({
      view: { location: 'place.kfr' },
      color: { palette: 'uneven.cpt' },
      audio: 'song.wav',
      drive,
      keyframes,
    });
    writeFileSync(at('s.yaml'), `# A comment.\n${text}`);
    const overrides = { size: '64x48', set: ['color.shade=0.3'] };
    const scene = loadScene(at('s.yaml'), overrides);

    const options = { overrides, save: { folder: scratchFolder(), limitBytes: 1e9 } };
    const farmed = await videosOf(scene, { ...options, farm: url });
    expect(farmed.notes).toEqual([]);
    // One plan, and three segments, each with a file of one piece.
    expect(await calls('rpushx')).toBe(7);
    expect(farmed.digests).toEqual((await videosOf(scene, { overrides })).digests);

    const again = await videosOf(scene, { ...options, farm: url });
    expect(again).toMatchObject({ found: 280, notes: ['resuming: found 280 of 280 frames'] });
    expect(await calls('rpushx')).toBe(8);
    worker.child.kill('SIGINT');
    await worker.ended;
    for (const farm of [url, undefined])
      expect(await videosOf(scene, { ...options, farm })).toMatchObject({
        found: 280,
        digests: farmed.digests,
      });

    const copy = unpack(pack(copyOf(scene, overrides)), 'shared');
    rmSync(folder, { recursive: true });
    expect(sceneFrom(copy).tracks).toEqual(scene.tracks);
    expect(JSON.stringify(copy)).not.toMatch(folder);
  },
);

farmTest("files that are larger than Redis's limit on a value arrive whole", async () => {
  const { url, redis, calls } = await startFarm();
  await redis.config('SET', 'proto-max-bulk-len', '1mb');
  await startWorker(url, SAME_FFMPEG);
  const options = { outputs: ['a.mkv', 'a.gif'], frames: { first: 60, last: 199 } };
  const scene = { ...CLIP, size: '256x144', antialias: 1, output: { crf: 0 } };
  const farmed = await videosOf(scene, { ...options, farm: url });
  expect(farmed).toMatchObject({ digests: (await videosOf(scene, options)).digests, notes: [] });
  // Three replies and four files would be seven.
  expect(await calls('rpushx')).toBeGreaterThan(7);
});

farmTest("x264 on a worker uses the coordinator's number of threads, and not its own", async () => {
  const { url } = await startFarm();
  // As on a machine with other cores, where the encoder would choose 5 threads.
  const otherCores = `[[ "$*" == *libx264* && "$*" != *-threads* ]] && set -- "\${@:1:$#-1}" -threads 5 "\${@: -1}"
    exec "$FFMPEG" "$@"`;
  await startWorker(url, wrappedFfmpeg(otherCores));
  const scene = { ...CLIP, size: '32x192' };
  const local = await videosOf(scene);
  expect(await videosOf(scene, { farm: url })).toMatchObject({ digests: local.digests, notes: [] });
  const ffmpeg = wrappedFfmpeg(otherCores).env.FFMPEG_PATH;
  expect((await videosOf(scene, { ffmpeg })).digests).not.toEqual(local.digests);
});

farmTest(
  'a worker whose encoder differs or breaks helps with smaller jobs, and both sides say so',
  async () => {
    const { url, redis } = await startFarm();
    const { digests } = await videosOf(SLOW_CLIP);
    const otherQuality = wrappedFfmpeg('exec "$FFMPEG" "${@/#17/30}"');
    const differing = await startWorker(url, otherQuality);
    const alone = await videosOf(SLOW_CLIP, { farm: url });
    expect(alone.digests).toEqual(digests);
    const said = "its encoder for .mp4 differs from the coordinator's";
    expect(alone.notes).toEqual([expect.stringContaining(`${differing.name}: ${said}`)]);
    expect(differing.said).toMatch(said);

    // It helps a worker that has a segment, through a queue of their own.
    const cutShort = `[[ "$*" == *pipe:0*segment-* ]] && { "$FFMPEG" "\${@:1:$#-1}" -frames:v 9 "\${@: -1}"; exec cat >/dev/null; }
    exec "$FFMPEG" "$@"`;
    const [broken] = await Promise.all([
      startWorker(url, wrappedFfmpeg(cutShort)),
      startWorker(url, SAME_FFMPEG),
    ]);
    const helps = until(
      async () => Number(await redis.get((await redis.keys('*:help-*:id'))[0] ?? '')) > 0,
    );
    const mixed = await videosOf(SLOW_CLIP, { farm: url });
    expect(await redis.keys('*')).toEqual([]);
    await helps;
    expect(mixed.digests).toEqual(digests);
    expect(mixed.notes.join()).toMatch(
      `${broken.name}: its ffmpeg wrote a bad segment: it has 9 of`,
    );
  },
);

farmTest(
  'frames of one color get one warning, and frames for a sequence still come as tiles',
  async () => {
    const { url } = await startFarm();
    await Promise.all([startWorker(url, SAME_FFMPEG), startWorker(url, SAME_FFMPEG)]);
    const flat = { ...CLIP, size: '16x16', view: { center: 100, zoom: 1e6 } };
    const { notes } = await videosOf(flat, { farm: url });
    expect(notes).toEqual([expect.stringMatching(/^warning: the frame at .* is all one color/)]);

    const options = { outputs: ['a.mp4', '%03d.npy'], frames: { first: 100, last: 150 } };
    const { digests } = await videosOf(CLIP, options);
    expect((await videosOf(CLIP, { ...options, farm: url })).digests).toEqual(digests);
  },
);

it('a job for a segment can name no path, and no option of ffmpeg', () => {
  const encoder = { version: '5.1', digest: 'abc' };
  const scene = copyOf(parseScene(JSON.stringify(CLIP)));
  const videos = [{ extension: '.mp4', encoder }];
  const frames = { first: 0, count: 280 };
  const clip = {
    id: 'a',
    scene,
    frames,
    draft: false,
    reuse: true,
    arithmetic: 'cpu',
    patience: 500,
    videos,
  };
  const job = {
    kind: 'segment',
    clip,
    span: 0,
    digest: 'd',
    segment: { first: 128, count: 128 },
    until: 280,
    mailbox: 'm',
  };
  expect(checkedClipJob(job)).toBe(job);
  for (const change of [
    { videos: [{ extension: '/../a.mp4', encoder }] },
    { videos: [{ extension: '.mp4', encoder: { ...encoder, threads: '-i' } }] },
    { videos: [{ ...videos[0], options: ['-y'] }] },
    { scene: { ...scene, overrides: { ffmpeg: 'program' } } },
    { frames: { first: 0, count: 140 } },
  ])
    expect(() => checkedClipJob({ ...job, clip: { ...clip, ...change } })).toThrow();
  expect(() => checkedClipJob({ ...job, span: 5 })).toThrow('outside the clip');

  const path = join(scratchFolder(), 'real.cpt');
  writeFileSync(path, UNEVEN);
  const read = (values: object) => () => sceneFrom({ ...scene, text: JSON.stringify(values) });
  expect(read({ color: { palette: path } })).toThrow('there are no files here');
  expect(read({ output: { 'pixel-format': 'gray,movie=a' } })).toThrow('not a plain name');
  expect(read({ ...CLIP, iterations: 7 })).toThrow('its scene differs');

  const files = [{ encoder: 'other', bytes: 1 }];
  expect(() => checkedSegments(clip, { files, remarks: { notes: [] } })).toThrow('encoder differs');
});

it('machines of any speeds take each segment once, and few of them cold', () => {
  const speeds = [1, 1, 2, 5];
  const free = new Set(Array.from({ length: 128 }, (_, n) => ({ first: n, count: 1, span: 0 })));
  const machines = speeds.map((speed) => ({
    speed,
    time: 0,
    next: undefined as number | undefined,
  }));
  let cold = 0;
  while (free.size > 0) {
    const machine = machines.reduce((a, b) => (b.time < a.time ? b : a));
    const coming = new Set(
      machines.flatMap((other) => (other === machine ? [] : (other.next ?? []))),
    );
    const [segment] = runFor([...free], machine.next, coming);
    expect(free.delete(segment)).toBe(true);
    if (segment.first !== machine.next) cold++;
    machine.next = segment.first + 1;
    machine.time += 1 / machine.speed;
  }
  // Each cold start halves the longest run that is left.
  expect(cold).toBeLessThanOrEqual(speeds.length * Math.log2(128 / speeds.length));
});

it('spare threads are all shared out, unless frames are quick and most of the farm is busy', () => {
  const quick = { threads: 4, seconds: 1, done: 50 };
  const busy = [quick, { ...quick }, { ...quick }];
  const shares = (idle: number, barred: number, machines = busy) =>
    helpersOf(machines, { idle, barred }, 1e6);
  expect(shares(12, 0)).toEqual([0, 0, 0]);
  expect(shares(14, 0)).toEqual([4, 5, 5]);
  expect(shares(8, 2)).toEqual([0, 1, 1]);
  expect(shares(8, 0, [quick, { ...quick, seconds: 100 }])).toEqual([0, 8]);
});
