import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { parseScene, recoverScene } from '../../src/index.js';
import { parseScene as load } from '../../src/node/load.js';
import { BUNDLED } from '../output/videos.js';
import { workspace } from './command.js';

const QUIETLY = '--quiet --backend wasm --threads 1';

describe('another size', () => {
  it('gets a note if it changes the shape, whose cure keeps it', async () => {
    const { folder, run } = workspace({ 'a.yaml': 'size: 36x64' });
    const { stderr } = await run(`a.yaml --size 32x18 ${QUIETLY}`);
    expect(stderr).toMatch(/^note: .*32x18 changes the shape.*36x64.*--scale 0\.5 /);
    expect(await run(`a.yaml --scale 0.5 -o b.png ${QUIETLY}`)).toMatchObject({ stderr: '' });
    const size = { width: 18, height: 32 };
    expect(await sharp(join(folder, 'b.png')).metadata()).toMatchObject(size);
    expect(parseScene(recoverScene(join(folder, 'b.png')).text).size).toEqual(size);
  });

  it.each([
    ['size: 1080p', { size: '480p' }, 0],
    ['size: 1001x333', { scale: '0.1' }, 0],
    ['power: 2', { size: '500x500' }, 0],
    ['size: 1080p', { size: '1920x1200' }, 1],
    ['size: 800x800', { set: ['size=720p'] }, 1],
  ])('of "%s" by %j gets %i notes', (text, overrides, count) => {
    expect(load(text, { overrides }).notes).toHaveLength(count);
  });

  it('is scaled after it is replaced', () => {
    const { size } = parseScene('size: 4k', { size: '300x100', scale: 1.5 });
    expect(size).toEqual({ width: 450, height: 150 });
  });

  it.each([
    ['0', /above 0/],
    ['-2', /above 0/],
    ['half', /half/],
    ['1e300', /at most/],
  ])('by a scale of %s is refused', (scale, message) => {
    expect(() => load('power: 2', { overrides: { scale } })).toThrow(message);
  });
});

describe('sound', () => {
  it.each([
    ['0s', '5.1', '', /^note: a\.yaml has no length.*audio.*duration\n$/],
    ['0s', 'mono', '-o a.mp4 ', /^note: a\.yaml has no length/],
    ['2f', 'mono', '--frame 1 ', /^note: the audio is left out.*a\.png/],
    ['2f', 'mono', '-o %d.npy ', /^note: the audio is left out/],
    ['2f', '5.1', '-o a.webm ', /^note: a\.webm has stereo sound.* 6 channels/],
    ['2f', 'quad', '-o a.webm ', /4 channels/],
    ['2f', 'stereo', '-o a.webm ', /^$/],
    ['2f', '5.1', '-o a.mkv -o %d.png ', /^$/],
  ])('in a clip of %s, as %s, with "%s" tells %s', async (duration, layout, options, told) => {
    const length = duration === '0s' ? '' : `duration: ${duration}`;
    const { folder, run } = workspace({ 'a.yaml': `size: 16x16\naudio: a.wav\n${length}` });
    const silence = `-v error -f lavfi -i anullsrc=cl=${layout} -t 0.2 a.wav`;
    execFileSync(BUNDLED, silence.split(' '), { cwd: folder });
    const { code, stderr } = await run(`a.yaml ${options}${QUIETLY}`);
    expect(stderr).toMatch(told);
    expect(code).toBe(0);
  });
});
