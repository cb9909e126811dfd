import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { afterAll, expect, test, vi } from 'vitest';
import { bandsOf } from '../../src/image/tile.js';
import { bannerOf } from '../../src/lettering/banner.js';
import { setCaptions } from '../../src/lettering/typesetting.js';
import { readRecord } from '../../src/output/metadata/read-back.js';
import { renderScene, type RenderOptions } from '../../src/pipeline/render-scene.js';
import { Threads } from '../../src/pipeline/threads/pool.js';
import { SharedPool } from '../../src/runners/shared-pool.js';
import { parseScene } from '../../src/timeline/load.js';
import { runs } from '../fuzz/runs.js';
import { scratchFolder } from './videos.js';

const threads = new Threads(2, 'wasm');
const pool = new SharedPool(2, () => threads);
afterAll(() => pool.close());

const sceneOf = (data: object, overrides = {}) => parseScene(JSON.stringify(data), { overrides });

/** Renders into a new folder, and gives every file that is there afterward. */
async function rendered(data: object, names: string[], options: RenderOptions = {}) {
  const folder = scratchFolder();
  const notes: string[] = [];
  const shown: number[] = [];
  const summary = await renderScene(sceneOf(data, options.overrides), {
    backend: 'wasm',
    threads: 2,
    pool: Promise.resolve(pool),
    outputs: names.map((name) => join(folder, name)),
    onNote: (note) => notes.push(note),
    onProgress: ({ done }) => shown.push(done),
    ...options,
  });
  const files = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
  return { ...summary, files, notes, shown };
}

test('bands hold each row once, and each is its own mirror image', () => {
  const holds = (height: number, pairs: number) => {
    const bands = bandsOf(height, 2 * pairs).map((band) =>
      band.flatMap(({ top, rows }) => Array.from({ length: rows }, (_, n) => top + n)),
    );
    expect(bands.flat().sort((a, b) => a - b)).toEqual([...Array(height).keys()]);
    for (const rows of bands) expect(rows.map((row) => height - 1 - row).reverse()).toEqual(rows);
  };
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 9 }), holds),
    runs(100),
  );
});

const aside = { center: [-0.745, 0.113], zoom: 20 };
const glow = { glow: 0.8 };
const text = { title: { say: 'Ag\nq', size: 0.3, place: 'center' } };
const moving = (view: object) => ({
  view: aside,
  'motion-blur': 1,
  keyframes: [{ at: '4f', view }],
});
const midway = { at: 2 / 30 };

test.each<[string, object, RenderOptions?]>([
  ['a symmetric picture', { size: '50x46', color: { shade: 0.7 } }],
  ['a Julia set of odd height, with glow', { size: '41x47', julia: [-0.8, 0.2], color: glow }],
  ['a tall picture with glow', { size: '140x400', view: aside, color: glow, antialias: 1 }],
  ['a caption', { text, view: aside }],
  ['a deep picture', { view: { center: 'i', zoom: '1e20' }, iterations: 500, color: glow }],
  ['alpha in 16 bits', { text, color: { ...glow, inside: 'transparent' }, output: { depth: 16 } }],
  ['a blurred zoom that turns', { ...moving({ zoom: 50, rotate: 40 }), color: glow, text }, midway],
  ['a blurred pan', moving({ center: [-0.745, 0.25] }), midway],
  ['a cross-fade', { keyframes: [{ at: '4f', color: { by: 'angle' } }] }, midway],
  [
    'a cross-fade to a density picture',
    { color: glow, sampling: { samples: 1e4 }, keyframes: [{ at: '4f', mode: 'buddhabrot' }] },
    { at: 3 / 30 },
  ],
  ['a sequence', { color: glow, keyframes: [{ at: '2f', power: 3 }] }, { exact: true }],
])('in bands, %s has the bytes that it has whole', async (_, data, options) => {
  const scene = { size: '64x48', iterations: 60, ...data };
  const names = ['a%d.png', 'a%d.tif', 'a%d.npy'];
  const whole = await rendered(scene, names, options);
  const banded = await rendered(scene, names, { ...options, tileRows: 4 });
  expect(banded.files.map((file, n) => file.equals(whole.files[n]!))).toEqual(
    whole.files.map(() => true),
  );
  expect(banded.notes).toEqual(whole.notes);
  expect(banded.shown).toEqual(banded.shown.toSorted((a, b) => a - b));
  expect(banded.shown.at(-1)).toBe(banded.frames);
});

test('a symmetric print with effects samples half of its rows, once', async () => {
  const run = vi.spyOn(threads, 'run');
  await rendered({ size: '32x48', color: glow }, ['a.jpg'], { tileRows: 4 });
  const rows = run.mock.calls.map(([job]) => (job.kind === 'tile' ? job.tile.rows : 0));
  run.mockRestore();
  expect(rows.reduce((a, b) => a + b)).toBe(24);
});

test('a print of one color is warned of, behind its captions too', async () => {
  const inside = { size: '32x32', view: { center: 0, zoom: 100 } };
  for (const scene of [inside, { ...inside, text }]) {
    const { notes } = await rendered(scene, ['a.png'], { tileRows: 4 });
    expect(notes).toEqual([expect.stringContaining('all one color')]);
    expect(notes).toEqual((await rendered(scene, ['a.png'])).notes);
  }
});

test('a print that is stopped leaves no file, and resumes from its bands', async () => {
  const scene = { size: '32x192', view: aside, color: glow };
  const folder = scratchFolder();
  mkdirSync(join(folder, 'out'));
  const options = { tileRows: 4, save: { folder: join(folder, 'saved'), limitBytes: 1e9 } };
  const stop = new AbortController();
  const stopped = rendered(scene, [], {
    ...options,
    outputs: [join(folder, 'out', 'a.png')],
    signal: stop.signal,
    onProgress: ({ done }) => void (done > 0.5 && stop.abort(new Error('enough'))),
  });
  await expect(stopped).rejects.toThrow('enough');
  expect(readdirSync(join(folder, 'out'))).toEqual([]);
  const resumed = await rendered(scene, ['a.png'], options);
  expect(resumed.notes[0]).toMatch(/^resuming: found \d+ of 24 bands/);
  expect(resumed.found).toBeGreaterThan(0);
  expect(resumed.found).toBeLessThan(1);
  expect(resumed.files).toEqual((await rendered(scene, ['a.png'])).files);
});

test('a print whose samples are kept finds them for other colors', async () => {
  const save = { folder: scratchFolder(), limitBytes: 1e9, keepsSamples: true };
  const inColors = (palette: string) => ({
    size: '32x48',
    view: aside,
    color: { ...glow, palette },
  });
  await rendered(inColors('magma'), ['a.png'], { tileRows: 4, save });
  const run = vi.spyOn(threads, 'run');
  const { files } = await rendered(inColors('gilt'), ['a.png'], { tileRows: 4, save });
  const tiles = run.mock.calls.flatMap(([job]) => (job.kind === 'tile' ? job : []));
  run.mockRestore();
  expect(new Set(tiles.map(({ keeping }) => keeping!.earlier.length > 0))).toEqual(new Set([true]));
  expect(files).toEqual((await rendered(inColors('gilt'), ['a.png'])).files);
});

test('a caption in a huge frame is the same however it is cut, and near to one that is drawn whole', () => {
  const caption = {
    say: 'Ag',
    place: 'top-left',
    size: 0.04,
    color: [1, 1, 1],
    opacity: 1,
  } as const;
  const [usual, huge] = [
    { width: 8000, height: 8000 },
    { width: 8000, height: 9000 },
  ];
  const [set] = setCaptions([caption], usual);
  const whole = bannerOf(set!, usual);
  const once = bannerOf(set!, huge, { top: whole.top, rows: whole.height });
  const gap = (a: Float32Array, b: Float32Array) =>
    a.reduce((most, share, n) => Math.max(most, Math.abs(share - b[n]!)), 0);
  expect(gap(once.ink, whole.ink)).toBe(0);
  expect(gap(once.shadow, whole.shadow)).toBeLessThan(0.02);
  const part = bannerOf(set!, huge, { top: whole.top + 301, rows: 50 });
  expect(Math.max(...part.shadow.subarray(0, part.width))).toBeGreaterThan(0.5);
  for (const name of ['ink', 'shadow'] as const)
    expect(gap(part[name], once[name].subarray(301 * part.width))).toBeLessThan(1e-5);
});

test.each([
  [{ size: '65501x2' }, 'a.jpg', '65500 pixels a side'],
  [{ size: '32770x2', output: { codec: 'ffv1' } }, 'a.mkv', '32768 pixels a side'],
  [
    { size: '16384x8192', color: glow },
    'a.mp4',
    'with color.glow has at most 67,108,864 pixels in a video',
  ],
  [{ size: '60000x60000', ...moving({ center: [-0.745, 0.25] }) }, 'a.tif', 'Lower motion-blur'],
])('%j is refused as %s, before any work', async (scene, name, message) => {
  await expect(
    rendered(scene, [name], { at: 'keyframes' in scene ? midway.at : 0 }),
  ).rejects.toThrow(message);
});

test.each([
  ['90x60cm', undefined, [10630, 7087, 300]],
  ['36x24in', 100, [3600, 2400, 100]],
  ['8.5 in × 279.4 mm', undefined, [2550, 3300, 300]],
  ['640x480', undefined, [640, 480, undefined]],
])('the size %s at %s dpi is in pixels', (written, dpi, expected) => {
  const { size, output } = sceneOf({ size: written, output: { dpi } });
  expect([size.width, size.height, output.dpi]).toEqual(expected);
});

test('a size on paper that has too many pixels, or none, says what it comes to', () => {
  expect(() => sceneOf({ size: '300x1in' })).toThrow(
    /:1:.*at 300 dpi this is 90000x300 pixels.*lower output.dpi/,
  );
  expect(() => sceneOf({ size: '0x1in' })).toThrow('0x300 pixels');
  expect(sceneOf({ size: '300x1in' }, { set: ['output.dpi=100'] }).size.width).toBe(30000);
});

test.each([8, 16])(
  'a TIFF of %i bits has the pixels of a PNG, its density, and its scene',
  async (depth) => {
    const scene = {
      size: '2x1in',
      color: { inside: 'transparent' },
      text: { a: { say: 'a', size: 60 } },
      output: { depth },
    };
    const overrides = { scale: '0.5' };
    const { outputs, files } = await rendered(scene, ['a.png', 'a.tif'], { overrides });
    const pixels = (file: Buffer) =>
      sharp(file, { ignoreIcc: true }).toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
    expect((await pixels(files[1]!)).equals(await pixels(files[0]!))).toBe(true);
    const bits = depth === 8 ? 'uchar' : 'ushort';
    expect(await sharp(files[1]).metadata()).toMatchObject({
      width: 300,
      channels: 4,
      depth: bits,
      density: 300,
    });
    const again = parseScene(readRecord(outputs[1]!).scene);
    const first = sceneOf(scene, overrides);
    expect([again.size, again.output, again.captions]).toEqual([
      first.size,
      first.output,
      first.captions,
    ]);
  },
);

test('PNG, JPEG and TIFF say that they are sRGB', async () => {
  const [jpeg, png, tiff] = (await rendered({ size: '8x8' }, ['a.jpg', 'a.png', 'a.tif'])).files;
  // The chunk's length, type, intent and checksum.
  expect(png!.includes(Buffer.from('000000017352474200aece1ce9', 'hex'))).toBe(true);
  for (const file of [jpeg, tiff]) {
    const { icc } = await sharp(file).metadata();
    expect(icc!.includes(Buffer.from('sRGB', 'utf16le').swap16())).toBe(true);
  }
});
