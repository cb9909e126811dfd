import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Budget } from '../../src/density/noise/budget.js';
import { Saver } from '../../src/engine/saver.js';
import { saveSettings } from '../../src/pipeline/saved/settings.js';
import { Store } from '../../src/pipeline/saved/store.js';
import { RunningHistogram } from '../../src/density/running-histogram.js';
import { scratchFolder } from '../output/videos.js';

function scratchStore(limitBytes = 1e9) {
  const folder = scratchFolder();
  const notes: string[] = [];
  const paths = () => readdirSync(folder).map((name) => join(folder, name));
  const open = (gpu = false) => new Store({ folder, limitBytes }, gpu, (note) => notes.push(note));
  return { folder, notes, paths, open };
}

const put = (store, name, keeping = {}) =>
  store.put(store.keyOf(name), new Uint8Array(1000), keeping);
const present = (store, names) => [...names].filter((n) => store.find(store.keyOf(n)).length > 0);

test('a value comes back whole, and any changed byte or cut is detected', async () => {
  const { open, paths } = scratchStore();
  const shared = new Float32Array(new SharedArrayBuffer(8)).fill(1.5);
  const value = { shared, odd: Uint8Array.of(1, 2, 3).subarray(1), far: -Infinity };
  const store = open();
  const entry = await store.put(store.keyOf('a'), value);
  const back = await store.read(entry);
  expect(back).toEqual(value);
  expect(back.shared.buffer).toBeInstanceOf(SharedArrayBuffer);

  const [path] = paths();
  const whole = readFileSync(path);
  for (let at = 0; at < whole.length; at++) {
    for (const bytes of [whole.subarray(0, at), whole.map((x, n) => (n === at ? x ^ 16 : x))]) {
      writeFileSync(path, bytes);
      expect(await store.read(entry)).toBeUndefined();
    }
  }
});

test('a fresh render replaces an earlier value, even one of another size', async () => {
  const { open, folder } = scratchStore();
  const key = open().keyOf('a');
  await open().put(key, 'short');
  await new Store({ folder, limitBytes: 1e6, fresh: true }, false, () => undefined).put(
    key,
    'much longer',
  );
  const store = open();
  expect(await Promise.all(store.find(key).map((entry) => store.read(entry)))).toEqual([
    'much longer',
  ]);
});

test('keys tell apart the numbers that JSON confuses', () => {
  const store = scratchStore().open();
  const keys = [0, -0, Infinity, -Infinity, null].map((value) => store.keyOf({ value }));
  expect(new Set(keys).size).toBe(5);
});

test("a GPU's work and the CPU's never mix", async () => {
  const { open } = scratchStore();
  await put(open(), 'a');
  await put(open(true), 'b');
  const onGpu = open(true);
  expect([present(open(), 'ab'), present(onGpu, 'ab')]).toEqual([['a'], ['b']]);
});

test('the oldest work gives way, but never that of the render in hand', async () => {
  const { open, notes, paths, folder } = scratchStore(4500);
  const first = open();
  for (const [n, name] of [...'abcd'].entries())
    utimesSync(join(folder, (await put(first, name)).name), n + 1, n + 1);

  const second = open();
  second.claim(second.keyOf('a'));
  await put(second, 'e');
  expect([present(open(), 'abcde').join(''), notes]).toEqual(['acde', []]);
  for (const name of 'fgh') await put(second, name);
  expect(present(open(), 'abcdefgh').join('')).toBe('aefg');
  expect(notes).toEqual([expect.stringMatching(/does not fit in 4.5 kB.*--cache-size/)]);
  expect(paths().reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThan(4500);
});

test('spare work gives way to the same render, and a replacement needs no more room', async () => {
  const { open, notes } = scratchStore(2500);
  const store = open();
  await put(store, 'a', { spare: true });
  const b = await put(store, 'b');
  await put(store, 'c');
  await put(store, 'd', { replaces: [b] });
  expect([present(open(), 'abcd').join(''), notes]).toEqual(['cd', []]);
});

test("a killed render's unfinished file is removed, and a running one's is not", () => {
  const { open, folder } = scratchStore();
  const [old, growing] = [1, 2].map(() => `${'0'.repeat(32)}.100.${crypto.randomUUID()}`);
  for (const name of [old, growing, 'notes.txt']) writeFileSync(join(folder, name), '');
  for (const name of [old, 'notes.txt']) utimesSync(join(folder, name), 1, 1);
  open();
  expect(readdirSync(folder)).toEqual([growing, 'notes.txt']);
});

test('a folder past 1 GB is noted once, with its size and place', async () => {
  const { open, notes, folder } = scratchStore(2e10);
  // An entry's size is read from its name.
  writeFileSync(join(folder, `${'0'.repeat(32)}.999998500`), '');
  const store = open();
  await put(store, 'a');
  expect(notes).toEqual([]);
  await put(store, 'b');
  await put(store, 'c');
  await store.close(true);
  expect(notes).toEqual([
    `saved work in ${folder} has grown to 1 GB. To remove it, delete that folder`,
  ]);
});

test('a saved histogram knows its gaps, and stays exact past 2^53', async () => {
  const { open } = scratchStore();
  const histogramOf = (samples = 50) =>
    new RunningHistogram(
      new Budget({ least: samples, most: samples, noise: null }),
      new Saver(open(), true, {}).checkpoints('picture'),
    );
  const first = histogramOf();
  for (const [n, hits] of [2 ** 52, 2 ** 52, 1].entries())
    await first.add([{ from: [0, 30, 10][n], to: [10, 40, 20][n] }], {
      histogram: Float64Array.of(hits),
    });
  await first.total(true);

  const [second, fewer] = [histogramOf(), histogramOf(39)];
  await Promise.all([second.resume(), fewer.resume()]);
  expect(fewer.samples).toBe(0);
  expect(second.missing()).toEqual([
    { from: 20, to: 30 },
    { from: 40, to: 50 },
  ]);
  await second.add([{ from: 20, to: 30 }], { histogram: Float64Array.of(1) });
  expect(await second.total()).toEqual(Float64Array.of(2 ** 53 + 2));
});

test.each([
  ['500MB', 5e8],
  ['1.5 g', 1.5e9],
  ['2GiB', 2 ** 31],
  ['0', undefined],
])('--cache-size %s', (cacheSize, bytes) => {
  expect(saveSettings({ cacheSize })?.limitBytes).toBe(bytes);
});
