import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openSink } from '../../src/output/open.js';
import type { OutputPlan } from '../../src/output/sink.js';
import { UsageError } from '../../src/messages/mistakes.js';
import {
  BUNDLED,
  colorOf,
  decode,
  decodeSound,
  FFMPEGS,
  planOf,
  SAMPLE_RATE,
  scratchFolder,
  writeClip,
} from './videos.js';

function expectColors(frames: Buffer[], count: number, source = (index: number) => index): void {
  expect(frames).toHaveLength(count);
  frames.forEach((frame, index) => {
    const color = colorOf(source(index));
    const error = frame.reduce((most, v, i) => Math.max(most, Math.abs(v - color[i % 3])), 0);
    expect(error, `frame ${index}`).toBeLessThanOrEqual(5);
  });
}

describe.each(FFMPEGS)('with %s', (ffmpeg) => {
  async function clip(name: string, changes: Partial<OutputPlan> = {}) {
    const path = join(scratchFolder(), name);
    const plan = planOf({ ffmpeg, ...changes });
    expect(await writeClip(path, plan)).toEqual([path]);
    return { path, notes: plan.notes, ...decode(path) };
  }

  it.each(['mp4', 'mov', 'mkv', 'webm'])('.%s keeps saturated colors, as BT.709', async (type) => {
    const { frames, stream, rate, notes } = await clip(`a.${type}`);
    expectColors(frames, 6);
    expect(stream).toMatch(/yuv420p\(tv, bt709\/bt709\/iec61966-2-1[,)]/);
    expect(rate).toBe('30/1');
    expect(notes).toEqual([]);
  });

  it.each([
    ['a.mp4', { codec: 'hevc' }, /hevc.*hvc1/],
    ['a.mp4', { depth: 10, crf: 10, preset: 'fast' }, /h264.*yuv420p10/],
    ['a.mp4', { pixelFormat: 'yuv444p' }, /yuv444p/],
    ['a.mov', { codec: 'prores' }, /prores.*yuv422p10/],
    ['a.mkv', { codec: 'ffv1', depth: 16 }, /ffv1.*gbrp16/],
  ] as const)('%s follows %j', async (name, settings, expected) => {
    const { frames, stream } = await clip(name, { settings });
    expect(stream).toMatch(expected);
    expectColors(frames, 6);
  });

  it('yuv420 frames reach the file unchanged, with the tags of any other video', async () => {
    const path = join(scratchFolder(), 'a.mp4');
    const sink = await openSink(path, planOf({ ffmpeg, offersYuv420: true, settings: { crf: 0 } }));
    expect(sink.needs).toBe('yuv420');
    const [all, bytes] = [randomBytes(6 * 64 * 72), 64 * 72];
    const yuv420 = new Uint8Array(new SharedArrayBuffer(bytes + 16), 16);
    for (let frame = 0; frame < 6; frame++) {
      yuv420.set(all.subarray(frame * bytes, (frame + 1) * bytes));
      await sink.write({ yuv420 }, frame);
    }
    await sink.finish();
    const stored = execFileSync(BUNDLED, ['-v', 'error', '-i', path, '-f', 'rawvideo', '-']);
    expect(stored.equals(all)).toBe(true);
    expect(decode(path).stream).toMatch(/yuv420p\(tv, bt709\/bt709\/iec61966-2-1[,)]/);
  });

  it.each([
    [{ size: { width: 65, height: 48 } }, 'rgb8'],
    [{ settings: { pixelFormat: 'yuvj420p' } }, 'rgb8'],
    [{ settings: { depth: 10 } }, 'rgb16'],
  ] as const)('a video with %j declines yuv420', async (changes, needs) => {
    const plan = planOf({ ffmpeg, offersYuv420: true, ...changes });
    const sink = await openSink(join(scratchFolder(), 'a.mp4'), plan);
    await sink.abort();
    expect(sink.needs).toBe(needs);
  });

  it('an MP4 has its index before its frames', async () => {
    const bytes = readFileSync((await clip('a.mp4')).path);
    expect(bytes.toString('latin1').match(/moov|mdat/g)).toEqual(['moov', 'mdat']);
  });

  it.each([
    [65, 49, '64x48'],
    [1, 1, '2x2'],
  ])('%ix%i plays as %s, with a note', async (width, height, used) => {
    const video = await clip('a.mp4', { size: { width, height } });
    expect(`${video.width}x${video.height}`).toBe(used);
    expect(video.notes.join()).toContain(used);
    expectColors(video.frames, 6);
  });

  it('24000/1001 is kept exactly', async () => {
    const fps = { numerator: 24000, denominator: 1001 };
    const { rate, frames } = await clip('a.mp4', { fps, frames: 49 });
    expect(rate).toBe('24000/1001');
    expectColors(frames, 49);
  });

  it.each([
    ['a.mp4', {}, /h264/, 1e-5],
    ['a.mp4', { codec: 'hevc' }, /hevc.*hvc1/, 1e-5],
    ['a.mov', { codec: 'prores' }, /prores/, 1e-5],
    // Matroska counts in milliseconds.
    ['a.mkv', {}, /h264/, 1.1e-3],
    ['a.webm', {}, /vp9/, 1.1e-3],
  ] as const)('%s with %j keeps time across its segments', async (name, settings, kind, slack) => {
    const fps = { numerator: 30000, denominator: 1001 };
    const { frames, times, stream } = await clip(name, { fps, frames: 208, settings });
    expectColors(frames, 208);
    expect(stream).toMatch(kind);
    const errors = times.map((time, frame) => Math.abs(time - (frame * 1001) / 30000));
    expect(Math.max(...errors)).toBeLessThan(slack);
  });

  it.each([1, 2, 65, 80])('an MP4 of %i frames lasts just as long as they do', async (count) => {
    const fps = { numerator: 25, denominator: 1 };
    const { path, frames } = await clip('a.mp4', { fps, frames: count });
    expectColors(frames, count);
    const bytes = readFileSync(path);
    const header = bytes.indexOf('mvhd');
    expect(bytes.readUInt32BE(header + 20) / bytes.readUInt32BE(header + 16)).toBe(count / 25);
  });

  it('a GIF has the colors of its own frames', async () => {
    const { frames } = await clip('a.gif');
    expect(frames.map((frame) => [...frame.subarray(0, 3)])).toEqual(
      [0, 1, 2, 3, 4, 5].map(colorOf),
    );
  });

  it('a GIF above 50 frames a second drops frames, and keeps its pace', async () => {
    const fps = { numerator: 100, denominator: 1 };
    const { frames, times, notes } = await clip('a.gif', { fps, frames: 140 });
    expectColors(frames, 70, (index) => 2 * index);
    expect(times).toEqual(frames.map((_, index) => index / 50));
    expect(notes.join()).toContain('50 frames a second');
  });

  it.each([
    ['mp4', 0.4, 0, 0.4],
    ['mkv', 3, 0, 1],
    ['webm', 1, 0.7, 0.3],
    ['mov', 0.4, 2, 0],
  ])('.%s with %d s of sound from %d s keeps its length', async (type, length, start, heard) => {
    const path = join(scratchFolder(), "it's a 100%: tone.wav");
    execFileSync(BUNDLED, ['-v', 'error', '-f', 'lavfi', '-i', `sine=d=${length}`, `file:${path}`]);
    const video = await clip(`a.${type}`, { frames: 30, audio: { path, startSeconds: start } });
    expectColors(video.frames, 30);
    const sound = decodeSound(video.path);
    expect(sound.length / SAMPLE_RATE).toBeCloseTo(1, 1);
    expect(sound.findLastIndex((value) => Math.abs(value) > 6) / SAMPLE_RATE).toBeCloseTo(heard, 1);
  });

  it.each(['mp4', 'gif'])('any name works for .%s, in a new folder', async (type) => {
    const colon = process.platform === 'win32' ? '' : ':';
    const { frames } = await clip(join("new %d #it's", `-it's 100%05d${colon} a b.${type}`));
    expect(frames).toHaveLength(6);
  });

  it.each([
    ['a.webm', { settings: { codec: 'h264' } }, /cannot hold h264.*vp9/],
    ['a.mp4', { settings: { codec: 'h2640' } }, /Unknown encoder 'h2640'/],
    ['a.mp4', { settings: { pixelFormat: 'rgb24' } }, /output settings/],
    ['a.mp4', { settings: { preset: 'quick' } }, /veryfast/],
    ['a.mp4', { settings: { crf: 60 } }, /0 to 51/],
    ['a.mp4', { size: { width: 20000, height: 64 } }, /16384/],
    ['a.mp4', { size: { width: 64, height: 8706 }, settings: { codec: 'av1' } }, /height of 8704/],
    ['a.mp4', { audio: { path: 'package.json', startSeconds: 0 } }, /audio file package.json/],
  ])('%s with %j is refused before any frame', async (name, changes, message) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, name), 'earlier');
    const opening = openSink(join(folder, name), planOf({ ffmpeg, ...changes }));
    await expect(opening).rejects.toThrow(message);
    await expect(opening).rejects.toBeInstanceOf(UsageError);
    expect(readdirSync(folder)).toEqual([name]);
    expect(readFileSync(join(folder, name), 'utf8')).toBe('earlier');
  });
});
