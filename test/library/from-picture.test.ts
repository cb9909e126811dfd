import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { create } from '../../src/cli/new.js';
import { loadScene, parseScene, recoverScene, render } from '../../src/index.js';
import { workspace } from '../cli/command.js';
import { scratchFolder } from '../output/videos.js';

const CLIP = `# Zoom “in” 🌀
color: { palette: fire.map } # mine
keyframes:
  - { at: 30f, view: { location: place.kfr } }
`;

test('the command that new suggests gives the same file again, far from the files it named', async () => {
  const { folder, run } = workspace({
    'clip.yaml': CLIP,
    'fire.map': '0 0 0\n255 128 0\n250 250 200\n',
    'place.kfr': 'Re: -0.7436\nIm: 0.1318\nZoom: 100\nIterations: 300\n',
  });
  await run('clip.yaml --size 48x32 --fps 10 --set color.shade=0.5 --at 0.55 -o a.png --threads 1');
  const picture = readFileSync(join(folder, 'a.png'));
  expect(picture.includes(folder)).toBe(false);

  const elsewhere = workspace();
  writeFileSync(join(elsewhere.folder, 'a.png'), picture);
  const { stderr } = await elsewhere.run('new back --from a.png');
  expect(stderr).toBe('Wrote back.yaml. To see it: render back.yaml --at 0.55s\n');
  expect(readFileSync(join(elsewhere.folder, 'back.yaml'), 'utf8')).not.toMatch(/Zoom|mine/);
  await elsewhere.run('back.yaml --at 0.55s -o b.png --threads 1');
  expect(readFileSync(join(elsewhere.folder, 'b.png')).equals(picture)).toBe(true);
});

test('each picture of a sequence knows its frame, and a video its range', async () => {
  const folder = scratchFolder();
  const text = 'size: 16x16\nduration: 1\n';
  const outputs = ['%d.png', 'a.mkv'].map((name) => join(folder, name));
  const frames = { first: 4, last: 5 };
  await render(parseScene(text), { outputs, frames, exact: true, threads: 1 });
  expect(['5.png', 'a.mkv'].map((name) => recoverScene(join(folder, name)))).toEqual([
    { text, options: { frames: { first: 5, last: 5 } }, files: [] },
    { text, options: { frames, exact: true }, files: [] },
  ]);
});

test('a sound that is missing is told of, and does not keep the scene from loading', async () => {
  const folder = scratchFolder();
  const said = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const from = join(folder, 'clip.MP4');
  copyFileSync(new URL('../output/fixtures/format-1.mp4', import.meta.url), from);
  await create(join(folder, 'silent'), { from });
  expect(said.mock.calls.join('\n')).toMatch(
    /not carry the file "song.wav"[^]*--frames 2-3 --draft/,
  );
  expect(readFileSync(join(folder, 'silent.yaml'), 'utf8')).toMatch(/^# audio: "song.wav"$/m);
  expect(loadScene(join(folder, 'silent.yaml')).frames).toBe(30);
  expect(readdirSync(folder)).toEqual(['clip.MP4', 'silent.yaml']);

  mkdirSync(join(folder, 'music'));
  writeFileSync(join(folder, 'music', 'song.wav'), '');
  await create(join(folder, 'music', 'loud'), { from });
  expect(readFileSync(join(folder, 'music', 'loud.yaml'), 'utf8')).toMatch(/^audio: song.wav$/m);
});

test('a scene of the greatest length comes back whole, and still loads', async () => {
  const folder = scratchFolder();
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const text = `${'size: "8x8'.padEnd(999_999)}"`;
  const from = join(folder, 'a.png');
  await render(parseScene(text), { outputs: [from], threads: 1 });
  await create(join(folder, 'back'), { from });
  expect(readFileSync(join(folder, 'back.yaml'), 'utf8') === text).toBe(true);
  expect(loadScene(join(folder, 'back.yaml')).size).toEqual({ width: 8, height: 8 });
});

test('a file without a scene is a mistake, and nothing is written', async () => {
  const { folder, run } = workspace({ 'a.png': 'not a picture' });
  const { code, stderr } = await run('new back --from a.png');
  expect([code, readdirSync(folder)]).toEqual([2, ['a.png']]);
  expect(stderr).toMatch(/^a.png carries no scene/);
  expect(() => recoverScene(join(folder, 'b.png'))).toThrow(/there is no such file/);
});

test('a published file holds no comment, and with output.scene: false no value', async () => {
  const folder = scratchFolder();
  const text = '# for Ada\nsize: 16x16\nduration: 1\npower: 2.71828 # not for Bob\n';
  const types = ['png', 'jpg', 'webp', 'gif', 'mp4', 'mkv'];
  const outputs = types.map((type) => join(folder, `a.${type}`));
  for (const isCarried of [true, false]) {
    const scene = parseScene(text, { set: { 'output.scene': isCarried } });
    await render(scene, { outputs, at: 0, threads: 1 });
    const holding = (words: string) => outputs.filter((path) => readFileSync(path).includes(words));
    expect([...holding('for Ada'), ...holding('for Bob')]).toEqual([]);
    expect(holding('2.71828')).toEqual(isCarried ? outputs : []);
  }
  for (const path of outputs) expect(() => recoverScene(path)).toThrow('output.scene: false');
});
