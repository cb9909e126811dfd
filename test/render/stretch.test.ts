import { expect, test } from 'vitest';
import { pointAt } from '../../src/viewer/vantage.js';
import { clipOf, numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { Big } from '../plain-big.js';
import {
  add,
  escapeCount,
  meanSquaredError,
  mul,
  pixelCenters,
  polar,
  quadratic,
  shareEqual,
  type C,
} from '../plain.js';

/** The offset in the plane that a stretch draws as `offset`. */
function inPlane(offset: C, { amount, angle }: { amount: number; angle: number }): C {
  const radians = (angle * Math.PI) / 180;
  const [along, across] = mul(offset, polar(1, -radians));
  return mul([along / 2 ** amount, across * 2 ** amount], polar(1, radians));
}

const stretch = { amount: 1.5, angle: 25 };

test.each([
  [0, 0],
  [0, 25],
  [40, 25],
])(
  'turned by %d° and stretched along %d°, pixels have the counts of their points',
  async (rotate, angle) => {
    const view = { center: -0.5, zoom: 2, rotate, stretch: { amount: 1.5, angle } };
    const found = await numbersOf({
      size: '40x30',
      iterations: 60,
      bailout: 2,
      view,
      color: { by: 'iterations' },
    });
    const expected = pixelCenters(40, 30, [0, 0], 2, rotate).map((offset) =>
      escapeCount(quadratic, [0, 0], add([-0.5, 0], inPlane(offset, view.stretch)), 60, 2),
    );
    expect(shareEqual(found, expected)).toBeGreaterThan(0.995);
  },
);

test('at depth they have those of direct iteration', async () => {
  const [big, steep] = [new Big(70), { amount: 9, angle: 25 }];
  const view = { center: 'i', zoom: '1e40', stretch: steep };
  const found = await numbersOf({
    size: '8x8',
    iterations: 400,
    bailout: 2,
    view,
    color: { by: 'iterations' },
  });
  const expected = pixelCenters(8, 8, [0, 0], 1).map((offset) => {
    const c = big.add(big.point([0, 1]), big.point(inPlane(offset, steep).map((x) => `${x}e-40`)));
    return big.escapeCount((z) => big.add(big.mul(z, z), c), [0n, 0n], c, 400, 2);
  });
  expect(new Set(expected).size).toBeGreaterThan(3);
  expect([...found]).toEqual(expected);
});

test.each([false, true])(
  'one derivative gives the slopes that two do, flipped: %s',
  async (flip) => {
    const scene = {
      size: '16x12',
      view: { center: [0.6, 0.2], zoom: 30, flip, stretch },
      color: { by: 'distance' },
    };
    const [one, two] = [
      await numbersOf(scene),
      await numbersOf({ ...scene, map: 'conj(conj(z))^2 + c' }),
    ];
    one.forEach((distance, n) => expect(distance / two[n]).toBeCloseTo(1, 3));
  },
);

test('a reused zoom shows the frames that are computed one by one, relief and all', async () => {
  const scene = {
    size: '64x48',
    view: { center: 'i', zoom: 20, stretch },
    color: { shade: 1 },
    keyframes: [{ at: 1, view: { center: [0.001, 1], zoom: 40, rotate: 10 } }],
  };
  const [reused, exact] = [await clipOf(scene), await pixelsOf({ ...scene, antialias: 4 }, 0.5)];
  expect(reused.jobs('resample')).toBeGreaterThan(0);
  const unstretched = await pixelsOf({ ...scene, view: { center: 'i', zoom: 20 } }, 0.5);
  expect(meanSquaredError(reused.frames[15], exact)).toBeLessThan(
    meanSquaredError(unstretched, exact) / 20,
  );
});

test('a density keeps its place in the plane', async () => {
  const c: C = [0.9, 0.3];
  const sampling = { c: { re: [0.9, 0.9 + 1e-9], im: [0.3, 0.3 + 1e-9] }, samples: 64, skip: 0 };
  const view = { center: [0.8, 0.2], zoom: 4, stretch };
  const density = await numbersOf({ mode: 'buddhabrot', size: '64x64', sampling, view });
  const [x, y] = inPlane(add(c, [-0.8, -0.2]), { ...stretch, amount: -stretch.amount });
  expect(density.findIndex((value) => value > 0)).toBe(
    64 * Math.floor(32 - 64 * y) + Math.floor(32 + 64 * x),
  );
});

test('a window is fitted as it is drawn, and a click finds the point under it', () => {
  const view = { window: { re: [-1, 1], im: [-1, 1] }, stretch: { amount: 1 } };
  const point = pointAt(sceneOf({ size: '100x100', view }), { seconds: 0 }, { u: 0.5, v: 0.125 });
  expect([Number(point.re), Number(point.im)]).toEqual([1, 1]);
});
