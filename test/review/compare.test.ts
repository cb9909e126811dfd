import { afterAll, describe, expect, test } from 'vitest';
import { renderOne } from '../../src/clip/frames.js';
import { ThreadPool } from '../../src/pipeline/threads/pool.js';
import type { Bitmap } from '../../src/review/bitmap.js';
import { reviewedAt } from '../../src/review/chosen-frames.js';
import { compare, EXACT, ruleFor } from '../../src/review/compare.js';
import { sceneOf } from '../in-thread.js';

const pool = new ThreadPool(1, 'cpu', () => undefined);
afterAll(() => pool.close());

async function draw(scene: object): Promise<Bitmap> {
  const selection = reviewedAt(sceneOf(scene), [0]);
  const { rgb8 } = await renderOne({ ...selection, formats: ['rgb8'] }, pool);
  return { ...selection.size, rgb: rgb8 };
}

function brightened(image: Bitmap, points: number[][], levels: number): Bitmap {
  const rgb = Uint8ClampedArray.from(image.rgb);
  for (const [x, y] of points) {
    for (const channel of [0, 1, 2]) rgb[3 * (y * image.width + x) + channel] += levels;
  }
  return { ...image, rgb: Uint8Array.from(rgb) };
}

const ESCAPE = { size: '96x64', view: { center: -0.5, zoom: 1 } };
const DENSITY = { size: '96x96', mode: 'buddhabrot', iterations: 200, review: { samples: '300k' } };
const [escape, density] = [await draw(ESCAPE), await draw(DENSITY)];

describe('by default', () => {
  const rule = ruleFor('auto', false, false);

  test.each([
    ['a slight shift of palette', { color: { offset: 0.002 } }],
    ['a view moved by one pixel', { view: { center: -0.5 + 4 / 64, zoom: 1 } }],
  ])('%s fails', async (_, change) => {
    expect(compare(escape, await draw({ ...ESCAPE, ...change }), rule).same).toBe(false);
  });

  test('a slight shift of exposure fails', async () => {
    const brighter = await draw({ ...DENSITY, color: { exposure: 0.02 } });
    expect(compare(density, brighter, ruleFor('auto', true, false)).same).toBe(false);
  });

  test('four pixels that are one level off fail, and are counted', () => {
    const wrong = brightened(
      escape,
      [
        [3, 3],
        [4, 3],
        [3, 4],
        [4, 4],
      ],
      1,
    );
    expect(compare(escape, wrong, rule)).toMatchObject({ same: false, share: 4 / (96 * 64) });
  });
});

test('an allowance passes up to its levels and its share, and no further', () => {
  const wrong = brightened(
    escape,
    [
      [3, 3],
      [4, 3],
    ],
    5,
  );
  const passes = (levels: number, pixels: number) =>
    compare(escape, wrong, { levels, pixels: pixels / (96 * 64) }).same;
  expect([passes(5, 0), passes(4, 0), passes(4, 2), passes(4, 1)]).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test("a GPU's tolerance fails a shifted palette and a moved view", async () => {
  for (const change of [
    { color: { offset: 0.02 } },
    { view: { center: -0.5 + 4 / 64, zoom: 1 } },
  ]) {
    const changed = await draw({ ...ESCAPE, ...change });
    expect(compare(escape, changed, ruleFor('auto', false, true)).same).toBe(false);
  }
});

describe('the grain comparison', async () => {
  const reseeded = await draw({ ...DENSITY, sampling: { seed: 1 } });

  test.each([
    ['another seed', { sampling: { seed: 2 } }],
    ['less noise', { review: { samples: '1M' } }],
    ['another sampler', { sampling: { strategy: 'uniform' }, review: { samples: '2M' } }],
  ])('passes %s', async (_, change) => {
    const other = await draw({ ...DENSITY, ...change });
    expect(compare(density, other, EXACT).share).toBeGreaterThan(0.3);
    expect(compare(density, other, 'grain').share).toBe(0);
  });

  test.each([0.9, 1.1])('fails levels times %s', (factor) => {
    const rgb = reseeded.rgb.map((level) => Math.min(255, Math.round(level * factor)));
    expect(compare(density, { ...reseeded, rgb }, 'grain').same).toBe(false);
  });

  test.each([0.9, 1.1])('fails a density times %s', async (factor) => {
    const change = { sampling: { seed: 1 }, color: { exposure: Math.log2(factor) } };
    expect(compare(density, await draw({ ...DENSITY, ...change }), 'grain').same).toBe(false);
  });

  test.each([0, 20, 45, 65, 90, 120, 160])('finds a missing filament at %s°', (degrees) => {
    const angle = (degrees * Math.PI) / 180;
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    const stride = 1 / Math.max(Math.abs(dx), Math.abs(dy));
    const line = Array.from({ length: 20 }, (_, at) => [
      Math.round(48 + at * stride * dx),
      Math.round(30 + at * stride * dy),
    ]);
    const { same, share } = compare(brightened(density, line, 50), reseeded, 'grain');
    expect(same).toBe(false);
    expect(share).toBeLessThan(0.01);
  });

  test('leaves an escape-time picture exact', () => {
    expect(ruleFor('grain', false, false)).toEqual({ levels: 0, pixels: 0 });
  });
});
