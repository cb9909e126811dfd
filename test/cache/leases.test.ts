import { expect, test } from 'vitest';
import { Leases } from '../../src/cache/leases.js';

test('a value is made once, and freed only when nobody holds it and newer ones are idle', async () => {
  const [made, freed] = [[], []];
  const leases = new Leases(1, (value) => freed.push(value));
  const hold = (key) => leases.hold(key, async () => (made.push(key), key));
  await Promise.all(['a', 'a', 'b', 'c'].map(hold));
  expect(made).toEqual(['a', 'b', 'c']);

  ['a', 'b', 'c'].forEach((key) => leases.release(key));
  await hold('c');
  expect({ made, freed }).toEqual({ made: ['a', 'b', 'c'], freed: ['b'] });
});
