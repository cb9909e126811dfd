import { expect, it } from 'vitest';
import { progressDescriber } from '../../src/cli/terminal.js';
import { formatSeconds } from '../../src/messages/wording.js';

it('the time left follows the recent rate, not the average', () => {
  const describe = progressDescriber();
  describe({ done: 0, total: 400 }, 0);
  expect(describe({ done: 200, total: 400 }, 5)).toBe(
    '50%, 200/400 frames, 40.0 frames/s, 5s left',
  );
  for (let second = 1; second < 20; second++)
    describe({ done: 200 + second / 2, total: 400 }, 5 + second);
  expect(describe({ done: 210, total: 400 }, 25)).toMatch('2.0 s/frame, 6m 20s left');
});

it('a still shows its share and the time left', () => {
  const describe = progressDescriber();
  expect(describe({ done: 0, total: 1 }, 0)).toBe('0%');
  expect(describe({ done: 0.25, total: 1 }, 2)).toBe('25%, 6s left');
});

it('rounding carries into the next unit', () => {
  expect([59.6, 3599.7, 7380].map(formatSeconds)).toEqual(['1m 00s', '1h 00m', '2h 03m']);
});
