/** The entry point of the GPU's process. It says what it found, then answers batches in order. */
import { replyOf, type Batch } from './device.js';
import { pollOnlyAtWork } from './polling.js';
import { findWebGpu } from './webgpu.js';

// Ctrl-C reaches this process too, but it is the parent's to act on.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
// An orderly exit would wait on the driver, and nothing here needs saving.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

const polled = pollOnlyAtWork();
const gpu = await polled(findWebGpu);
if ('missing' in gpu) {
  process.send?.(gpu);
} else {
  let answered = Promise.resolve();
  process.on('message', (batch: Batch) => {
    const reply = replyOf(polled(() => gpu.run(batch)));
    answered = answered.then(async () => void process.send?.(await reply));
  });
  process.send?.(gpu.adapter);
}
