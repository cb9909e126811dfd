/** A proxy for the GPU over a message port, so that all threads share one device. */
import { once } from 'node:events';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { replyOf, resultsOf, type Adapter, type Gpu, type Reply, type Request } from './device.js';
import { closeSums } from './sums.js';

export interface GpuPort {
  readonly adapter: Adapter;
  /** To be transferred. What it opened is freed when it closes, or its thread ends. */
  readonly port: MessagePort;
}

export function portTo(gpu: Gpu): GpuPort {
  const { port1: mine, port2: port } = new MessageChannel();
  const open = new Set<string>();
  let answered = Promise.resolve();
  mine.on('message', (request: Request) => {
    if ('sums' in request) open[request.action === 'close' ? 'delete' : 'add'](request.sums);
    answered = replyOf(gpu.run(request)).then((reply) => mine.postMessage(reply));
  });
  // A thread that is stopped within a job cannot close its own sums.
  mine.on('close', () => {
    for (const sums of open) void answered.then(() => closeSums(gpu, sums));
  });
  mine.unref();
  return { adapter: gpu.adapter, port };
}

/** The GPU, for one request at a time. */
export function gpuBehind({ adapter, port }: GpuPort): Gpu {
  return {
    adapter,
    async run(request) {
      port.postMessage(request);
      const [reply] = (await once(port, 'message')) as [Reply];
      return resultsOf(reply);
    },
  };
}
