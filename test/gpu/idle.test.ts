import { fork } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { gpuTest, jobOf, openGpu } from './adapter.js';

vi.mock('node:child_process', { spy: true });
const { pid } = vi.mocked(fork).mock.results[0].value;

// A process that polls is always running or ready to, however busy the machine is.
gpuTest("the GPU's process sleeps between jobs, and wakes for the next", async ({ skip }) => {
  skip(process.platform !== 'linux', 'only Linux has /proc');
  const isAsleep = () => /^State:\s+S/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  const [device, job] = [await openGpu(), jobOf({ size: '16x12', iterations: 30 })];
  const first = await device.run(job);
  let inARow = 0;
  await expect
    .poll(() => (inARow = isAsleep() ? inARow + 1 : 0), { interval: 10, timeout: 20_000 })
    .toBe(20);
  expect(await device.run(job)).toEqual(first);
});
