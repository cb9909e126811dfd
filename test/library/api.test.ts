import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { scratchFolder } from '../output/videos.js';

const { loadScene, locate, orbit, parseScene, render, renderFrame, renderFrames } = library;
const { UsageError, valuesAt } = library;

const CENTER = '-0.743643887037158704752191506114774+0.131825904205311970493132056385139i';
const zoom = parseScene({
  size: '24x16',
  fps: 10,
  view: { center: CENTER, zoom: 1 },
  keyframes: [{ at: '1:20', view: { zoom: 1e8 } }],
});

test('the exports, which programs rely on, are these', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'UsageError approveScenes createRenderer diffScenes loadScene locate orbit parseScene recoverScene render ' +
      'renderFrame renderFrames toMatchApprovedFrames valuesAt',
  );
});

test('a file, its text and an object give the same scene, with every digit', () => {
  const path = join(scratchFolder(), 'deep.yaml');
  const text = `view: { center: ${CENTER}, zoom: 1e400 }\ncolor: { inside: "#001122" }\nduration: 2`;
  writeFileSync(path, text);
  const data = {
    view: { center: CENTER, zoom: '1e400' },
    color: { inside: '001122' },
    duration: 2,
  };
  const file = 'deep.yaml';
  const scenes = [path, pathToFileURL(path)].map((place) => loadScene(place));
  for (const scene of [...scenes, parseScene(text, { file }), parseScene(data, { file })]) {
    const size = { width: 1280, height: 720 };
    expect(scene).toEqual({ name: 'deep', size, fps: 30, duration: 2, frames: 60, warnings: [] });
    expect(valuesAt(scene)).toMatchObject({
      view: { center: CENTER },
      color: { inside: '#001122' },
    });
    expect(valuesAt(scene).view.zoom).toMatch(/^1e\+?400$/);
  }
});

test.each([40, '40s', '0:40', '400f', '50%'])(
  'halfway, at %s, a zoom is at the geometric mean',
  (time) => {
    expect(Number(valuesAt(zoom, time).view.zoom)).toBeCloseTo(1e4, 6);
  },
);

test('overrides hold for the whole clip', () => {
  const scene = parseScene('keyframes: [{ at: 2, power: 5 }]', {
    size: { width: 30, height: 20 },
    fps: '24000/1001',
    set: { power: 3, 'view.center': ['0.25', 1], 'color.inside': '#102030', julia: undefined },
  });
  expect(scene).toMatchObject({ size: { width: 30, height: 20 }, fps: 24000 / 1001, frames: 48 });
  const values = { power: 3, view: { center: '0.25+1i' }, color: { inside: '#102030' } };
  expect(valuesAt(scene, 2)).toMatchObject(values);
});

test("a frame's numbers are the escape counts of a plain loop", async () => {
  const view = { center: 0, zoom: 1 };
  const data = {
    size: '12x8',
    iterations: 50,
    bailout: 2,
    view,
    color: { by: 'iterations' },
  } as const;
  const frame = await renderFrame(parseScene(data), { format: 'numbers', threads: 1 });
  const counts = Float64Array.from({ length: 96 }, (_, pixel) => {
    const [re, im] = [((pixel % 12) - 5.5) / 2, (3.5 - Math.floor(pixel / 12)) / 2];
    for (let [n, x, y] = [1, 0, 0]; n <= 50; n++) {
      [x, y] = [x * x - y * y + re, 2 * x * y + im];
      if (x * x + y * y > 4) return n;
    }
    return Infinity;
  });
  expect(frame).toEqual({ time: 0, width: 12, height: 8, channels: 1, data: counts });
});

test('frames in memory are those in the files, in the order asked for', async () => {
  const folder = scratchFolder();
  const progress: library.Progress[] = [];
  const options = { frames: { first: 10, last: 12 }, exact: true, threads: 1 };
  const { outputs } = await render(zoom, {
    ...options,
    outputs: [join(folder, '%d.png')],
    onProgress: (news) => progress.push(news),
  });
  expect(progress.at(-1)).toEqual({ done: 3, total: 3 });
  const files = await Promise.all(
    outputs.map((path) => sharp(readFileSync(path)).raw().toBuffer()),
  );
  expect(files[0]).not.toEqual(files[2]);

  const frames: library.Frame[] = [];
  for await (const frame of renderFrames(zoom, options)) frames.push(frame);
  for await (const frame of renderFrames(zoom, { times: ['12f', 1], threads: 1 }))
    frames.push(frame);
  expect(frames.map(({ time }) => time)).toEqual([1, 1.1, 1.2, 1.2, 1]);
  expect(frames.map(({ data }) => Buffer.from(data))).toEqual([...files, files[2], files[0]]);
});

test("a Nebulabrot's numbers have three channels", async () => {
  const scene = parseScene({ mode: 'nebulabrot', size: '8x6', sampling: { samples: 2000n } });
  const { channels, data } = await renderFrame(scene, { format: 'numbers', threads: 1 });
  expect([channels, data.length, data.some((density) => density > 0)]).toEqual([3, 144, true]);
});

test('a cache that is asked for is found again', async () => {
  const folder = scratchFolder();
  const options = { at: 1, outputs: [join(folder, 'a.png')], cache: { folder }, threads: 1 };
  expect([(await render(zoom, options)).found, (await render(zoom, options)).found]).toEqual([
    0, 1,
  ]);
});

test('orbit and locate give what the mathematics does', () => {
  expect(orbit('-1-1i', { steps: 3 })).toEqual([-1, 1, -3].map((im) => ({ re: -1, im })));
  const scene = parseScene({ power: 3 });
  expect(orbit(1, { scene, steps: 3 }).map(({ re }) => re)).toEqual([1, 2, 9]);
  // The real root of c³ + 2c² + c + 1.
  const found = locate(-1.76, { zoom: 50 })!;
  expect([found.period, found.view.center.slice(0, 12)]).toEqual([3, '-1.754877666']);
});

test('the library takes back the values that it gives', () => {
  const [point] = orbit('-1+1e-7i', { steps: 1 });
  expect(orbit(point!)).toEqual(orbit('-1+1e-7i'));
  expect(locate({ re: '-1.76', im: 0 }, { zoom: 50 })?.period).toBe(3);
  const { size, fps } = parseScene({ size: '32x18', fps: '24000/1001' });
  const given = { size, fps };
  const scenes = [parseScene(given), parseScene({}, given), parseScene({}, { set: given })];
  for (const scene of scenes) expect(scene).toMatchObject(given);
});

const loop: Record<string, unknown> = {};
loop.view = loop;

test.each<[() => unknown, RegExp]>([
  [() => loadScene(undefined as never), /the file must be a path.*not undefined/],
  [() => loadScene('absent.yaml'), /cannot read absent.yaml/],
  [() => parseScene(null as never), /the scene must be a string, or an object, not null/],
  [() => parseScene({ view: { zoom: Infinity } }), /scene.view.zoom must be .* such as "1e400"/],
  [() => parseScene({ power: Math.sin as never }), /scene.power must be/],
  [() => parseScene({ view: { zoom: 'x' } }), /^scene.view.zoom: "x" is not a number[^\n]*$/],
  [() => parseScene({ power: 2, sise: 1 } as never), /^scene.sise: unknown key/],
  [() => parseScene({ keyframes: [{ at: 1 }, { at: 'x' }] }), /^scene.keyframes\[1\].at: /],
  [() => orbit({ re: 1 } as never), /the point must be .* { re, im }/],
  [() => parseScene(loop), /hold itself/],
  [() => parseScene({ color: { palette: 'infrno' } }), /Did you mean "inferno"/],
  [() => parseScene({}, { set: ['power=3'] as never }), /"set" must be an object/],
  [() => valuesAt({ ...zoom }), /what loadScene or parseScene returned/],
  [() => valuesAt(zoom, NaN), /the time must be/],
  [() => valuesAt(zoom, 81), /past the end/],
  [() => render('zoom.yaml' as never), /what loadScene or parseScene returned/],
  [() => render(zoom, { output: ['a.png'] } as never), /Did you mean "outputs"/],
  [() => render(zoom, { outputs: 'a.png' as never }), /"outputs" must be a list/],
  [() => render(zoom, { outputs: ['a.mp4', './a.mp4'] }), /twice/],
  [() => render(zoom, { at: 1, frames: { first: 0, last: 1 } }), /Give one/],
  [() => render(zoom, { signal: new AbortController() as never }), /an AbortSignal/],
  [
    () => renderFrame(zoom, { format: 'jpeg' as never }),
    /one of rgb8, rgb16, rgba8, rgba16, numbers, png/,
  ],
  [() => renderFrame(zoom, { threads: 0 }), /cannot run on 0 threads/],
  [() => renderFrames(zoom, { frames: { first: 0, last: 800 } }).next(), /has no frames 0-800/],
  [() => locate(0, {} as never), /"zoom" must be/],
])('a wrong argument is a UsageError that names it (%#)', async (call, message) => {
  const outcome = Promise.resolve().then(call);
  await expect(outcome).rejects.toThrow(message);
  await expect(outcome).rejects.toBeInstanceOf(UsageError);
});
