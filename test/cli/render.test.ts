import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it, onTestFinished, vi } from 'vitest';
import { decode } from '../output/videos.js';
import { workspace } from './command.js';

const STILL = 'size: 48x32\n';
const CLIP = `size: 96x64
fps: 10
color: { palette: gray }
keyframes:
  - { at: 0s, view: { zoom: 1 } }
  - { at: 0.5s, view: { zoom: 4 } }
`;

it('renders each scene to its default file, and prints one summary', async () => {
  const { folder, run } = workspace({ 'clip.yaml': CLIP, 'still.yaml': STILL });
  const { code, stdout, stderr } = await run('clip.yaml still.yaml --json --quiet --backend cpu');
  expect([code, stderr]).toEqual([0, '']);
  const outputs = [join('renders', 'clip.mp4'), join('renders', 'still.png')];
  expect(JSON.parse(stdout)).toMatchObject({ outputs, frames: 6 });
  expect(decode(join(folder, outputs[0]))).toMatchObject({ rate: '10/1', frames: { length: 5 } });
  expect(await sharp(join(folder, outputs[1])).metadata()).toMatchObject({ width: 48, height: 32 });
});

// Only Vulkan's drivers can be hidden.
it.runIf(process.platform === 'linux')('--quiet does not tell that there is no GPU', async () => {
  vi.stubEnv('VK_ICD_FILENAMES', 'no-such-driver.json');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { code, stderr } = await workspace({ 'a.yaml': STILL }).run('a.yaml --quiet');
  expect([code, stderr]).toEqual([0, '']);
});

it("a video's frames match the pictures of the same render", async () => {
  const { folder, run } = workspace({ 'clip.yaml': CLIP });
  const { code, stdout } = await run('clip.yaml --frames 2-4 -o -x.mp4 -o f/%02d.png');
  expect([code, stdout]).toEqual([0, '']);
  const names = readdirSync(join(folder, 'f'));
  expect(names).toEqual(['02.png', '03.png', '04.png']);
  const { frames } = decode(join(folder, '-x.mp4'));
  expect(frames).toHaveLength(3);
  for (const [index, frame] of frames.entries()) {
    const picture = await sharp(join(folder, 'f', names[index]))
      .raw()
      .toBuffer();
    const error = frame.reduce((sum, value, i) => sum + Math.abs(value - picture[i]), 0);
    expect(error / frame.length).toBeLessThan(4);
  }
});

it('reports the mistakes of every scene before any work', async () => {
  const files = { 'a.yaml': STILL, 'b.yaml': 'powr: 3\n', 'c.yaml': 'color: { palette: infrno }' };
  const { folder, run } = workspace(files);
  const { code, stderr } = await run('a.yaml b.yaml c.yaml');
  expect(code).toBe(2);
  expect(stderr).toMatch(/b\.yaml:1:1.*power[^]*c\.yaml:1:\d+.*inferno/);
  expect(readdirSync(folder)).toEqual(Object.keys(files));
});

it.each([
  ['chekc a.yaml', /Did you mean check/],
  ['a.yaml --darft', /Did you mean --draft/],
  ['missing.yaml', /missing\.yaml/],
  ['a.yaml --frames 4-2', /30-59/],
  ['a.yaml --at 0s --frame 1', /cannot be used with/],
  ['a.yaml --at soon', /soon/],
  ['a.yaml --backend abacus', /auto, gpu, cpu/],
  ['a.yaml -o a.png', /%05d/],
  ['a.yaml -o a.mp4 -o ./a.mp4', /twice/],
  ['a.yaml b.yaml -o x.mp4', /both write x\.mp4/],
  ['a.yaml ./a.yaml', /both write/],
  ['orbit 1+ --steps 2', /1\+/],
  ['orbit -1 --stepz 2', /--stepz/],
])('"render %s" exits with 2, and no stack', async (line, message) => {
  const { folder, run } = workspace({ 'a.yaml': CLIP, 'b.yaml': CLIP });
  const { code, stdout, stderr } = await run(line);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at .*:\d+/m);
  expect(readdirSync(folder)).toEqual(['a.yaml', 'b.yaml']);
});

it.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGTERM'] as const)(
  '%s exits with 130, and leaves an earlier file as it was',
  async (signal) => {
    const { folder, start } = workspace({
      'a.mp4': 'earlier',
      'a.yaml': `${STILL}duration: 150s`,
    });
    const { child, result } = start('a.yaml -o a.mp4 -o %d.png');
    const underWay = () => expect(readdirSync(folder, { recursive: true }).join()).toMatch('1.png');
    await vi.waitFor(underWay, { timeout: 100_000 });
    child.kill(signal);
    expect((await result).code).toBe(130);
    expect(readdirSync(folder)).toEqual(['a.mp4', 'a.yaml', 'renders']);
    expect(readdirSync(join(folder, 'renders'))).toEqual(['.cache']);
    expect(readFileSync(join(folder, 'a.mp4'), 'utf8')).toBe('earlier');
  },
);
