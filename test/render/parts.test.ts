import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { renderOne } from '../../src/clip/frames.js';
import { cutsOf, segmentsOf } from '../../src/clip/segments.js';
import { select, selectTimes } from '../../src/clip/selection.js';
import { parseScene } from '../../src/node/load.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { differencesBetween } from '../../src/review/ranges.js';
import { describeAt } from '../../src/timeline/describe.js';
import { sceneHasAlpha } from '../../src/timeline/frame-at.js';
import { workspace } from '../cli/command.js';
import { clipOf, pixelsOf, render, runner, sceneOf } from '../in-thread.js';
import { decode, scratchFolder } from '../output/videos.js';

const FILM = { size: '48x32', fps: 10 };
const ZOOM = {
  duration: 4,
  iterations: 200,
  color: { shade: 0.5, glow: 0.3 },
  view: { center: 'i', zoom: 2 },
  keyframes: [{ at: 4, view: { zoom: 50 } }],
};
const SWEEP = { duration: 2, drive: { julia: '0.8*exp(i*pi*u)' }, text: { a: '{t}' } };
const DENSITY = {
  duration: 2,
  mode: 'buddhabrot',
  iterations: 40,
  sampling: { samples: '20k' },
  keyframes: [{ at: 2, view: { zoom: 2 } }],
};

const linear = (level) =>
  level <= 10.31 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4;
const encoded = (light) =>
  255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
const furthest = (a, b) => Math.max(...Array.from(a, (level, n) => Math.abs(level - b[n])));
const alone = async (shot) => clipOf({ ...FILM, ...shot });

/** A rectangle of some pixels. */
const cut = (pixels, columns, [left, top, width, height], channels = 3) =>
  Array.from({ length: height }, (_, row) => [
    ...pixels.subarray(
      channels * ((top + row) * columns + left),
      channels * ((top + row) * columns + left + width),
    ),
  ]).flat();

describe('shots', () => {
  test('are the scenes alone, and a dissolve is their mean in linear light, with no more orbits', async () => {
    const transition = { dissolve: 1 };
    const film = await clipOf({ ...FILM, shots: [ZOOM, { ...SWEEP, transition }, DENSITY] });
    const [zoom, sweep, density] = await Promise.all([ZOOM, SWEEP, DENSITY].map(alone));
    expect(film.frames).toHaveLength(70);
    expect(film.frames.slice(0, 31)).toEqual(zoom.frames.slice(0, 31));
    expect(film.frames.slice(40)).toEqual([...sweep.frames.slice(10), ...density.frames]);
    for (let n = 1; n < 10; n++) {
      const mean = Array.from(zoom.frames[30 + n], (level, at) =>
        encoded((1 - n / 10) * linear(level) + (n / 10) * linear(sweep.frames[n][at])),
      );
      expect(furthest(mean, film.frames[30 + n])).toBeLessThan(2);
    }
    expect(zoom.jobs('resample')).toBe(40);
    for (const kind of ['resample', 'band', 'texture', 'plot'])
      expect(film.jobs(kind)).toBe(zoom.jobs(kind) + density.jobs(kind));
  });

  test('a wipe shows the new shot on the left, and a fade passes through black', async () => {
    const [a, b] = [{ duration: 2 }, { duration: 2, julia: -1 }];
    const filmWith = (transition) => ({ ...FILM, shots: [a, { ...b, transition }] });
    const [old, fresh] = await Promise.all([a, b].map((shot) => pixelsOf({ ...FILM, ...shot })));
    const wiped = await pixelsOf(filmWith({ wipe: 1 }), 1.5);
    expect(cut(wiped, 48, [0, 0, 23, 32])).toEqual(cut(fresh, 48, [0, 0, 23, 32]));
    expect(cut(wiped, 48, [25, 0, 23, 32])).toEqual(cut(old, 48, [25, 0, 23, 32]));
    const faded = await Promise.all([1, 1.5, 2].map((at) => pixelsOf(filmWith({ fade: 1 }), at)));
    expect(faded).toEqual([old, new Uint8Array(old.length), fresh]);
  });

  test('take the film’s keys as defaults, and its keyframes and drives on its clock', () => {
    const film = sceneOf({
      power: 3,
      markers: { late: 8 },
      params: { p: 0 },
      keyframes: [{ at: '100%', params: { p: 1 }, color: { shade: 1 } }],
      drive: { 'color.offset': 'value + u' },
      shots: [
        { duration: 6, color: { shade: 0.2, offset: 1 } },
        {
          from: 100,
          duration: 4,
          julia: 'p',
          drive: { 'view.rotate': 't' },
          keyframes: [{ at: 'late', over: 2, power: 5 }],
        },
      ],
    });
    expect(describeAt(film, 5)).toMatchObject({ power: 3, color: { shade: 0.2, offset: 1.5 } });
    expect(describeAt(film, 7)).toMatchObject({
      power: 4,
      julia: expect.stringMatching(/^0\.(7|69{15}\d*)\+0i$/),
      view: { rotate: 101 },
      color: { shade: 0.7, offset: 0.7 },
      shots: [{ shot: 2, at: 101 }],
    });
  });

  test('are warned of a default only if none of them has a use for it', () => {
    const shots = [{ duration: 1 }, { duration: 1, mode: 'flame', color: { cycle: 2 } }];
    expect(sceneOf({ color: { shade: 1, exposure: 1, passes: 1 }, shots }).warnings).toEqual([
      expect.stringMatching(/warning: color.passes has no effect/),
      expect.stringMatching(/warning: in shot 2, color.cycle has no effect/),
    ]);
  });

  test('keep their segments when an earlier one gets longer, so only that one is rendered again', async () => {
    const folder = scratchFolder();
    const filmOf = (duration) =>
      sceneOf({ ...FILM, shots: [{ ...SWEEP, duration }, ZOOM, { ...SWEEP, duration: 15 }] });
    const save = { folder: join(folder, 'saved'), limitBytes: 1e9 };
    const run = (scene, name, more = {}) =>
      renderScene(scene, { outputs: [join(folder, name)], backend: 'wasm', threads: 1, ...more });
    await run(filmOf(2), 'a.mp4', { save });
    expect(await run(filmOf(2.7), 'a.mp4', { save })).toMatchObject({ frames: 217, found: 190 });
    await run(filmOf(2.7), 'b.mp4');
    const [edited, fresh] = ['a.mp4', 'b.mp4'].map((name) => decode(join(folder, name)));
    expect(edited.frames).toEqual(fresh.frames);
    expect(edited.times.map((time) => Math.round(10 * time))).toEqual([...Array(217).keys()]);
  });

  test.each([0, 5, 21, 40])(
    'are cut into segments that are never short, in a range from frame %d',
    (first) => {
      const lengths = [2, 0.3, 14, 1, 0.5, 3];
      const shots = lengths.map((duration, n) => ({
        duration,
        ...(n % 2 && { transition: { dissolve: 0.2 } }),
      }));
      const film = sceneOf({ ...FILM, shots });
      const whole = { first, count: film.frames - first, cuts: cutsOf(film) };
      let next = first;
      for (const segment of segmentsOf(whole)) {
        expect([segment.first, segment.count >= 16]).toEqual([next, true]);
        next += segment.count;
      }
      expect(next).toBe(film.frames);
    },
  );

  test('a review places an edit in its shot', async () => {
    const filmOf = (shade, dissolve) =>
      sceneOf({
        ...FILM,
        shots: [SWEEP, { duration: 3, color: { shade }, transition: { dissolve } }],
      });
    const { ranges } = await differencesBetween(filmOf(0, 1), filmOf(1, 1));
    expect(ranges).toEqual([{ from: 1.1, to: 3.9, keys: ['shot 2: color.shade'] }]);
    expect((await differencesBetween(filmOf(0, 1), filmOf(0, 0.5))).ranges[0].keys).toEqual([
      'shots',
    ]);
    expect((await differencesBetween(filmOf(0, 1), filmOf(0, 1))).ranges).toEqual([]);
  });
});

describe('panels', () => {
  // Dither depends on a pixel's place in the frame.
  const DITHER = 1;

  test('are the scenes alone, with the background between them, and a still one is rendered once', async () => {
    const { duration, ...zoom } = ZOOM;
    const still = { julia: 'i', marks: { a: { point: 'p' } } };
    const shared = { duration, params: { p: 0 }, drive: { 'params.p': 'u' } };
    const layout = { gap: 0.125, background: 'red' };
    const whole = await clipOf({
      size: '100x32',
      fps: 10,
      ...shared,
      layout,
      panels: { zoom, still },
    });
    const [left, right] = await Promise.all(
      [zoom, still].map((panel) => alone({ ...shared, ...panel })),
    );
    whole.frames.forEach((frame, n) => {
      expect(furthest(cut(frame, 100, [0, 0, 48, 32]), left.frames[n])).toBeLessThanOrEqual(DITHER);
      expect(furthest(cut(frame, 100, [52, 0, 48, 32]), right.frames[n])).toBeLessThanOrEqual(
        DITHER,
      );
    });
    expect(cut(whole.frames[0], 100, [48, 5, 4, 1])).toEqual(Array(4).fill([255, 0, 0]).flat());
    expect([whole.jobs('tile'), whole.jobs('resample')]).toEqual([1, 40]);
  });

  test('a keyframe and a drive can name a panel’s key, and its own value beats the scene’s keyframes', () => {
    const scene = sceneOf({
      panels: { a: {}, b: { power: 7 } },
      drive: { 'panels.b.view.rotate': '10*t' },
      keyframes: [{ at: 2, power: 4, panels: { a: { view: { rotate: 6 } } } }],
    });
    expect(describeAt(scene, 1).panels).toMatchObject({
      a: { power: 3, view: { rotate: 3 } },
      b: { power: 7, view: { rotate: 10 } },
    });
  });

  test('an inset lies over the others, which show through where it is clear', async () => {
    const inset = {
      box: [0.5, 0, 0.5, 0.5],
      color: { by: 'binary', palette: ['red', 'red'], inside: 'transparent' },
      view: { center: 0.25, zoom: 3 },
    };
    const under = { color: { by: 'binary', palette: ['blue', 'blue'], inside: 'blue' } };
    const scene = { size: '64x64', layout: { background: 'black' }, panels: { inset, under } };
    const pixels = await pixelsOf(scene);
    const colorAt = (x, y) => cut(pixels, 64, [x, y, 1, 1]);
    expect([colorAt(62, 16), colorAt(38, 16), colorAt(62, 40)]).toEqual([
      [255, 0, 0],
      [0, 0, 255],
      [0, 0, 255],
    ]);
    expect(sceneHasAlpha(sceneOf(scene))).toBe(false);
  });

  test('keep their alpha, unless a background is set', async () => {
    const scene = { size: '64x32', panels: { a: { color: { inside: 'transparent' } }, b: {} } };
    expect(sceneHasAlpha(sceneOf(scene))).toBe(true);
    const pixels = await render(scene, 'rgba8');
    expect([18, 50].map((x) => cut(pixels, 64, [x, 16, 1, 1], 4)[3])).toEqual([0, 255]);
  });

  test('a box can move by keyframes and by a list of formulas', () => {
    const scene = sceneOf({
      size: '100x100',
      panels: {
        a: { box: [0, 0, 0.2, 0.2] },
        b: { box: [0, 0, 0.1, 0.1], drive: { box: ['u', 'value', 0.3, 'value'] } },
      },
      keyframes: [{ at: 2, panels: { a: { box: [0.4, 0.2, 0.6, 0.2] } } }],
    });
    expect(describeAt(scene, 1).panels).toMatchObject({
      a: { left: 20, top: 10, size: '40x20' },
      b: { left: 50, top: 0, size: '30x10' },
    });
  });

  test('vary makes a labeled panel of each combination, whatever the keyframes say', () => {
    const scene = parseScene('keyframes: [{ at: 1, power: 9 }]\nvary: { julia: [0, -1] }', {
      overrides: { vary: ['power=2,3'] },
    });
    const panels = Object.values(describeAt(scene, 1).panels);
    expect(panels.map(({ label, julia, power }) => [label, julia, power])).toEqual([
      ['julia = 0, power = 2', '0+0i', 2],
      ['julia = 0, power = 3', '0+0i', 3],
      ['julia = −1, power = 2', '-1+0i', 2],
      ['julia = −1, power = 3', '-1+0i', 3],
    ]);
  });

  test('a sheet shows the clip from its first frame to its last', async () => {
    const clip = { fps: 10, duration: 3.1, drive: { julia: '0.8*exp(i*pi*u)' } };
    const sheet = select(sceneOf({ ...clip, size: '96x64' }), { sheet: 4 });
    expect(sheet.frame(0).captions.map(({ say }) => say)).toEqual(['0s', '1s', '2s', '3s']);
    const { rgb8 } = await renderOne({ ...sheet, formats: ['rgb8'] }, runner);
    const third = cut(await pixelsOf({ ...clip, size: '48x32' }, 2), 48, [0, 0, 48, 24]);
    expect(furthest(cut(rgb8, 96, [0, 32, 48, 24]), third)).toBeLessThanOrEqual(2 * DITHER);
  });
});

test.each<[string, RegExp]>([
  [
    'shots:\n  - { duration: 1 }\n  - { duration: 1, panels: { a: { powr: 3 } } }',
    /:3:\d+: in shot 2, panel a, unknown key "powr"/,
  ],
  ['shots: [{ power: 3 }]', /in shot 1, there is no time to play/],
  ['shots: [{ duration: 1, size: 4k }]', /"size" does not belong here. It holds for all the parts/],
  ['shots: [{ duration: 1, transition: { wipe: 1 } }]', /no shot comes before this one/],
  ['shots: [{ duration: 1 }, { duration: 5, transition: { wipe: 2 } }]', /has only 1s left/],
  ['shots: [{ duration: 5 }, { duration: 1, transition: { wipe: 2 } }]', /lasts only 1s/],
  [
    'shots: [{ duration: 1 }, { duration: 1, transition: dissolve }]',
    /Write cut, \{ dissolve: 1s \}/,
  ],
  ['shots: [{ duration: 1, drive: { power: 1/t } }]', /in shot 1, at 0s, this gives/],
  ['shots: [{ duration: 1 }]\npanels: { a: {} }', /Put them in a shot/],
  ['panels: { a: { panels: { b: {} } } }', /a panel has neither/],
  [
    'panels: { left: {} }\nkeyframes: [{ at: 1, panels: { lfet: { power: 3 } } }]',
    /unknown panel "lfet". Did you mean "left"/,
  ],
  ['panels: { a: { box: [0.5, 0, 0.6, 1] } }', /this box leaves the frame/],
  ['box: [0, 0, 1, 1]', /Put it in a panel/],
  ['vary: { power: 3 }', /vary takes a list/],
  ['vary: { powr: [3] }', /unknown key "powr"/],
  [`vary: { power: [${'2,'.repeat(9)}], julia: [${'0,'.repeat(8)}] }`, /at most 64 panels/],
  [`shots: [${'{ duration: 1 },'.repeat(257)}]`, /more than 256 shots/],
  [
    `shots: [${`{ duration: 1, vary: { power: [${'2,'.repeat(64)}] } },`.repeat(17)}]`,
    /at most 1,024 panels in all/,
  ],
])('a mistake in a part is named (%#)', (text, message) => {
  expect(() => sceneOf(text)).toThrow(message);
});

test('a shot that is too deep is refused by name, before any work', () => {
  const film = sceneOf({
    shots: [{ duration: 1 }, { duration: 1, mode: 'flame', view: { zoom: 1e20 } }],
  });
  expect(() => select(film, {})).toThrow(/in shot 2, .* view.zoom is 1e20 at 1s/);
});

test('a fade takes a picture with alpha to transparent, and an opaque one to black', async () => {
  const fading = { size: '8x8', duration: 2, fade: { in: 1 } };
  const alphasOf = async (scene) => {
    const { rgba8 } = await renderOne(
      { ...selectTimes(sceneOf(scene), [0]), formats: ['rgba8'] },
      runner,
    );
    return [...new Set(rgba8.filter((_, n) => n % 4 === 3))];
  };
  expect(await alphasOf(fading)).toEqual([255]);
  expect(await alphasOf({ ...fading, color: { inside: 'transparent' } })).toEqual([0]);
});

test('a part of a film does not replace the whole', async () => {
  const film =
    'size: 16x16\nfps: 5\nmarkers: { a: 1s }\nshots: [{ duration: a }, { duration: 1s, julia: i }]';
  const { run, folder } = workspace({ 'a.yaml': film });
  for (const line of ['a.yaml', 'a.yaml --range 1s-2s']) expect((await run(line)).code).toBe(0);
  expect(readdirSync(join(folder, 'renders'))).toContain('a.full.mp4');
});

test.each([
  [{ duration: 1, shots: [{ duration: 2 }] }, /last 2s and this is 1s, so the film is cut short/],
  [{ panels: { a: { box: [0, 0, 0.5, 0.5] } } }, /stands on an empty frame/],
])('%j gets a warning', (scene, warning) =>
  expect(sceneOf(scene).warnings.join()).toMatch(warning),
);
