/** Whatever is declared must come out the same by every way that a picture is made. */
import { describe, expect, test } from 'vitest';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { requestOf } from '../../src/escape/deep/request.js';
import { checkedJob } from '../../src/pipeline/farm/checks.js';
import { pack, unpack } from '../../src/pipeline/farm/protocol.js';
import { gpuTest, jobOf, openGpu } from '../gpu/adapter.js';
import { clipOf, pixelsOf, runner } from '../in-thread.js';
import { nativeTest } from '../native/compilers.js';
import { mean } from '../plain.js';
import { CASES, PARAMS } from './cases.js';

const onNative = await openBackend('cpu');

const meanLevels = (a: Uint8Array, b: Uint8Array): number =>
  mean(Array.from(a, (level, n) => Math.abs(level - b[n])));

/** The first case of each measure. */
const COLORS = CASES.map(([color]) => color).filter(
  (color, n, all) => all.findIndex(({ by }) => by === color.by) === n,
);

/** A shallow tile, and one that needs perturbation. Both are shaded, for the most channels. */
async function jobsOf(color, isForGpu = false) {
  const scene = { size: '32x24', iterations: 300, params: PARAMS, color: { ...color, shade: 0.5 } };
  const shallow = jobOf({ ...scene, view: { center: [0.2, 0.9], zoom: 4 } });
  const deep = jobOf({ ...scene, view: { center: 'i', zoom: 1e20 } });
  const reference = await runner.run({
    kind: 'reference',
    ...requestOf(deep.picture, deep.size, isForGpu),
  });
  return [shallow, { ...deep, reference }];
}

describe.each(COLORS)('%j', (color) => {
  nativeTest('has the same bytes in native code', async () => {
    for (const job of await jobsOf(color))
      expect((await onNative(job)).result).toEqual(await runner.run(job));
  });

  test('passes the checks of a farm', async () => {
    for (const job of await jobsOf(color)) {
      const received = checkedJob(unpack(pack(job), 'own'));
      expect(await runner.run(received)).toEqual(await runner.run(job));
    }
  });

  test('is not mirrored where that would change it', async () => {
    const [onAxis, beside] = await Promise.all(
      [0, 1e-12].map((im) =>
        pixelsOf({ size: '32x24', antialias: 1, color, view: { center: [-0.6, im] } }),
      ),
    );
    expect(meanLevels(onAxis, beside)).toBeLessThan(0.5);
  });

  test.each([1e6, 1e30])('keeps its picture in a reused zoom from %d', async (zoom) => {
    const scene = {
      size: '48x32',
      iterations: 2000,
      color: { ...color, shade: 0.3 },
      view: { center: 'i', zoom },
      keyframes: [{ at: '60f', view: { zoom: 2 * zoom } }],
    };
    const { frames, jobs } = await clipOf(scene);
    expect(jobs('resample')).toBe(60);
    const [rough, fine] = await Promise.all(
      [1, 6].map((antialias) => pixelsOf({ ...scene, antialias }, 1)),
    );
    expect(meanLevels(frames[30], fine)).toBeLessThan(0.6 * meanLevels(rough, fine) + 0.5);
  });
});

gpuTest.each(CASES.map(([color]) => color))(
  '%j agrees on a GPU, which keeps its orbits',
  async (color) => {
    for (const job of await jobsOf(color, true)) {
      const device = await openGpu();
      const [result, expected] = [await device.run(job), await runner.run(job)];
      expect([...device.backends]).toEqual(['gpu']);
      const close = expected.numbers.filter(
        (value, n) => value === result.numbers[n] || Math.abs(value - result.numbers[n]) < 0.01,
      );
      expect(close.length / expected.numbers.length).toBeGreaterThan(0.95);
      expect(meanLevels(result.rgb8, expected.rgb8)).toBeLessThan(2);
    }
  },
);

test('a farm refuses a job without the settings of its measure', async () => {
  const [job] = await jobsOf(COLORS[0]);
  const picture = { ...job.picture, color: { ...job.picture.color, settings: {} } };
  expect(() => checkedJob({ ...job, picture })).toThrow('the settings do not suit the measures');
});
