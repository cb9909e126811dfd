import { expect, test } from 'vitest';
import { spansOf } from '../../src/clip/spans.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { sceneOf } from '../in-thread.js';

test.each([
  ['a short center', '0.3', 40_000, [16_384, 16_384, 7232]],
  ['a center of 2¹⁹ digits', `0.${'3'.repeat(2 ** 19)}`, 200, [128, 72]],
])(
  'the spans of a clip with %s hold each frame once, in order',
  async (_, center, count, lengths) => {
    const still = frameAt(sceneOf({ view: { center } }), 0);
    const sequence = {
      first: 0,
      count,
      subjects: (index: number) => [{ ...still.pictures[0], surroundings: index }],
    };
    const spans = [];
    for await (const span of spansOf(sequence, () => undefined)) spans.push(span);
    expect(spans.map(({ frames }) => frames.length)).toEqual(lengths);
    for (const { first, frames } of spans) expect(frames[0]![0].surroundings).toBe(first);
    expect(spans.at(-1)!.frames.at(-1)![0].surroundings).toBe(count - 1);
  },
);

test('a span of a range ends where a segment of its video does', async () => {
  const still = frameAt(sceneOf({}), 0);
  const firsts = [];
  const sequence = { first: 10, count: 20_000, subjects: () => still.pictures };
  for await (const { first } of spansOf(sequence, () => undefined)) firsts.push(10 + first);
  expect(firsts).toEqual([10, 129 * 128]);
});
