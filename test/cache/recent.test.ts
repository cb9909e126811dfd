import { expect, test } from 'vitest';
import { recent } from '../../src/cache/recent.js';

const keptIn = (cache): string => [...'abcd'].filter((key) => cache.get(key)).join('');

test('the value that was asked for longest ago gives way', () => {
  const cache = recent<string>(3);
  for (const key of 'abc') cache(key, () => key);
  expect(cache('a', () => 'made again')).toBe('a');
  expect(cache.get('b')).toBe('b');
  cache.set('d', 'd');
  expect(keptIn(cache)).toBe('abd');
});

test('values give way to stay within the bytes, but the latest is kept at any size', () => {
  const cache = recent<string>(9, 100);
  for (const key of 'abc') cache.set(key, key, 40);
  expect(keptIn(cache)).toBe('bc');
  cache.set('c', 'c', 500);
  expect(keptIn(cache)).toBe('c');
});
