import { expect, test } from 'vitest';
import type { DensityPicture } from '../../src/density/picture.js';
import { parseFormula } from '../../src/formula/parse.js';
import { parseScene } from '../../src/node/load.js';
import { describeAt } from '../../src/timeline/describe.js';
import { frameAt } from '../../src/timeline/frame-at.js';

const pictures = (text: string, seconds = 0) => frameAt(parseScene(text), seconds).pictures;
const at = (text: string, seconds = 0) => pictures(text, seconds)[0]!.value as DensityPicture;
const limits = ({ channels }: DensityPicture): number[] => channels.map((one) => one.iterations);
const WINDOW = '{ re: [-1, 1], im: [0, 3] }';
const RECTANGLE = { re: [-1, 1], im: [0, 3] };

test('a density picture has the least safe bailout, and a limit that ignores the zoom', () => {
  expect(at('mode: buddhabrot\nsize: 100x50\nview: { zoom: 1e6 }')).toMatchObject({
    dynamics: { bailout: 2, iterations: 1000 },
    sampling: { samples: 32 * 200_000, c: { re: [-2, 2], im: [-2, 2] }, z0: null, skip: 1 },
  });
});

test.each([
  [1, 1],
  [2, 1],
  [32, 8],
  [162, 27],
])('at zoom %d the default samples are %d times the usual', (zoom, times) => {
  expect(at(`mode: flame\nsize: 10x10\nview: { zoom: ${zoom} }`).sampling.samples).toBe(
    4000 * times,
  );
});

test('channels follow the scene unless they say otherwise, and move geometrically', () => {
  expect(limits(at('mode: nebulabrot'))).toEqual([5000, 500, 50]);
  expect(limits(at('mode: nebulabrot\niterations: 20'))).toEqual([20, 2, 1]);
  const picture = at(
    `mode: nebulabrot
sampling: { min-iterations: 7 }
channels: { red: 100, blue: { orbits: bounded, gain: 2, min-iterations: 3 } }
keyframes: [{ at: 2, channels: { red: { iterations: 10k } } }]`,
    1,
  );
  expect(picture.channels).toEqual([
    { iterations: 1000, minIterations: 7, orbits: 'escaping' },
    { iterations: 500, minIterations: 7, orbits: 'escaping' },
    { iterations: 50, minIterations: 3, orbits: 'bounded' },
  ]);
  expect([picture.dynamics.iterations, picture.color.gains]).toEqual([1000, [1.5, 1, 2]]);
});

test('modes cross-fade, and a choice that a mode ignores adds no picture', () => {
  const fade = 'keyframes: [{ at: 4, mode: flame, color: { domain: c - z0 } }]';
  const escapes = pictures(fade, 1).filter(({ value }) => value.mode === 'escape');
  expect(escapes.map(({ weight }) => weight)).toEqual([0.75]);
  expect(at(fade, 4).domain).toEqual(parseFormula('c - z', []));
});

test('with julia, z0 is what is drawn and what colors a flame', () => {
  const julia = 'mode: flame\njulia: 3i';
  expect(at(julia)).toMatchObject({
    domain: { name: 'z' },
    sampling: { c: null, z0: { re: [-3, 3] } },
  });
  for (const key of ['c', 'z0']) {
    expect(at(`${julia}\nsampling: { ${key}: ${WINDOW} }`).sampling.z0).toEqual(RECTANGLE);
  }
});

test.each([1.5, 2, 3, 4])("the default window holds lambda's set at power %d", (k) => {
  const { re } = at(`mode: buddhabrot\nmap: lambda\npower: ${k}`).sampling.c!;
  const bounded = (c: number): boolean => {
    let z = k ** (1 / (1 - k));
    for (let step = 0; step < 200; step++) z = c * z * (1 - z ** (k - 1));
    return Math.abs(z) < 10;
  };
  const inside = Array.from({ length: 400 }, (_, n) => n / 20 - 9.99).filter(bounded);
  expect(inside[0]).toBeGreaterThan(re[0]);
  expect(inside.at(-1)).toBeLessThan(re[1]);
  expect(inside.at(-1)).toBeGreaterThan(re[1] / 2);
});

test('a window moves edge by edge, and info shows it under its key', () => {
  const scene = parseScene(`mode: flame\nkeyframes: [{ at: 2, sampling: { c: ${WINDOW} } }]`);
  expect(describeAt(scene, 1)).toMatchObject({
    sampling: { c: { re: [-1.5, 1.5], im: [-1, 2.5] } },
    color: { domain: 'c' },
  });
});

test.each([
  ['sampling: { samples: 2e13 }', /from 1 to 1e13/],
  ['sampling: { c: { re: [0, 1e60], im: [0, 1] } }', /too large/],
  ['channels: { red: 0 }', /out of range/],
  ['channels: { red: { gian: 2 } }', /"gain"/],
  ['color: { tone: sqr }', /"sqrt"/],
  ['color: { tone: [[0, 0], [0.5, 1], [0.4, 1]] }', /out of order/],
  ['color: { clip: [0.9, 0.1] }', /low < high/],
  ['color: { domain: z + c }', /Use z0 or c/],
])('%s is refused', (text, message) => {
  expect(() => parseScene(`mode: flame\n${text}`)).toThrow(message);
});

test('a key that no mode of the scene reads gets a warning', () => {
  const warnings = (text: string): string => parseScene(text).warnings.join();
  expect(warnings('orbits: bounded')).toMatch(/orbits has no effect in escape mode/);
  expect(warnings('mode: flame\ncolor: { shade: 1 }')).toMatch(/color.shade has no effect/);
  expect(warnings('mode: flame\ncolor: { tone: log, gamma: 2 }')).toMatch(/color.gamma has no/);
  expect(warnings('orbits: bounded\nkeyframes: [{ at: 1, mode: flame }]')).toBe('');
});
