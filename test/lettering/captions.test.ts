import { describe, expect, test } from 'vitest';
import { Coverage, edgesOf } from '../../src/lettering/coverage.js';
import { portableScene } from '../../src/output/metadata/portable.js';
import { describeAt } from '../../src/timeline/describe.js';
import { parseScene } from '../../src/node/load.js';
import { zoomInWords } from '../../src/timeline/words.js';
import { clipOf, pixelsOf, render, sceneOf } from '../in-thread.js';

const sum = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b, 0);

describe('coverage', () => {
  const outline = (start: number[], ...rest: number[][]) => [
    { isMove: true, points: start },
    ...rest.map((points) => ({ isMove: false, points })),
  ];
  function sharesOf(strokes, width = 12) {
    const coverage = new Coverage({ width, height: width });
    coverage.fill(
      edgesOf(strokes, (x, y) => [x, y]),
      0,
      0,
    );
    return coverage.shares();
  }

  test("each pixel has a rectangle's share of it", () => {
    const shares = sharesOf(outline([0.5, 0.25], [2.25, 0.25], [2.25, 2], [0.5, 2]), 3);
    expect([...shares]).toEqual([0.375, 0.75, 0.1875, 0.5, 1, 0.25, 0, 0, 0]);
  });

  test.each([
    ['a triangle', outline([1.3, 1.1], [10.3, 2.1], [4.3, 9.1]), 34.5],
    ["a parabola's segment, which is 2/3 of its triangle", outline([1, 1], [6, 19, 11, 1]), 60],
    [
      'a square with a hole',
      [...outline([1, 1], [9, 1], [9, 9], [1, 9]), ...outline([2, 2], [2, 4], [4, 4], [4, 2])],
      60,
    ],
    ['a square that is cut off', outline([-5, -5], [20, -5], [20, 3], [-5, 3]), 36],
  ])('%s has its area', (_, strokes, area) => {
    expect(sum(sharesOf(strokes)) / area).toBeCloseTo(1, 2);
  });
});

/** Inside the set, so that all light is the caption's. */
const onBlack = (size: string, caption: object) => ({
  size,
  iterations: 5,
  view: { center: 0, zoom: 1e3 },
  text: { a: caption },
});

test('letters have the same share of the frame at any size, and sharp edges', async () => {
  async function inked(width: number) {
    const light = await render(
      onBlack(`${width}x${width / 2}`, { say: 'H', size: 0.8, place: 'center' }),
      'light',
    );
    const red = light.subarray(0, light.length / 3);
    return {
      share: sum(red) / red.length,
      soft: red.filter((level) => level > 0.01 && level < 0.99).length / sum(red),
    };
  }
  const [small, large] = [await inked(40), await inked(400)];
  expect(small.share).toBeGreaterThan(0.03);
  expect(large.share / small.share).toBeCloseTo(1, 2);
  expect(large.soft).toBeLessThan(0.13);
});

test.each([
  ['top-left', 0, 0],
  ['center', 1, 1],
  ['right', 2, 1],
  ['bottom', 1, 2],
])('a caption at the %s lies in that ninth, in its color', async (place, column, row) => {
  const pixels = await pixelsOf(onBlack('90x90', { say: 'Hi', size: 0.25, place, color: 'red' }));
  const lit = [...pixels.keys()].filter((n) => pixels[n] > 1);
  const places = lit.map((n) =>
    [n % 3, Math.floor(((n / 3) % 90) / 30), Math.floor(n / 3 / 90 / 30)].join(),
  );
  expect(new Set(places)).toEqual(new Set([[0, column, row].join()]));
  expect(Math.max(...pixels)).toBe(255);
});

test('a long line wraps within the margins', async () => {
  const pixels = await pixelsOf(
    onBlack('100x100', { say: `a few words ${'8'.repeat(40)}`, size: 0.12, place: 'top' }),
  );
  const lit = [...pixels.keys()].filter((n) => pixels[n] > 1).map((n) => Math.floor(n / 3));
  expect(lit.filter((n) => n % 100 < 4 || n % 100 > 95)).toEqual([]);
  expect(Math.max(...lit) / 100).toBeGreaterThan(55);
});

test('a zoom keeps its strip, and its caption stands still', async () => {
  const text = { a: { say: 'I', size: 0.9, color: 'lime' } };
  const { frames, jobs } = await clipOf({
    size: '48x32',
    fps: 20,
    text,
    keyframes: [{ at: 2, view: { zoom: 9 } }],
  });
  const greens = frames.map((rgb) =>
    [...rgb.keys()].filter((n) => n % 3 === 1 && rgb[n] === 255 && rgb[n - 1] < 2).join(),
  );
  expect([jobs('tile'), new Set(greens).size]).toEqual([0, 1]);
  expect(greens[0]).not.toBe('');
});

test.each([
  ['1', '1.00'],
  ['12.345', '12.35'],
  ['4096', '4096'],
  ['999999', '1.00 × 10⁶'],
  ['1e1000', '1.00 × 10¹⁰⁰⁰'],
  ['9.999e99', '1.00 × 10¹⁰⁰'],
  ['2.5e-7', '2.50 × 10⁻⁷'],
])('a zoom of %s reads %s', (zoom, words) => {
  expect(zoomInWords(zoom)).toBe(words);
  expect(() => parseScene(`view: { zoom: ${words} }`)).not.toThrow();
});

const said = (scene, seconds = 0) =>
  (describeAt(scene, seconds) as { text: { a: { say: string } } }).text.a.say;

test.each([
  ['{view.zoom} {power} {julia}', '1.00 × 10¹⁰⁰⁰ 2.50 −0.8 + 0.156i'],
  ['{power:0} {power:3} {julia:1}', '3 2.500 −0.8 + 0.2i'],
  ['{t}s, frame {frame}, {iterations}, {color.palette}', '1.00s, frame 30, 12,000, nightfall'],
  ['{{power}} {} { {1}', '{power} {} { {1}'],
  ["“<b>&amp;</b>” '$(rm)' %{pts} \\n $&", "“<b>&amp;</b>” '$(rm)' %{pts} \\n $&"],
  ['“quoted”', '“quoted”'],
])('%s reads %s', (say, words) => {
  const keyframes = [{ at: 2, power: 3 }];
  const scene = sceneOf({
    julia: '-0.8+0.156i',
    iterations: 12_000,
    view: { zoom: '1e1000' },
    text: { a: say },
    keyframes,
  });
  expect(said(scene, 1)).toBe(words);
});

test('words change at their keyframe', () => {
  const scene = sceneOf({
    keyframes: [
      { at: 1, text: { a: 'one' } },
      { at: 2, text: { a: 'two' } },
    ],
  });
  expect([0.9, 1, 1.9, 2].map((at) => said(scene, at))).toEqual(['', 'one', 'one', 'two']);
});

test.each([
  ['Ωмега ü ×', []],
  ['日本 ok', [/:1:12: warning: the font lacks "日" \(U\+65E5\), "本"/]],
  ['{view.zom}', [/Did you mean \{view\.zoom\}/]],
])('%s gets the warnings %s', (say, warnings) => {
  expect(parseScene(`text: { a: "${say}" }`).warnings).toEqual(
    warnings.map((warning) => expect.stringMatching(warning)),
  );
});

test("pixels are those of the scene's own size, also in the scene that a file carries", () => {
  const overrides = { size: '800x400', set: ['text.b.color=red'] };
  const scene = parseScene('size: 200x100\ntext: { a: { say: x, size: 20 }, b: y }', { overrides });
  expect(scene.captions.a.size[0].value).toBe(0.2);
  expect(parseScene(portableScene(scene, overrides).scene).captions).toEqual(scene.captions);
});

test.each([
  [{ text: { a: 'x'.repeat(1001) } }, /at most 1,000 characters/],
  [
    { text: Object.fromEntries(Array.from({ length: 33 }, (_, n) => [`a${n}`, 'x'])) },
    /at most 32 captions/,
  ],
  [{ text: { a: { place: 'middel' } } }, /unknown place "middel"/],
])('refusal %#', (scene, message) => {
  expect(() => sceneOf(scene)).toThrow(message);
});
