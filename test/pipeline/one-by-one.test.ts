import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { oneByOneFor } from '../../src/pipeline/threads/pool.js';

test('short work goes one by one, also after a failure', async () => {
  const [gate, events] = [oneByOneFor(60_000), [] as string[]];
  const work = (name: string) => async () => {
    events.push(`${name} starts`);
    await delay(1);
    events.push(`${name} ends`);
    if (name === 'a') throw new Error('failed');
    return name;
  };
  const outcomes = await Promise.allSettled([gate(work('a')), gate(work('b'))]);
  expect(outcomes).toMatchObject([{ status: 'rejected' }, { value: 'b' }]);
  expect(events).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});

test('once the time is used up, all that waits starts together', async () => {
  const gate = oneByOneFor(20);
  let started = 0;
  async function work() {
    started++;
    while (started < 4) await delay(1);
    return started;
  }
  expect(await Promise.all([1, 2, 3, 4].map(() => gate(work)))).toEqual([4, 4, 4, 4]);
});
