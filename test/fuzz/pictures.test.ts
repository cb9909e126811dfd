// First, so that the renderer is loaded with its encoder watched.
import { expectPictures } from './picture.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { select } from '../../src/clip/selection.js';
import { UsageError } from '../../src/messages/mistakes.js';
import { renderFrames } from '../../src/clip/frames.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from '../../src/scene/keys/keys.js';
import { describeAt } from '../../src/timeline/describe.js';
import { runner, sceneOf } from '../in-thread.js';
import { runs } from './runs.js';
import { deepScenes, moments, PANEL_LAYOUT, PICTURE } from './scenes.js';

test('the random scenes use every picture key', () => {
  const keys = Object.keys({ ...PICTURE_KEYS, ...COMPOUND_KEYS });
  const isUsed = (key: string) =>
    Object.keys({ ...PICTURE, ...PANEL_LAYOUT }).some((used) => `${used}.`.startsWith(`${key}.`));
  expect(keys.filter((key) => !isUsed(key))).toEqual(['view.location']);
});

// Some scenes zoom past their map's limit and are rightly refused, but most must render.
test.each([
  ['valid', moments, 24],
  ['deep', deepScenes, 12],
])(
  'a %s scene gives a picture without NaN, unless it is too deep',
  async (_, scenes, count) => {
    let rendered = 0;
    await fc.assert(
      fc.asyncProperty(scenes, async ({ scene, seconds }) => {
        try {
          await expectPictures(scene, { at: seconds });
          rendered++;
        } catch (error) {
          if (!(error instanceof UsageError && error.message.includes('can zoom to'))) throw error;
        }
      }),
      { ...runs(count), unbiased: true },
    );
    expect(rendered).toBeGreaterThan(runs(count).numRuns / 2);
  },
  0,
);

test.each<[string, object, number]>([
  [
    'motion blur as julia is switched on',
    { 'motion-blur': 1, keyframes: [{ at: 1, julia: 'i' }] },
    1,
  ],
  [
    'motion blur in a zoom of 1e700 a frame',
    { fps: 1, 'motion-blur': 1, keyframes: [{ at: 1, view: { zoom: '1e700' } }] },
    0,
  ],
  [
    'an ease that overshoots the least zoom',
    { keyframes: [{ at: 1, ease: [0.3, -10, 0.7, -10], view: { zoom: '1e100' } }] },
    0.5,
  ],
  ['lambda at its highest deep power', { map: 'lambda', power: 63, view: { zoom: 1e30 } }, 0],
  [
    'a deep orbit that only shrinks',
    { map: 'z*0.5i', iterations: 2, view: { center: 'i', zoom: 1e12 } },
    0,
  ],
  ['a deep divisor that underflows', { map: 'z^2/(1e-200*1e200) + c', view: { zoom: 1e40 } }, 0],
  ['the heaviest formula', { map: `${'z^'.repeat(16)}z + c`, color: { shade: 1 } }, 0],
])('%s gives a picture', (_, scene, at) =>
  expectPictures({ size: '6x4', iterations: 30, ...scene }, { at }),
);

test('an ease that overshoots does not multiply the samples', () => {
  const scene = sceneOf({
    mode: 'buddhabrot',
    sampling: { samples: 1000 },
    keyframes: [{ at: 1, ease: [0.3, 10, 0.7, 10], sampling: { samples: 1e6 } }],
  });
  expect(describeAt(scene, 0.5)).toHaveProperty('sampling.samples', 1e6);
});

test('a polynomial too long or too steep for depth has the limit of doubles', () => {
  expect(checkDepth(sceneOf({ map: 'z^2/1e-160 + c' }))).toMatch('can zoom to');
  expect(checkDepth(sceneOf({ map: '(z + c + 1)^64*z', z0: 0.1 }))).toMatch('can zoom to');
  expect(checkDepth(sceneOf({ map: `${'(z + c)^63 + '.repeat(12)}c` }))).toMatch('can zoom to');
});

test('the longest clip starts after a look at few of its frames, each looked at once', async () => {
  const selection = select(sceneOf({ size: '2x2', duration: '10000000f' }), {});
  const [still, looks] = [selection.subjects(0), [] as number[]];
  const subjects = (index: number) => (looks.push(index), still);
  const { value } = await renderFrames(
    { ...selection, subjects, formats: ['rgb8'] },
    runner,
  ).next();
  expect(value.rgb8).toHaveLength(12);
  expect(looks).toEqual([...new Array(16_384).keys()]);
});

test('a long clip that ends too deep is refused before its first frame', () => {
  const scene = sceneOf({ power: 2.5, keyframes: [{ at: '9000000f', view: { zoom: 1e20 } }] });
  expect(() => select(scene, {})).toThrow('can zoom to');
  expect(select(scene, { frames: { first: 0, last: 99 } }).count).toBe(100);
});
