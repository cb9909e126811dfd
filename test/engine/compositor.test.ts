import fc from 'fast-check';
import { expect, test } from 'vitest';
import { composed } from '../../src/engine/compositor.js';
import { Evaluator } from '../../src/engine/evaluator.js';
import { Node } from '../../src/engine/node.js';
import { runs } from '../fuzz/runs.js';
import { runner } from '../in-thread.js';

const SIZE = { width: 37, height: 70 };

/** A value that differs for every picture, channel and pixel, and is exact in floats. */
const lightAt = (picture, channel, x, y) => (picture + 16 * channel + 64 * x + 4096 * y) / 2 ** 19;

const PATTERN = {
  name: 'pattern',
  async compute({ picture, width, height }) {
    const light = Float32Array.from({ length: 3 * width * height }, (_, n) =>
      lightAt(picture, Math.floor(n / width / height), n % width, Math.floor(n / width) % height),
    );
    return { light };
  },
};

const patternOf = (picture, { width, height }) => ({
  node: () => new Node(PATTERN, { picture, width, height }),
  shares: () => [],
});

const spans = (side) =>
  fc
    .tuple(fc.nat(side - 1), fc.nat(side - 1))
    .map(([a, b]) => [Math.min(a, b), Math.abs(a - b) + 1]);
const boxes = fc
  .tuple(spans(SIZE.width), spans(SIZE.height))
  .map(([[left, width], [top, height]]) => ({ left, top, width, height }));

const lightOf = async (source) =>
  (await new Evaluator(runner).context().take(source.node(['light']))).light;

test('a frame is the weighted sum of its pictures, each within its box', async () => {
  const placed = fc.record({ box: boxes, weight: fc.constantFrom(0.25, 0.5, 1) });
  const holds = async (all) => {
    const sources = all.map((one, n) => ({ ...one, value: patternOf(n, one.box) }));
    const expected = new Float32Array(3 * SIZE.width * SIZE.height);
    for (const [n, { box, weight }] of all.entries())
      for (let channel = 0; channel < 3; channel++)
        for (let y = 0; y < box.height; y++)
          for (let x = 0; x < box.width; x++)
            expected[(channel * SIZE.height + box.top + y) * SIZE.width + box.left + x] +=
              weight * lightAt(n, channel, x, y);
    const light = await lightOf(composed({ size: SIZE, sources, effects: {} }));
    expect(light.findIndex((value, n) => value !== expected[n])).toBe(-1);
  };
  // More than eight pictures are added in batches.
  await fc.assert(
    fc.asyncProperty(fc.array(placed, { minLength: 2, maxLength: 11 }), holds),
    runs(25),
  );
});

test('a composition is a picture too, and its effects stay within its box', async () => {
  const [size, box] = [
    { width: 20, height: 16 },
    { left: 9, top: 30, width: 20, height: 16 },
  ];
  const whole = { left: 0, top: 0, ...size };
  const panel = composed({
    size,
    sources: [{ weight: 1, box: whole, value: patternOf(0, size) }],
    effects: { glow: 1 },
  });
  const alone = await lightOf(panel);
  const frame = await lightOf(
    composed({ size: SIZE, sources: [{ weight: 1, box, value: panel }], effects: {} }),
  );
  const isInBox = (n) => {
    const [x, y] = [
      (n % SIZE.width) - box.left,
      (Math.floor(n / SIZE.width) % SIZE.height) - box.top,
    ];
    return x >= 0 && x < box.width && y >= 0 && y < box.height;
  };
  expect([...frame.filter((_, n) => isInBox(n))]).toEqual([...alone]);
  expect(new Set(frame.filter((_, n) => !isInBox(n)))).toEqual(new Set([0]));
});
