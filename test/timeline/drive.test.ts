import { describe, expect, test } from 'vitest';
import { portableScene } from '../../src/output/metadata/portable.js';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { describeAt } from '../../src/timeline/describe.js';
import { parseScene } from '../../src/node/load.js';
import { clipOf, pixelsOf } from '../in-thread.js';

const driving = (...drives: string[]) => `duration: 4s\ndrive:\n  ${drives.join('\n  ')}\n`;
const at = (text: string, seconds: number, set?: string[]) =>
  describeAt(parseScene(text, { overrides: { set } }), seconds) as Record<string, never>;

test('t is seconds, u their share of the clip, and value what the keyframes give', () => {
  const scene = `${driving('power: 2 + t', 'color.offset: value + u', 'iterations: value * 2.5')}keyframes: [{ at: 2s, color: { offset: 4 } }]\niterations: 101`;
  expect(at(scene, 1)).toMatchObject({ power: 3, iterations: 253, color: { offset: 2.25 } });
});

test('a Julia set goes round a circle, and is the picture of that point', async () => {
  const scene = `size: 24x16\n${driving('julia: 0.75 * exp(2*pi*i*u)')}`;
  const [re, im] = at(scene, 0.5)
    .julia.split(/(?=\+)/)
    .map(parseFloat);
  expect(re).toBeCloseTo(0.75 * Math.SQRT1_2, 14);
  expect(im).toBeCloseTo(0.75 * Math.SQRT1_2, 14);
  expect(await pixelsOf(scene, 2)).toEqual(await pixelsOf('size: 24x16\njulia: -0.75'));
});

test('keys may be nested, and params, layers, captions and measures are driven too', () => {
  const scene = `map: z^2 + a*c
params: { a: 1, b: 0 }
text: { title: Hi }
color: { layers: { top: { by: stripes } } }
${driving('params: { a: b + 1, b: k * t }', 'color: { layers.top.opacity: u, stripes: 2 + t }', 'text.title.opacity: 1 - u')}`;
  expect(at(scene, 1)).toMatchObject({
    params: { a: 3, b: 2 },
    color: { stripes: 3, layers: { top: { opacity: 0.25 } } },
    text: { title: { opacity: 0.75 } },
  });
});

describe('digits', () => {
  const long = `0.${'0123456789'.repeat(12)}`;

  test('a center keeps all of its own, and those of a step far below them', () => {
    const scene = `view: { center: ${long}, zoom: 1e400 }\n${driving('view.center: value + 3e-402i * t + 1e-121 * t')}`;
    expect(at(scene, 2).view.center).toBe(`${long}2+6e-402i`);
  });

  test('a long number in the formula keeps its own, through a product too', () => {
    expect(at(driving(`view.center: ${long} * (1 - u) + ${long} * u`), 1).view.center).toBe(
      `${long}+0i`,
    );
  });

  test.each([
    ['10^(1000 * u)', 2, '1e500'],
    ['1e700 * 2^t', 3, '8e700'],
    ['sqrt(1e900) / (1 + t)', 3, '2.5e449'],
  ])('a zoom of %s at %ss is %s', (formula, seconds, zoom) => {
    expect(at(driving(`view.zoom: ${formula}`), seconds).view.zoom).toBe(zoom);
  });

  test("a driven zoom takes the center along the way that the same zoom's keyframes do", () => {
    const end = (zoom: string) => `keyframes: [{ at: 4s, view: { center: -0.75+0.1i${zoom} } }]`;
    const keyed = at(`view: { zoom: 1 }\n${end(', zoom: 1e8')}`, 0.5).view;
    const driven = at(`${driving('view.zoom: 10^(8*u)')}${end('')}`, 0.5).view;
    expect(parseFloat(driven.center)).toBeCloseTo(parseFloat(keyed.center), 10);
  });
});

test.each([
  ['power: 2 + 0/(t - 1)', /:3:10: at 1s, this gives NaN/],
  ['view.center: 1/(t - 2)', /:3:16: at 2s, this gives (infinity|NaN)/],
  ['color.shade: t', /:3:16: at 1\.033s, this gives 1\.03333, but color\.shade is from 0 to 1/],
  ['view.zoom: 1 - t', /at 1s, this gives 0, but view\.zoom is from 1e-100/],
  ['power: sqrt(3 - t)', /at 3\.033s, .* but power is a real number/],
  ['julia: value + t', /julia has no number of its own/],
  ['power: k + t', /needs power to work out power/],
  ['power: 2 + x', /:3:14: unknown name "x"\. Use one of k, i, pi, e, t, u, level, .*, value/],
  ['power: bass', /needs a sound/],
  ['zoom: t', /no key "zoom" to drive\. Did you mean "view\.zoom"/],
  ['params.a: t', /Add it to the scene first/],
  ['map: t', /map is no number/],
  ['power: [1, 2]', /one formula/],
  ['power: process.exit(1)', /is not a function/],
])('%s is refused as the scene is read', (drive, message) => {
  expect(() => parseScene(driving(drive))).toThrow(message);
});

test('a driven zoom that is too deep for its map is refused before any frame', () => {
  const scene = parseScene(`power: 2.5\n${driving('view.zoom: 10^(30 * sin(pi*u))')}`);
  expect(() => checkDepth(scene)).toThrow(/can zoom to/);
});

test('a time between frames with no result falls back on the keyframes', () => {
  expect(at(driving('power: 3 + 0/(t - 4)'), 4).power).toBe(2);
});

test('--set outranks a drive that ignores value, and a saved scene says the same', () => {
  const scene = driving('power: 3 + t', 'color.offset: value + t', 'view.rotate: t');
  const set = ['power=5', 'color.offset=10', 'drive.view.rotate=none', 'drive.color.cycle=2*t'];
  const expected = { power: 5, color: { offset: 11, cycle: 2 }, view: { rotate: 0 } };
  expect(at(scene, 1, set)).toMatchObject(expected);
  expect(
    at(portableScene(parseScene(scene, { overrides: { set } }), { set }).scene, 1),
  ).toMatchObject(expected);
});

test('a driven zoom and a driven color are built from one strip', async () => {
  const drives = driving('view.zoom: 4^t * (1 + 0.05 * sin(9*t))', 'color.offset: u');
  const { frames, jobs } = await clipOf(
    `size: 48x32\nfps: 20\nview: { center: -0.75+0.1i }\n${drives}`,
  );
  expect([jobs('resample'), jobs('tile')]).toEqual([frames.length, 0]);
});
