import { expect, test } from 'vitest';
import { Exposure } from '../../src/density/exposure.js';
import { Evaluator } from '../../src/engine/evaluator.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, runner, sceneOf } from '../in-thread.js';

test('callers who cut the samples differently, at once, still count each sample once', async () => {
  const scene = { size: '16x12', mode: 'buddhabrot', iterations: 50, sampling: { samples: 9001 } };
  const { pictures, size } = frameAt(sceneOf(scene), 0);
  const work = { picture: pictures[0].value, size };
  const context = new Evaluator(runner).context();
  const exposure = new Exposure({ ...work, map: await runner.run({ kind: 'survey', ...work }) });
  async function gather(together: number) {
    const pace = { jobSteps: 1e12, stepsPerEntry: 0, together, ahead: () => 2 };
    const ranges = [];
    for await (const range of exposure.gather(context, pace)) ranges.push(range);
    return ranges.length;
  }
  const counts = await Promise.all([gather(7), gather(3)]);
  // Dropped ranges left gaps, which took further ones.
  expect(counts[0] + counts[1]).toBeGreaterThan(3 + 7);
  expect(exposure.samples).toBe(9001);
  const { numbers } = await exposure.finish(context, true);
  expect(numbers).toEqual(await numbersOf(scene));
});
