import { expect, test } from 'vitest';
import { segmentAt, segmentsOf } from '../../src/clip/segments.js';

test('any range is cut at the multiples of 128 that are 16 frames or more from its ends', () => {
  for (let first = 0; first < 260; first += 3) {
    for (let end = first + 1; end < first + 400; end++) {
      const whole = { first, count: end - first };
      const cuts = [128, 256, 384, 512, 640].filter((cut) => cut - first >= 16 && end - cut >= 16);
      const edges = [first, ...cuts, end];
      const expected = edges.slice(1).map((to, n) => ({ first: edges[n], count: to - edges[n] }));
      const ofLastFrames = edges.slice(1).map((to) => segmentAt(whole, to - 1));
      expect([[...segmentsOf(whole)], ofLastFrames]).toEqual([expected, expected]);
    }
  }
});
