import { afterEach, expect, test, vi } from 'vitest';
import { doctor } from '../../src/cli/doctor.js';
import { levelsOff, secondsOf, SPEED_SCENES } from '../../src/pipeline/backends/speed.js';
import { select } from '../../src/clip/selection.js';
import { anyGpu } from '../../src/clip/gpu-renderers.js';
import { parseScene } from '../../src/node/load.js';

vi.mock('../../src/pipeline/backends/speed.js', { spy: true });
vi.mock('../../src/pipeline/backends/probe.js', () => ({
  probeBackends: async () =>
    ['native', 'wasm', 'gpu'].map((name) => ({ name, works: name !== 'native', detail: '' })),
}));
afterEach(() => [secondsOf, levelsOff].forEach((spy) => vi.mocked(spy).mockReset()));

test.each(Object.entries(SPEED_SCENES))('a GPU takes all of the %s that is timed', (_, text) => {
  const selection = select(parseScene(text), {});
  for (const index of [0, selection.count - 1])
    expect(anyGpu.takes(selection.frame(index).pictures[0].value, selection.size)).toBe(true);
});

test('a back end is timed on a scene', async () => {
  const seconds = await secondsOf('size: 32x24\nduration: 4f', 'wasm', 1);
  expect(seconds > 0 && seconds < Infinity).toBe(true);
});

test('WebAssembly is no level off the CPU', async () => {
  expect(await levelsOff('size: 128x96', 'wasm', 1)).toBe(0);
});

async function printedBy(flags: object): Promise<string[]> {
  vi.mocked(secondsOf).mockImplementation(async (scene, name) => {
    if (name === 'gpu' && scene === SPEED_SCENES.sweep) throw new Error('device lost');
    return name === 'gpu' ? Infinity : 1.234;
  });
  vi.mocked(levelsOff).mockImplementation(async (_, name) => (name === 'gpu' ? 0.5 : 0));
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  log.mockClear();
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  await doctor({ bench: true, threads: 1, ...flags });
  return log.mock.calls.map(([line]) => line);
}

test('doctor --bench has a row for each back end that works', async () => {
  expect((await printedBy({})).slice(-4).map((line) => line.trim().split(/ {2,}/))).toEqual([
    ['zoom', 'sweep', 'nebulabrot'],
    ['wasm', '1.23 (0.00)', '1.23 (0.00)', '1.23 (0.00)'],
    ['gpu', 'over 15 (0.50)', 'failed', 'over 15 (0.50)'],
    ['device lost'],
  ]);
});

test('with --json, the whole report is one object', async () => {
  const { checks, bench } = JSON.parse((await printedBy({ json: true })).join('\n'));
  expect(checks.map(({ name }) => name).join(' ')).toBe('node native wasm gpu gmp ffmpeg');
  expect(bench.wasm.zoom).toEqual({ seconds: 1.234, levels: 0 });
  expect(bench.gpu).toMatchObject({ zoom: { overSeconds: 15 }, sweep: { error: 'device lost' } });
});
