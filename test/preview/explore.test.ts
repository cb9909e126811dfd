import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { locate } from '../../src/index.js';
import { parseScene } from '../../src/node/load.js';
import { mainPicture } from '../../src/picture/picture.js';
import type { Point } from '../../src/viewer/protocol.js';
import { Searches } from '../../src/preview/searches.js';
import { traceOrbit } from '../../src/viewer/trace-orbit.js';
import { juliaStillOf, moved, pointAt, stillOf } from '../../src/viewer/vantage.js';
import { Big, type B } from '../plain-big.js';
import { add, escapeCount, mul, polar, sin, type C } from '../plain.js';

const START = { seconds: 0 };
const point = (re: number | string, im: number | string = 0) => ({ re: `${re}`, im: `${im}` });

function taskIn(text: string, at: Point) {
  const scene = parseScene(text);
  const { dynamics, view } = mainPicture(stillOf(scene, START).frame(0));
  const juliaView = mainPicture(juliaStillOf(scene, START, at).frame(0)).view;
  return { dynamics, view, juliaView, point: at, size: scene.size };
}

const orbitIn = (text: string, at: Point) => traceOrbit(taskIn(text, at));

function searches() {
  const made = new Searches();
  onTestFinished(() => made.close());
  return made;
}

test('a move lands within a thousandth of a pixel, at any depth, turn and flip', () => {
  const big = new Big(1300);
  const share = fc.integer({ min: -900, max: 900 }).map((n) => n / 1000);
  const views = [fc.nat(1200), fc.integer({ min: -400, max: 400 }), fc.boolean()] as const;
  const property = fc.property(...views, share, share, (decades, rotate, flip, u, v) => {
    const view = { center: '-0.75 + 0.125i', zoom: `2e${decades}`, rotate, flip };
    const scene = parseScene(JSON.stringify({ view }));
    const { center, zoom } = moved(scene, START, { u, v, factor: 50 });
    const [re, im] = mul(polar(2, (rotate * Math.PI) / 180), [u, v]);
    const step = big.sub(big.point([center.re, center.im]), big.point(['-0.75', '0.125']));
    const [across, up] = step.map((part) => Number((part * 10n ** BigInt(decades + 15)) / big.one));
    const pixel = 2 / 50 / 720;
    expect(Math.abs(across / 1e15 - re) / pixel).toBeLessThan(1e-3);
    expect(Math.abs(up / 1e15 - (flip ? -im : im)) / pixel).toBeLessThan(1e-3);
    expect(zoom).toBe(decades < 4 ? String(10 ** (decades + 2)) : `1e${decades + 2}`);
  });
  fc.assert(property, { seed: 8, numRuns: 60 });
});

test('a move past what a map can resolve is refused', () => {
  const scene = parseScene('map: sin(z) + c\nview: { zoom: 1e10 }');
  expect(() => moved(scene, START, { u: 0, v: 0, factor: 1e6 })).toThrow(
    /^That is too deep: this map can zoom to [\d.e]+ at this size and place\.$/,
  );
});

test.each([
  ['', point(-0.5), { kind: 'cycles', period: 1 }],
  // The multiplier is near −1 here, so the orbit comes back nearer after two steps than after one.
  ['', point(-0.7488), { kind: 'cycles', period: 1 }],
  ['', point(-1), { kind: 'cycles', period: 2 }],
  ['', point(0, 1), { kind: 'cycles', period: 2 }],
  ['', point(-1.9), { kind: 'undecided', steps: 20_000 }],
  // This creeps through the cusp for about π / √1e-10 steps.
  ['', point('0.2500000001'), { kind: 'undecided', steps: 20_000 }],
  ['julia: -1', point(0.1, 0.1), { kind: 'cycles', period: 2 }],
  ['julia: 0\nbailout: 100', point(2), { kind: 'escapes', step: 3 }],
  ['map: logistic', point(3.5), { kind: 'cycles', period: 4 }],
  ['map: c * cos(z)', point(1), { kind: 'cycles', period: 1 }],
])('in "%s", %j has the fate %j', (scene, at, fate) => {
  expect(orbitIn(scene || 'mode: escape', at).fate).toEqual(fate);
});

test('other maps escape when a plain loop does', () => {
  const c: C = [0.3, 0.9];
  const ship = ([x, y]: C) => add(mul([Math.abs(x), Math.abs(y)], [Math.abs(x), Math.abs(y)]), c);
  for (const [map, step] of [
    ['burning-ship', ship],
    ['sin(z) + z^2 + c', (z: C) => add(add(sin(z), mul(z, z)), c)],
  ] as const) {
    const { fate } = orbitIn(`map: ${map}\nbailout: 50`, point(...c));
    expect(fate).toEqual({ kind: 'escapes', step: escapeCount(step, [0, 0], c, 99, 50) });
  }
});

test('in a deep view, an orbit is that of the very point, and only its start is in sight', () => {
  const text = 'bailout: 2\nview: { center: i, zoom: 1e400, rotate: 40, flip: true }';
  const at = pointAt(parseScene(text), START, { u: 0.3, v: -0.2 });
  const big = new Big(500);
  const step = (z: B, c: B) => big.add(big.mul(z, z), c);
  const count = big.escapeCount(step, [0n, 0n], big.point([at.re, at.im]), 9999, 2);
  const { fate, inFrame, rows } = orbitIn(text, at);
  expect(fate).toEqual({ kind: 'escapes', step: count });
  expect(rows.at(-1)![0]).toBe(count);
  expect(inFrame.filter(Boolean)).toEqual([
    { u: expect.closeTo(0.3, 4), v: expect.closeTo(-0.2, 4) },
  ]);
});

test.each([false, true])('a snap stands the miniature set upright, with flip %s', async (flip) => {
  const text = `view: { center: -0.16 + 1.035i, zoom: 80, flip: ${flip} }`;
  const scene = parseScene(text);
  const { place, period } = await searches().snap(scene, START, new AbortController().signal);
  expect(period).toBe(4);
  // Where the whole set has its bulb of period 2, a unit to the left, the copy has that of period 8.
  const bulb = pointAt(scene, { ...START, place }, { u: -0.25, v: 0 });
  expect(orbitIn(text, bulb).fate).toEqual({ kind: 'cycles', period: 8 });
});

test('a snap can be stopped, and is refused where there are no miniature sets to find', async () => {
  const [finder, controller] = [searches(), new AbortController()];
  const deep = parseScene('view: { center: -1.9, zoom: 1e50000 }');
  const endless = finder.snap(deep, START, controller.signal);
  const { signal } = new AbortController();
  const { fate } = await finder.orbit(taskIn('power: 2', point(-1)), signal);
  expect(fate).toEqual({ kind: 'cycles', period: 2 });
  controller.abort();
  await expect(endless).rejects.toThrow(/abort/);
  await expect(finder.snap(parseScene('power: 2'), START, signal)).rejects.toThrow(/Zoom in/);
  for (const text of ['julia: i', 'map: tricorn', 'power: 2.5', 'z0: 0.1']) {
    await expect(finder.snap(parseScene(text), START, signal)).rejects.toThrow(/needs z\^k \+ c/);
  }
});

test('a view that is too deep can be left, and zooming out ends at the widest view', () => {
  const deep = { ...START, place: { center: point(-1.5), zoom: '1e40', rotate: 0 } };
  expect(moved(parseScene('mode: buddhabrot'), deep, { u: 0.1, v: 0, factor: 0.5 }).zoom).toBe(
    '5e39',
  );
  const widest = { center: point(3), zoom: '0.001', rotate: 0 };
  expect(
    moved(parseScene('power: 2'), { ...START, place: widest }, { u: -0.3, v: 0, factor: 0.5 }),
  ).toEqual(widest);
});

test('the iterations of a snap fall away as the view widens', () => {
  const place = { center: point(-1.75), zoom: '1e9', rotate: 0, iterations: 4e6 };
  const out = (factor) =>
    moved(parseScene('power: 2'), { ...START, place }, { u: 0, v: 0, factor });
  expect([2, 0.01, 1e-8].map((factor) => out(factor).iterations)).toEqual([4e6, 4e5, undefined]);
});

test('a point keeps its fate when the view widens', () => {
  const { view, period } = locate('i', { zoom: 1e30 })!;
  const [, re, im] = /^(-?[\d.e-]+?\d)\s*\+\s*(.*)i$/.exec(view.center)!;
  expect(orbitIn('power: 2', point(re, im)).fate).toEqual({ kind: 'cycles', period });
});
