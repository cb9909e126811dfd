import { afterEach, expect, test, vi } from 'vitest';
import { doctor } from '../../src/cli/doctor.js';
import { secondsOf, SPEED_SCENES } from '../../src/pipeline/backends/speed.js';
import { select } from '../../src/clip/selection.js';
import { anyGpu } from '../../src/clip/gpu-renderers.js';
import { parseScene } from '../../src/node/load.js';

vi.mock('../../src/pipeline/backends/speed.js', { spy: true });
vi.mock('../../src/pipeline/backends/probe.js', () => ({
  probeBackends: async () =>
    ['native', 'wasm', 'gpu'].map((name) => ({ name, works: name !== 'native', detail: '' })),
}));
afterEach(() => void vi.mocked(secondsOf).mockReset());

test.each(Object.entries(SPEED_SCENES))('a GPU takes all of the %s that is timed', (_, text) => {
  const selection = select(parseScene(text), {});
  for (const index of [0, selection.count - 1])
    expect(anyGpu.takes(selection.frame(index).pictures[0].value, selection.size)).toBe(true);
});

test('a back end is timed on a scene', async () => {
  const seconds = await secondsOf('size: 32x24\nduration: 4f', 'wasm', 1);
  expect(seconds > 0 && seconds < Infinity).toBe(true);
});

test('doctor --bench has a row for each back end that works', async () => {
  vi.mocked(secondsOf).mockImplementation(async (_, name) => (name === 'gpu' ? Infinity : 1.234));
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  await doctor({ bench: true, threads: 1 });
  expect(log.mock.calls.slice(-3).map(([line]) => line.trim().split(/ {2,}/))).toEqual([
    ['zoom', 'sweep', 'nebulabrot'],
    ['wasm', '1.23', '1.23', '1.23'],
    ['gpu', 'over 15', 'over 15', 'over 15'],
  ]);
});
