import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { copyFile, rename } from 'node:fs/promises';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { openSink } from '../../src/output/open.js';
import { abandonedIn } from '../../src/output/staging.js';
import { renderScene, type RenderOptions } from '../../src/pipeline/render-scene.js';
import { parseScene } from '../../src/node/load.js';
import type { Overrides } from '../../src/scene/overrides.js';
import { BUNDLED, flatFrame, planOf, scratchFolder } from './videos.js';

vi.mock('../../src/pipeline/threads/pool.js', () => import('../in-thread-pool.js'));
vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof import('node:fs/promises')>();
  return { ...real, rename: vi.fn(real.rename), copyFile: vi.fn(real.copyFile) };
});
afterEach(() => void vi.resetAllMocks().restoreAllMocks());

const failure = (code: string): Error => Object.assign(new Error(code), { code });

/** As Windows does, refuses to move these files, or to move another onto one. */
function hold(isHeld: (path: string) => boolean, code = 'EPERM'): void {
  vi.mocked(rename).mockImplementation(async (from, to) => {
    if (isHeld(String(from)) || isHeld(String(to))) throw failure(code);
    renameSync(from, to);
  });
}

const CLIP = 'size: 32x24\nfps: 10\nkeyframes: [{ at: 6f, view: { zoom: 3 } }]\n';

function studio(...names: string[]) {
  const folder = scratchFolder();
  async function render(options: RenderOptions = {}, text = CLIP) {
    const notes: string[] = [];
    const { outputs } = await renderScene(parseScene(text, { overrides: options.overrides }), {
      outputs: names.map((name) => join(folder, name)),
      backend: 'wasm',
      ffmpeg: BUNDLED,
      mayBlock: true,
      threads: 1,
      onNote: (note) => notes.push(note),
      ...options,
    });
    return { notes, outputs: outputs.map((path) => basename(path)) };
  }
  const bytes = (name: string): Buffer => readFileSync(join(folder, name));
  return { folder, render, bytes, files: () => readdirSync(folder) };
}

const given = (overrides: Overrides): RenderOptions => ({ overrides });
const range = (first: number, last: number): RenderOptions => ({ frames: { first, last } });

describe('a fuller render', () => {
  it.each([
    ['a draft', 'mp4', {}, { draft: true }],
    ['a range', 'webm', {}, range(0, 4)],
    ['a shorter range', 'mkv', range(1, 4), range(0, 1)],
    ['one time', 'mov', {}, { at: 0.25 }],
    ['a lower rate', 'gif', {}, given({ fps: '5' })],
    ['a cut length', 'mp4', {}, given({ set: ['duration=2f'] })],
    ['a smaller size', 'png', { at: 0 }, { at: 0, ...given({ size: '16x12' }) }],
    ['a smaller scale', 'npy', { at: 0 }, { at: 0, ...given({ scale: '0.5' }) }],
    ["the scene's own size", 'webp', { at: 0, ...given({ scale: '2' }) }, { at: 0 }],
    ['a draft', 'jpg', { at: 0 }, { at: 0, draft: true }],
  ])('is moved aside for %s, as .%s', async (_, type, first, second) => {
    const { render, bytes, files } = studio(`a.${type}`);
    await render(first);
    const fuller = bytes(`a.${type}`);
    const { notes, outputs } = await render(second);
    expect(files().sort()).toEqual([`a.${type}`, `a.full.${type}`].sort());
    expect(bytes(`a.full.${type}`)).toEqual(fuller);
    expect(outputs).toEqual([`a.${type}`]);
    expect(notes).toEqual([expect.stringContaining(`a.full.${type}`)]);
  });

  it.each([
    ['a draft over a draft', { draft: true }, { draft: true, ...range(0, 1) }, CLIP],
    ['a whole render over a range', range(0, 2), {}, CLIP],
    ['a scene that was edited shorter', {}, {}, CLIP.replace('6f', '3f')],
  ])('is not seen in %s', async (_, first, second, text) => {
    const { render, files } = studio('a.mp4');
    await render(first);
    expect((await render(second, text)).notes).toEqual([]);
    expect(files()).toEqual(['a.mp4']);
  });

  it('that was moved aside gives way to its equal, and never to a lesser one', async () => {
    const { render, bytes, files } = studio('a.png');
    const [full, half, draft] = [{}, given({ scale: '0.5' }), { draft: true }];
    for (const options of [full, draft]) await render(options, 'size: 32x24');
    const kept: Buffer[] = [];
    for (const options of [full, half, draft]) {
      await render(options, 'size: 32x24\npower: 3');
      kept.push(bytes('a.png'));
    }
    expect(files()).toEqual(['a.full-2.png', 'a.full.png', 'a.png']);
    expect(['a.full.png', 'a.full-2.png', 'a.png'].map(bytes)).toEqual(kept);
  });

  it("never takes the place of another program's file", async () => {
    const { folder, render, bytes, files } = studio('a.png');
    writeFileSync(join(folder, 'a.full.png'), 'other');
    for (const draft of [false, true]) await render({ at: 0, draft });
    expect([files().length, bytes('a.full.png').toString()]).toEqual([3, 'other']);
  });

  it('of a sequence is moved with one note, and a range of it moves nothing', async () => {
    const { render, files } = studio('%d.png');
    await render(range(0, 2));
    expect((await render(range(1, 2))).notes).toEqual([]);
    const { notes } = await render({ ...range(1, 2), draft: true });
    expect(files()).toEqual(['0.png', '1.full.png', '1.png', '2.full.png', '2.png']);
    expect(notes).toEqual([expect.stringContaining('1 more file')]);
  });

  it.each([
    ['a draft', 'png', { at: 0 }, { at: 0, draft: true }],
    ['a smaller size', 'webp', { at: 0 }, { at: 0, ...given({ scale: '0.5' }) }],
    ['a range', 'mp4', {}, range(0, 4)],
  ])('that carries no scene is still moved aside for %s', async (_, type, first, second) => {
    const { render, bytes } = studio(`a.${type}`);
    const text = `${CLIP}output: { scene: false }`;
    await render(first, text);
    expect((await render(first, text)).notes).toEqual([]);
    const fuller = bytes(`a.${type}`);
    await render(second, text);
    expect(bytes(`a.full.${type}`)).toEqual(fuller);
  });

  it('never takes the place of an input, or of another output', async () => {
    const { folder, render, bytes } = studio('a.png');
    const [palette, other] = ['a.full.png', 'a.full-2.png'].map((name) => join(folder, name));
    await render({ outputs: [palette] }, 'size: 32x24\npower: 3');
    await render({}, 'size: 32x24');
    const before = ['a.full.png', 'a.png'].map(bytes);
    const outputs = [other, join(folder, 'a.png')];
    await render({ outputs, draft: true }, JSON.stringify({ size: '32x24', color: { palette } }));
    expect(['a.full.png', 'a.full-3.png'].map(bytes)).toEqual(before);
  });

  it('stays if it cannot be moved aside', async () => {
    const { render, bytes } = studio('a.png');
    await render({ at: 0 });
    const fuller = bytes('a.png');
    hold((path) => path.endsWith('a.full.png'), 'EIO');
    expect((await render({ at: 0, draft: true })).outputs).toEqual(['a.new.png']);
    expect(bytes('a.png')).toEqual(fuller);
  });
});

describe("a whole clip's sequence", () => {
  const SHORT = CLIP.replace('6f', '2f');

  it.each([
    ['png', CLIP],
    ['jpg', `${CLIP}output: { scene: false }`],
    ['npy', CLIP],
  ])('of .%s holds that clip alone, and the longer one is kept whole', async (type, long) => {
    const { render, bytes, files } = studio(`f%02d.${type}`);
    await render({}, long);
    const names = files();
    const earlier = names.map(bytes);
    for (const aside of ['earlier', 'earlier-2']) {
      const { notes } = await render({}, SHORT);
      expect(notes).toEqual([expect.stringMatching(new RegExp(`6 frames.*4 past.*${aside}$`))]);
      expect(files().filter((name) => name.startsWith('f'))).toEqual(names.slice(0, 2));
      expect((await render({}, long)).notes).toEqual([]);
    }
    for (const aside of ['earlier', 'earlier-2'])
      expect(names.map((name) => bytes(join(aside, name)))).toEqual(earlier);
  });

  it('is not cleared by a part of the clip', async () => {
    const { render, files } = studio('%d.png');
    await render();
    for (const part of [range(0, 0), range(1, 1), { at: 0 }]) await render(part, SHORT);
    await render({ at: 0 }, 'size: 32x24');
    expect(files()).toHaveLength(6);
  });

  it("leaves other programs' files, links, inputs and other names where they are", async () => {
    const { folder, render, bytes, files } = studio('%d.png', '%d.npy');
    await render({}, CLIP.replace('6f', '4f'));
    const at = (name: string): string => join(folder, name);
    await sharp(bytes('0.png')).toFile(at('7.png'));
    const header = "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 1), }";
    const numpy = `\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n12345678`;
    writeFileSync(at('7.npy'), numpy, 'latin1');
    for (const name of ['08.png', 'x9.png', '9.full.png']) copyFileSync(at('0.png'), at(name));
    symlinkSync('08.png', at('8.png'));
    mkdirSync(at('9.png'));
    const before = files();

    const { notes } = await render(
      {},
      `${SHORT}color: { palette: ${JSON.stringify(at('3.png'))} }`,
    );
    const gone = before.filter((name) => !files().includes(name));
    expect(gone).toEqual(['2.npy', '2.png', '3.npy']);
    expect(notes[0]).toMatch(/4 files past this clip's end, such as .*3\.png/);
  });
});

describe('a name that is held', () => {
  it('is taken once it is let go', async () => {
    const { render, files } = studio('a.png');
    let refusals = 5;
    hold((path) => path.endsWith('a.png') && refusals-- > 0, 'EBUSY');
    expect(await render({ at: 0 })).toEqual({ outputs: ['a.png'], notes: [] });
    expect(files()).toEqual(['a.png']);
  });

  it.each(['mp4', 'gif', 'png', 'npy'])('gives way to a free one, for .%s', async (type) => {
    const { folder, render, bytes, files } = studio(`a.${type}`);
    await render({ at: 0 });
    const expected = bytes(`a.${type}`);
    const earlier = [`a.${type}`, `a.new.${type}`];
    for (const name of earlier) writeFileSync(join(folder, name), 'earlier');
    hold((path) => path === join(folder, `a.${type}`));
    const { outputs, notes } = await render({ at: 0 });
    expect(outputs).toEqual([`a.new-2.${type}`]);
    expect(notes).toEqual([expect.stringMatching(/cannot replace .*a\.new-2/)]);
    expect([...earlier.map(bytes).map(String), files().length]).toEqual(['earlier', 'earlier', 3]);
    expect(bytes(outputs[0])).toEqual(expected);
  });

  it('does not stop the rest of a sequence', async () => {
    const { folder, render } = studio('%d.png');
    hold((path) => path === join(folder, '1.png'), 'EIO');
    expect((await render(range(0, 2))).outputs).toEqual(['0.png', '1.new.png', '2.png']);
  });

  it('loses nothing to Ctrl-C during the wait', async () => {
    const [folder, plan] = [scratchFolder(), planOf({ frames: 1 })];
    const sink = await openSink(join(folder, 'a.png'), plan);
    await sink.write(flatFrame(plan, 0), 0);
    let refusals = 3;
    hold(() => refusals-- > 0);
    await Promise.all([sink.finish(), sink.abort()]);
    expect(readdirSync(folder)).toEqual(['a.png']);
  });
});

describe('a finished file that cannot be moved', () => {
  it('is copied out', async () => {
    const { render, files } = studio('a.png');
    hold(() => true, 'EIO');
    await render({ at: 0 });
    expect(files()).toEqual(['a.new.png']);
  });

  it('nor copied stays where the error says, even through a clean', async () => {
    const { folder, render, bytes, files } = studio('a.mp4', 'b.png');
    hold((path) => path.endsWith('.mp4'), 'EIO');
    vi.mocked(copyFile).mockImplementation(async (from, to) => {
      if (String(to).endsWith('.mp4')) throw failure('ENOSPC');
      copyFileSync(from, to);
    });
    const error: unknown = await render({ at: 0 }).catch((cause: unknown) => cause);
    const [staging, other] = files();
    expect(String(error)).toContain(join(folder, staging));
    expect(bytes(join(staging, 'a.mp4')).includes('moov')).toBe(true);
    expect(other).toBe('b.png');
    vi.spyOn(process, 'kill').mockImplementation(() => {
      throw failure('ESRCH');
    });
    expect(abandonedIn(folder)).toEqual([]);
  });
});
