import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { workspace } from '../cli/command.js';
import { gpuTest } from './adapter.js';

const SCENES = {
  'still.yaml': 'size: 64x48\niterations: 50\n',
  'clip.yaml': 'size: 64x48\niterations: 50\nduration: 1000s\n',
};

gpuTest('two threads share the GPU, and the command ends by itself, in silence', async () => {
  const { run } = workspace(SCENES);
  const { code, stdout, stderr } = await run('still.yaml --backend gpu --threads 2 --json --quiet');
  expect([code, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout).backend).toBe('gpu');
});

gpuTest('Ctrl-C ends a render on the GPU with code 130, and leaves no file', async ({ skip }) => {
  skip(process.platform === 'win32', 'Windows cannot send a signal');
  const { folder, start } = workspace(SCENES);
  const { child, result } = start('clip.yaml --backend gpu --threads 2 -o clip.mp4 --cache-size 0');
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect((await result).code).toBe(130);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(SCENES).sort());
});

gpuTest('doctor runs a kernel on the GPU', async () => {
  expect((await workspace().run('doctor')).stdout).toMatch(/^gpu +yes +WebGPU on /m);
});

// Only Vulkan's drivers can be hidden.
describe.runIf(process.platform === 'linux')('without an adapter', () => {
  afterEach(() => void vi.unstubAllEnvs());
  function run(line: string) {
    vi.stubEnv('VK_ICD_FILENAMES', 'no-such-driver.json');
    return workspace(SCENES).run(line);
  }

  test('auto renders on the CPU, with one line that says why', async () => {
    const { code, stderr } = await run('still.yaml --threads 2');
    expect(code).toBe(0);
    expect(stderr.match(/.*GPU.*/g)).toEqual([expect.stringMatching(/using the CPU/)]);
    expect(stderr).not.toMatch(/vulkan|XDG/i);
  });

  test('gpu fails with code 1, the cause and the cure', async () => {
    const { code, stderr } = await run('still.yaml --backend gpu');
    expect(code).toBe(1);
    expect(stderr).toMatch(/^cannot use --backend gpu: .*--backend cpu.*\n$/);
  });

  test('doctor says how to get one', async () => {
    expect((await run('doctor')).stdout).toMatch(/^gpu +no +.*driver/m);
  });
});
