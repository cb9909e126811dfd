import { linkSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { statSync, symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import sharp from 'sharp';
import { beforeEach, expect, test, vi } from 'vitest';
import { render as command, type RenderFlags } from '../../src/cli/render.js';
import { loadScene, parseScene, render, UsageError } from '../../src/index.js';
import * as load from '../../src/node/load.js';
import { workspace } from '../cli/command.js';
import { enterProject, write } from '../review/project.js';

const STRIP = await sharp(Buffer.from([255, 0, 0, 0, 0, 255]), {
  raw: { width: 2, height: 1, channels: 3 },
})
  .png()
  .toBuffer();

const TINY = { size: '16x16', duration: '3f' };
const painted = (palette: string) => ({ ...TINY, color: { palette } });

beforeEach(() => {
  enterProject({ 'song.mp4': 'sound', 'place.kfr': 'Re: 0\nIm: 1\nZoom: 5\n' });
  for (const name of ['p.png', 'art/deep/q.png', 'renders/a.png', 'f/002.png']) write(name, STRIP);
  symlinkSync('p.png', 'soft.png');
  linkSync('p.png', 'hard.png');
  symlinkSync('art/deep', 'short', 'dir');
  symlinkSync('place.kfr', 'place.png');
});

const everything = () =>
  readdirSync('.', { recursive: true, encoding: 'utf8' }).map((name) => [
    name,
    statSync(name).isFile() && readFileSync(name, 'latin1'),
  ]);

async function expectRefusal(attempt: () => Promise<unknown>, message: RegExp): Promise<void> {
  const before = everything();
  const error = await attempt().catch((cause: unknown) => cause);
  expect(error).toBeInstanceOf(UsageError);
  expect(String(error)).toMatch(message);
  expect(everything()).toEqual(before);
}

test('a scene lists each file that it reads, once', () => {
  write('art/two.ugr', 'a { gradient: index=0 color=255 index=9 color=0 }');
  write('art/a.yaml', {
    audio: '../song.mp4',
    color: { palette: 'two.ugr#a', layers: { top: { palette: 'deep/q.png' } } },
    keyframes: [{ at: 1, color: { palette: 'two.ugr' }, view: { location: '../place.kfr' } }],
  });
  const { inputs } = load.loadScene('art/a.yaml', { set: ['color.palette=soft.png'] });
  const listed = inputs.map(({ kind, path }) => `${kind} ${relative(realpathSync('.'), path)}`);
  expect(listed.sort()).toEqual([
    'location place.kfr',
    'palette art/deep/q.png',
    'palette art/two.ugr',
    'palette p.png',
    'scene art/a.yaml',
    'sound song.mp4',
  ]);
});

test.each([
  ['sound', 'song.mp4', { ...TINY, audio: 'song.mp4' }],
  ['location', 'place.png', { ...TINY, view: { location: 'place.kfr' } }],
  ['palette', 'p.png', { ...TINY, keyframes: [{ at: '2f', color: { palette: 'p.png' } }] }],
  ['palette', 'p.png', { ...TINY, color: { layers: { top: { palette: 'p.png' } } } }],
  ['palette', './art/../p.png', painted('p.png')],
  ['palette', 'unmade/../p.png', painted('p.png')],
  ['palette', 'unmade/../short/q.png', painted('art/deep/q.png')],
  ['palette', 'short/../deep/q.png', painted('art/deep/q.png')],
  ['palette', 'art/deep/q.png', painted('short/q.png')],
  ['palette', 'soft.png', painted('p.png')],
  ['palette', 'p.png', painted('soft.png')],
  ['palette', 'hard.png', painted('p.png')],
])('the %s file is not replaced by %s (%#)', async (kind, output, data) => {
  const outputs = ['new/first.png', output];
  const attempt = () => render(parseScene(data), { outputs, at: 0 });
  await expectRefusal(attempt, new RegExp(`is the ${kind} file`));
});

test('a default name, a frame of a sequence and the scene itself are checked too', async () => {
  const scene = parseScene(TINY, { file: 'a.yaml', set: { 'color.palette': 'renders/a.png' } });
  await expectRefusal(() => render(scene, { at: 0 }), /renders.a\.png: it is the palette/);

  const framed = parseScene(painted('f/002.png'));
  const outputs = ['f/%03d.png'];
  await expectRefusal(() => render(framed, { outputs }), /f\/002\.png: it is the palette/);
  await render(framed, { outputs, frames: { first: 0, last: 1 }, threads: 1 });
  expect(readFileSync('f/002.png')).toEqual(STRIP);

  write('scene.gif', TINY);
  const itself = () => render(loadScene('scene.gif'), { outputs: ['scene.gif'] });
  await expectRefusal(itself, /is the scene file/);
});

test('ffmpeg is an input, wherever it is named', async () => {
  write('bin/encode.mp4', 'program');
  const attempt = (ffmpeg?: string) => () =>
    render(parseScene(TINY), { outputs: ['bin/encode.mp4'], ffmpeg });
  await expectRefusal(attempt('bin/encode.mp4'), /is the ffmpeg file/);
  try {
    vi.stubEnv('FFMPEG_PATH', 'encode.mp4').stubEnv('PATH', 'bin');
    await expectRefusal(attempt(), /is the ffmpeg file/);
  } finally {
    vi.unstubAllEnvs();
  }
});

test.each([
  ['art/deep/new.png', 'short/new.png'],
  ['f/%d.png', 'f/1%d.png'],
  ['f/%03d.png', 'f/000.png'],
])('%s and %s are one output', async (...outputs) => {
  await expectRefusal(() => render(parseScene(TINY), { outputs, at: 0 }), /twice/);
});

test.each([
  ['a.yaml', 'b.yaml'],
  ['b.yaml', 'a.yaml'],
])("no scene replaces another's input, in the order %s %s", async (...paths) => {
  write('a.yaml', { size: '16x16' });
  write('b.yaml', { size: '16x16', color: { palette: 'renders/a.png' } });
  await expectRefusal(() => command(paths, { quiet: true } as RenderFlags), /is the palette/);
});

test('an input that is linked to the output during the render is kept', async () => {
  const onProgress = () => {
    if (readdirSync('.').includes('out.png')) return;
    linkSync('p.png', 'out.png');
  };
  const options = { outputs: ['out.png'], at: 0, threads: 1, onProgress };
  expect((await render(parseScene(painted('p.png')), options)).outputs).toEqual(['out.new.png']);
});

test('an output after a linked folder and .. is written where the system leads', async () => {
  mkdirSync('art/made');
  await render(parseScene(TINY), { outputs: ['short/../made/a.png'], at: 0, threads: 1 });
  expect(readdirSync('art/made')).toEqual(['a.png']);
});

test('the command exits with 2', async () => {
  const { run } = workspace({ 'a.yaml': 'audio: concert.mp4\nduration: 1', 'concert.mp4': 'x' });
  expect(await run('a.yaml -o concert.mp4')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^cannot write concert\.mp4: it is the sound file .*with -o/),
  });
});
