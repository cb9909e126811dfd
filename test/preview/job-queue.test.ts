import { expect, onTestFinished, test, vi } from 'vitest';
import type { Job } from '../../src/engine/job.js';
import { JobQueue } from '../../src/viewer/job-queue.js';

/** A queue for one thread, over pools whose jobs end only when told. */
function bench() {
  const log: string[] = [];
  const ends = new Map<string, () => void>();
  const queue = new JobQueue(1, (threads) => {
    const stops: (() => void)[] = [];
    return {
      threads,
      run: ({ kind: name }) =>
        new Promise((resolve, reject) => {
          log.push(name);
          ends.set(name, () => resolve(name as never));
          stops.push(() => reject(new Error('stopped')));
        }),
      async close() {
        log.push('closed');
        for (const stop of stops) stop();
      },
    };
  });
  function ask(names: string[], urgent = false) {
    const controller = new AbortController();
    const runner = queue.runner(controller.signal, urgent);
    const results = names.map((kind) => runner.run({ kind } as Job).catch(() => 'dropped'));
    return { results: Promise.all(results), abort: () => controller.abort() };
  }
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  async function end(name: string) {
    ends.get(name)!();
    await vi.advanceTimersByTimeAsync(0);
  }
  return { log, ask, end };
}

test('stale jobs never start, and an urgent one does not wait for one that has', async () => {
  const { log, ask, end } = bench();
  const stale = ask(['a1', 'a2', 'a3']);
  const next = ask(['b']);
  stale.abort();
  ask(['rough'], true);
  await vi.advanceTimersByTimeAsync(0);
  expect(log).toEqual(['a1', 'rough']);
  expect(await stale.results).toEqual(['dropped', 'dropped', 'dropped']);
  for (const name of ['rough', 'a1', 'b']) await end(name);
  await vi.runAllTimersAsync();
  expect(log).toEqual(['a1', 'rough', 'b']);
  expect(await next.results).toEqual(['b']);
});

test('urgent jobs leave the extra thread alone while no other job runs', async () => {
  const { log, ask, end } = bench();
  ask(['rough1', 'rough2'], true);
  await vi.advanceTimersByTimeAsync(0);
  expect(log).toEqual(['rough1']);
  await end('rough1');
  expect(log).toEqual(['rough1', 'rough2']);
});

test('a stale job that runs on is stopped with its threads, once the wanted ones there have ended', async () => {
  const { log, ask, end } = bench();
  const [stale, wanted] = [ask(['endless']), ask(['wanted'], true)];
  await vi.advanceTimersByTimeAsync(0);
  stale.abort();
  await vi.runAllTimersAsync();
  const next = ask(['next']);
  expect(log).toEqual(['endless', 'wanted', 'next']);
  await end('wanted');
  expect(log).toEqual(['endless', 'wanted', 'next', 'closed']);
  await end('next');
  expect([await wanted.results, await next.results]).toEqual([['wanted'], ['next']]);
});
