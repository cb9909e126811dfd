import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { parseScene } from '../../src/node/load.js';
import { decimalOf } from '../../src/numeric/exact.js';
import type { View } from '../../src/picture/picture.js';
import type { Scene } from '../../src/scene/scene.js';
import { frameAt } from '../../src/timeline/frame-at.js';

const clip = (top: string, ...keyframes: string[]): Scene =>
  parseScene(`${top}\nkeyframes: [${keyframes.map((keys) => `{ ${keys} }`).join(', ')}]`);
const at = (scene: Scene, seconds = 0) => frameAt(scene, seconds).pictures[0]!.value;
const views = (scene: Scene): View[] =>
  Array.from({ length: 101 }, (_, step) => at(scene, (step * scene.duration) / 100).view);
const depth = ({ zoom }: View): number => Decimal.log10(decimalOf(zoom)).toNumber();
/** From the middle of the frame to a real point, in shorter sides. */
const spansTo = (re: string, { center, zoom }: View): number =>
  new Decimal(center.re).minus(re).times(decimalOf(zoom)).div(4).abs().toNumber();

test.each(Object.entries({ '1e400': '1e400', '1E+50': '1e50', '1_000_000': '1e6' }))(
  'zoom %s is that number',
  (text, zoom) => expect(decimalOf(at(clip(`view: { zoom: ${text} }`)).view.zoom)).toBe(zoom),
);

test.each([1, 6, 5000])('a zoom to 1e%d is steady and keeps its target in view', (decades) => {
  const target = `-0.75${'1'.repeat(decades)}`;
  const [wide, deep] = [
    'view: {center: 0, zoom: 1}',
    `view: {center: ${target}, zoom: 1e${decades}}`,
  ];
  const inward = views(clip(wide, `at: 1, ${deep}`));
  for (const path of [inward, views(clip(deep, `at: 1, ${wide}`)).reverse()]) {
    path.forEach((view, step) => {
      expect(depth(view)).toBeCloseTo((decades * step) / 100, 8);
      expect(spansTo(target, view)).toBeLessThan(0.19);
    });
    expect(path[decades > 3 ? 60 : 100]!.center.re).toBe(target);
  }
});

test('between far, deep places the camera goes out and in, with an end always in view', () => {
  const path = views(clip('view: {center: -1, zoom: 1e900}', 'at: 1, view: {center: 0.25}'));
  expect(depth(path[50]!)).toBeLessThan(1);
  expect(depth(path[99]!)).toBeCloseTo(882, 0);
  for (const view of path) {
    expect(Math.min(spansTo('-1', view), spansTo('0.25', view))).toBeLessThan(0.5);
  }
});

test('a window is the smallest view that holds it, however it is turned', () => {
  const view = (rotate: number) =>
    at(clip(`size: 200x100\nview: {rotate: ${rotate}, window: {re: [-3, 1], im: [0, 1]}}`)).view;
  expect(view(0).center).toEqual({ re: '-1', im: '0.5' });
  expect([decimalOf(view(0).zoom), decimalOf(view(90).zoom)]).toEqual(['2', '1']);
});

test.each(Object.entries({ linear: 1 / 4, in: 1 / 16, out: 7 / 16, 'in-out': 5 / 32, hold: 0 }))(
  'ease %s has gone %d of the way at a quarter of the time',
  (ease, share) => {
    const scene = clip('', `at: 4, power: 3, ease: ${ease}`);
    expect(at(scene, 1).dynamics.power).toBeCloseTo(2 + share, 6);
    expect(at(scene, 4).dynamics.power).toBe(3);
  },
);

test.each(['smooth', 'linear', 'in'])('smooth has no kink or overshoot before %s', (next) => {
  for (const end of [2, 3.1, 30]) {
    const scene = clip('', 'at: 1, power: 3, ease: smooth', `at: 3, power: ${end}, ease: ${next}`);
    const power = (seconds: number) => at(scene, seconds).dynamics.power;
    expect((power(1.0001) - 3) * 1e4).toBeCloseTo((3 - power(0.9999)) * 1e4, 1);
    for (let t = 0; t < 1; t += 0.05) expect(Math.abs(power(t) - 2.5)).toBeLessThanOrEqual(0.5);
  }
});

test('counts move geometrically, maps blend, and colors mix in OKLab', () => {
  const end = 'at: 2, iterations: 10k, map: lambda, color: { inside: white }';
  const { dynamics, color } = at(clip('iterations: 100', end), 1);
  expect(dynamics).toMatchObject({ iterations: 1000, z0: { re: 0.25, im: 0 } });
  expect(dynamics.maps.map(({ weight }) => weight)).toEqual([0.5, 0.5]);
  expect(color.inside[1]).toBeCloseTo(1.055 * 0.125 ** (1 / 2.4) - 0.055, 4);
});

test('choices cross-fade', () => {
  const { pictures } = frameAt(clip('', 'at: 4, julia: i, view: { flip: yes }'), 1);
  expect(pictures.map(({ weight }) => weight * 16)).toEqual([9, 3, 3, 1]);
  expect(pictures[3]!.value).toMatchObject({
    view: { flip: true },
    dynamics: { julia: { im: '1' } },
  });
});

test('the default bailout is safe below power 2', () => {
  expect(at(clip('power: 1.5\ncolor: { by: iterations }')).dynamics.bailout).toBe(4);
});

test('auto iterations grow without a jump, and leave the colors alone', () => {
  const scene = clip('', 'at: 300f, view: { zoom: 1e10 }');
  for (let index = 0; index < 300; index++) {
    const [now, next] = [at(scene, index / 30), at(scene, (index + 1) / 30)];
    expect(Math.abs(next.dynamics.iterations / now.dynamics.iterations - 1.02)).toBeLessThan(0.02);
    expect(next.color).toEqual(now.color);
  }
});

test('--set beats keyframes', () => {
  const overrides = { set: ['power=7', 'color.inside=#ff0000', 'view.center=[1, 2]'] };
  expect(at(parseScene('keyframes: [{ at: 2, power: 3 }]', { overrides }), 1)).toMatchObject({
    dynamics: { power: 7 },
    color: { inside: [1, 0, 0] },
    view: { center: { re: '1', im: '2' } },
  });
});
