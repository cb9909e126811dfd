import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ThreadPool } from '../../src/pipeline/threads/pool.js';

// Node 20 aborts this whole process if a thread ends in the midst of require() of an ES module.
test('threads can be ended at any point of their start', async () => {
  for (let milliseconds = 40; milliseconds < 400; milliseconds += 30) {
    const pool = new ThreadPool(2, 'wasm', () => undefined);
    await sleep(milliseconds);
    await pool.close();
    await expect(pool.run({} as never)).rejects.toThrow('stopped');
  }
});
