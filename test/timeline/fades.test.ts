import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spansOf } from '../../src/clip/spans.js';
import { toLinear } from '../../src/palette/color-spaces.js';
import { describeAt } from '../../src/timeline/describe.js';
import { choicesAt } from '../../src/timeline/fades.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { render, sceneOf } from '../in-thread.js';

const KEYS = [...Array(8).keys()].flatMap((n) => [
  { layer: `l${n}`, key: 'by', from: 'stripes', to: 'angle' },
  { layer: `l${n}`, key: 'blend', from: 'multiply', to: 'screen' },
]);

/** The nth key fades over the nth span of seconds. */
function fading(spans: readonly (readonly number[])[], ease = 'linear') {
  const keyframes = spans.flatMap(([start, end], n) => {
    const { layer, key, from, to } = KEYS[n]!;
    return [
      { at: start, color: { layers: { [layer]: { [key]: from } } }, ease: 'hold' },
      { at: end, color: { layers: { [layer]: { [key]: to } } }, ease },
    ];
  });
  return sceneOf({ size: '12x8', iterations: 30, antialias: 1, keyframes });
}

const until = (ends: readonly number[]) => fading(ends.map((end) => [0, end]));

test('up to 8 fades mix every combination, and more mix one picture more than they are', () => {
  const ends = fc.array(fc.integer({ min: 2, max: 50 }), { minLength: 1, maxLength: 16 });
  const property = fc.property(ends, (seconds) => {
    const mixes = choicesAt(until(seconds), 1);
    expect(mixes).toHaveLength(
      seconds.length > 8 ? new Set(seconds).size + 1 : 2 ** seconds.length,
    );
    seconds.forEach((end, n) => {
      const { layer, key, from, to } = KEYS[n]!;
      const weightOf = (side: string) =>
        mixes
          .filter(({ value }) => value[`color.layers.${layer}.${key}`] === side)
          .reduce((sum, { weight }) => sum + weight, 0);
      expect(weightOf(to)).toBeCloseTo(1 / end, 12);
      expect(weightOf(from)).toBeCloseTo(1 - 1 / end, 12);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('only fades that overlap count, and a scene mixes in one way throughout', () => {
  const pairs = KEYS.map((_, n) => [n >> 1, (n >> 1) + 1]);
  expect(choicesAt(fading(pairs), 0.5)).toHaveLength(4);
  expect(choicesAt(fading([[0, 9], [0, 9], ...KEYS.slice(2).map(() => [5, 6])]), 1)).toHaveLength(
    2,
  );
});

test('a fade of more pictures than are held at once is their weighted sum in light', async () => {
  const scene = until([2, 3, 4, 5]);
  const { layers } = describeAt(scene, 1) as { layers: { weight: number }[] };
  expect(layers).toHaveLength(16);
  const clip = { size: '12x8', antialias: 1 };
  const expected = new Float64Array(12 * 8 * 3);
  for (const { weight, ...values } of layers) {
    const levels = await render({ ...clip, ...values }, 'rgb16');
    levels.forEach((level, n) => (expected[n] += weight * toLinear(level / 65535)));
  }
  const mixed = await render(scene.source, 'rgb16', 1);
  mixed.forEach((level, n) => expect(toLinear(level / 65535)).toBeCloseTo(expected[n]!, 3));
});

test('a long fade of many pictures is planned a little at a time', async () => {
  const { pictures } = frameAt(until(Array(8).fill(2)), 1);
  const { value } = await spansOf({ first: 0, count: 20_000, subjects: () => pictures }).next();
  expect(value.frames.length).toBeLessThanOrEqual(256);
});

test('drives that name each other are each worked out once', () => {
  const names = [...Array(70).keys()];
  const params = Object.fromEntries(names.map((n) => [`p${n}`, 1]));
  const sums = names.slice(2).map((n) => [`params.p${n}`, `p${n - 1} + p${n - 2}`]);
  // The 70th Fibonacci number, which would take as many steps without that.
  expect(describeAt(sceneOf({ params, drive: Object.fromEntries(sums) }), 0)).toMatchObject({
    params: { p69: 190_392_490_709_135 },
  });
});
