/** The entry point of the GPU's process. It says what it found, then answers batches in order. */
import { writevSync } from 'node:fs';
import { firstLine, GpuFull, type Reply, type Request } from '../../kernel/backends/gpu/device.js';
import { keepCompiledCode } from '../bundle.js';
import { setOurFlags } from '../v8-flags.js';
import { EXCHANGE_FILE, unpackCommands } from './exchange.js';
import { findWebGpu } from './webgpu.js';

const POLL_MILLISECONDS = 1;

/**
 * Dawn polls through the global `setImmediate` while any of its promises is pending, and a device's `lost`
 * always is. That would take a whole core for as long as the device is open. So this replaces it with one that
 * waits a millisecond, and holds its callbacks while there is no work. Node's internal immediates are not
 * affected. The function that is returned runs some work, with Dawn polling until it ends.
 */
function pollOnlyAtWork(): <T>(work: () => Promise<T>) => Promise<T> {
  const schedule = (callback: () => void): unknown => setTimeout(callback, POLL_MILLISECONDS);
  const held: (() => void)[] = [];
  let working = 0;
  Object.assign(globalThis, {
    setImmediate(callback: () => void): void {
      if (working > 0) schedule(callback);
      else held.push(callback);
    },
  });
  return (work) => {
    working++;
    for (const callback of held.splice(0)) schedule(callback);
    return work().finally(() => working--);
  };
}

// Ctrl-C reaches this process too, but only the parent should act on it.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
// An orderly exit would wait on the driver, and nothing here needs saving.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

const polled = pollOnlyAtWork();
const gpu = await polled(findWebGpu);
if ('missing' in gpu) {
  process.send?.(gpu);
} else {
  setOurFlags();
  let answered = Promise.resolve();
  process.on('message', ({ batch, commands, position }: Request) => {
    const reply = polled(() =>
      gpu.run({ ...batch, commands: unpackCommands(commands) }, (reads) => {
        const bytes = reads.reduce((sum, { length }) => sum + length, 0);
        if (bytes > 0 && writevSync(EXCHANGE_FILE, reads, position) < bytes)
          throw new Error('the folder for temporary files is full');
      }),
    ).then(
      (): Reply => ({ isDone: true }),
      (error: unknown): Reply => ({ failure: firstLine(error), isFull: error instanceof GpuFull }),
    );
    answered = answered.then(async () => void process.send?.(await reply));
    // This process is ended without warning, so this cannot wait for its exit.
    void answered.then(keepCompiledCode);
  });
  process.send?.(gpu.adapter);
}
