import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { SUM_BYTES, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { gpuBehind, portTo } from '../../src/kernel/backends/gpu/port.js';
import { rationed, SHARED_BYTES } from '../../src/kernel/backends/gpu/sums.js';

function recording(log: string[]): Gpu['run'] {
  return async (request) => {
    if ('sums' in request) log.push(`${request.action} ${request.sums}`);
    return new Float32Array();
  };
}

test('sums that a thread leaves open are freed when its port closes', async () => {
  const log: string[] = [];
  const adapter = { name: 'Stand-in', hardware: true, bufferBytes: 8 };
  const gpuPort = portTo({ adapter, run: recording(log) });
  await gpuBehind(gpuPort).run({ sums: 'a', action: 'open', length: 1 });
  gpuPort.port.close();
  await vi.waitFor(() => expect(log).toEqual(['open a', 'close a']));
});

test('sums that do not fit beside the others wait for their turn', async () => {
  const log: string[] = [];
  const run = rationed(recording(log));
  const open = (sums: string, share: number) =>
    run({ sums, action: 'open', length: (share * SHARED_BYTES) / SUM_BYTES });
  await Promise.all([open('a', 0.5), open('b', 0.5)]);
  const large = open('c', 2);
  await run({ sums: 'a', action: 'close' });
  await setImmediate();
  await run({ sums: 'b', action: 'close' });
  await large;
  expect(log).toEqual(['open a', 'open b', 'close a', 'close b', 'open c']);
});
