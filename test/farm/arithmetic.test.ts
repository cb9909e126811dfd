import { expect } from 'vitest';
import '../gpu/adapter.js';
import { scratchFolder } from '../output/videos.js';
import { picturesOf } from './pictures.js';
import { farmTest, startFarm, startWorker } from './redis.js';

/** Each frame is computed on its own, and shows the same picture. */
const STILL_VIEW = {
  size: '32x24',
  iterations: 1500,
  antialias: 1,
  color: { shade: 0.5 },
  duration: '12f',
  view: { center: '-0.7436439+0.1318259i', zoom: 2e4 },
  drive: { bailout: '256 + t/1e12' },
};
const local = (backend: 'gpu' | 'wasm') => picturesOf(STILL_VIEW, { backend });

farmTest('a mixed farm keeps to one arithmetic, whoever joins or leaves', async () => {
  const { url, takesJob } = await startFarm();
  const notes: string[] = [];
  const onFarm = (options: object) =>
    picturesOf(STILL_VIEW, {
      farm: url,
      threads: 0,
      backend: 'auto',
      onNote: (note) => notes.push(note),
      ...options,
    });
  const [onGpu, onCpu, withGpu] = await Promise.all([
    local('gpu'),
    local('wasm'),
    startWorker(url, { backend: 'gpu' }),
  ]);
  expect(onGpu[0]).not.toBe(onCpu[0]);

  // Every machine has a GPU.
  const save = { folder: scratchFolder(), limitBytes: 1e9 };
  expect(await onFarm({ save })).toEqual(onGpu);
  expect(await onFarm({ backend: 'wasm', threads: 1 })).toEqual(onCpu);

  // One has none, and both work.
  const plain = await startWorker(url);
  const bothWork = Promise.all([takesJob(withGpu.name), takesJob(plain.name)]);
  expect(await onFarm({})).toEqual(onCpu);
  await bothWork;
  expect(await onFarm({ backend: 'gpu' })).toEqual(onGpu);
  expect(notes).toContainEqual(expect.stringContaining(`${plain.name} gets no jobs`));

  // A render resumes as it began.
  expect(await onFarm({ save })).toEqual(onGpu);
  expect(notes).toContain('resuming: found 12 of 12 frames');

  // The last GPU leaves, after a worker without one has joined.
  plain.child.kill('SIGINT');
  await plain.ended;
  const begun = takesJob(withGpu.name).then(() => withGpu.child.kill('SIGKILL'));
  const stranded = onFarm({});
  await begun;
  await startWorker(url);
  expect(await stranded).toEqual(onCpu);
  expect(notes).toContain('starting again on the CPU: the GPU workers have all left');
});
