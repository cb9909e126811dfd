import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { askToStop, newStop } from '../../src/kernel/backends/native/stop.js';

const built = (name: string) =>
  JSON.stringify(new URL(`../../dist/kernel/backends/native/${name}.js`, import.meta.url));

const LINKS_FOREVER = `
  import { parentPort, workerData } from 'node:worker_threads';
  import { functionIn, loadKoffi } from ${built('toolchain')};
  import { heed } from ${built('stop')};
  heed(workerData);
  parentPort.postMessage('started');
  for (const koffi = loadKoffi(); ; ) functionIn(koffi, 'libc.so.6', 'int abs(int)');`;

// Otherwise koffi aborts this whole process.
test.runIf(process.platform === 'linux')('a thread that links can be ended', async () => {
  const source = new URL(`data:text/javascript,${encodeURIComponent(LINKS_FOREVER)}`);
  for (let milliseconds = 0; milliseconds < 60; milliseconds += 6) {
    const stop = newStop();
    const thread = new Worker(source, { workerData: stop, execArgv: [] });
    await once(thread, 'message');
    await sleep(milliseconds);
    askToStop(stop);
    expect(await thread.terminate()).toBe(1);
  }
});
