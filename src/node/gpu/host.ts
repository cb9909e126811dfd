/** The entry point of the GPU's process. It says what it found, then answers batches in order. */
import { writevSync } from 'node:fs';
import { firstLine, GpuFull, type Reply, type Request } from '../../kernel/backends/gpu/device.js';
import { EXCHANGE_FILE } from './exchange.js';
import { pollOnlyAtWork } from './polling.js';
import { findWebGpu } from './webgpu.js';
import { unpackCommands } from './wire.js';

// Ctrl-C reaches this process too, but only the parent should act on it.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
// An orderly exit would wait on the driver, and nothing here needs saving.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

const polled = pollOnlyAtWork();
const gpu = await polled(findWebGpu);
if ('missing' in gpu) {
  process.send?.(gpu);
} else {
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
  });
  process.send?.(gpu.adapter);
}
