import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { gpuTest } from './adapter.js';

gpuTest('whichever submission a driver drops in silence, the GPU is caught out', () => {
  const script = new URL('dropping.js', import.meta.url).pathname;
  const outcomes: string[] = JSON.parse(execFileSync(process.execPath, [script]).toString());
  // The last run had no submission left to drop.
  expect(outcomes.pop()).toBe('done');
  expect(outcomes.length).toBeGreaterThan(4);
  expect(new Set(outcomes)).toEqual(
    new Set(['its driver stopped some work before it had finished']),
  );
});
