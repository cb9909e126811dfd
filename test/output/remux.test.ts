import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, describe, expect, test } from 'vitest';
import { openSink } from '../../src/output/open.js';
import type { OutputPlan } from '../../src/output/sink.js';
import { segmentsOf } from '../../src/clip/segments.js';
import { hasChromium, launchChromium } from '../chromium.js';
import { BUNDLED, FFMPEGS, flatFrame, hasFfprobe, planOf, probe, scratchFolder } from './videos.js';

/** A song with a title and a chapter, neither of which belongs in a video. */
function song(folder: string): OutputPlan['audio'] {
  const tags = join(folder, 'tags.txt');
  const chapter = '[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=1\ntitle=private\n';
  writeFileSync(tags, `;FFMETADATA1\ntitle=private\n${chapter}`);
  const path = join(folder, 'song.mka');
  const options = '-f lavfi -i sine=d=1 -metadata:s:a title=private -c:a flac'.split(' ');
  execFileSync(BUNDLED, ['-v', 'error', '-i', tags, ...options, path]);
  return { path, startSeconds: 0 };
}

/** Writes red at an alpha of 100. Keeps a copy of the first segment in `saved`, or else resumes from it. */
async function write(path: string, plan: OutputPlan, saved: string, resumes = false) {
  const sink = await openSink(path, plan);
  const segments = sink.segments!;
  const [first] = segmentsOf({ first: 0, count: plan.frames });
  if (resumes) {
    copyFileSync(saved, segments.fileOf(first));
    segments.adopt(first);
  }
  segments.onEncoded = async (segment) => {
    if (segment.first === 0) copyFileSync(segments.fileOf(segment), saved);
  };
  const { width, height } = plan.size;
  const rgba8 = Buffer.alloc(4 * width * height, Buffer.of(255, 0, 0, 100));
  const rgba16 = Uint16Array.from(rgba8, (level) => 257 * level);
  for (let frame = 0; frame < plan.frames; frame++)
    await sink.write({ ...flatFrame(plan, 0), rgba8, rgba16 }, frame);
  await sink.finish();
}

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** The alpha that Chromium shows at this time. */
async function alphaInChromium(path: string, time: number): Promise<number> {
  const page = await (await (browser ??= launchChromium())).newPage();
  const source = `data:video/webm;base64,${readFileSync(path).toString('base64')}`;
  await page.setContent(`<video muted src="${source}#t=${time}"></video>`);
  // A video's events can come before it has a frame to draw, so the picture itself is awaited.
  const shown = await page.waitForFunction((time) => {
    const video = document.querySelector('video')!;
    if (video.error) throw new Error(video.error.message);
    const canvas = new OffscreenCanvas(8, 8).getContext('2d')!;
    canvas.drawImage(video, 0, 0);
    const alpha = canvas.getImageData(4, 4, 1, 1).data[3];
    return alpha > 0 && new VideoFrame(video).timestamp > 1e6 * (time - 0.2) && alpha;
  }, time);
  return Number(await shown.jsonValue());
}

/** All that a file says of its video's stream, apart from its timing and its size in bytes. */
function described(path: string): object {
  const timing = /time|start|duration|bit_rate|nb_frames/i;
  return JSON.parse(JSON.stringify(probe(path)).toLowerCase(), (key, value) =>
    timing.test(key) ? undefined : value,
  );
}

describe.each(FFMPEGS)('with %s', (ffmpeg) => {
  test.runIf(hasChromium).each(['a.webm', 'a.mkv'])(
    'a resumed %s with sound is transparent in Chromium, in each segment',
    async (name) => {
      const folder = scratchFolder();
      const plan = planOf({ ffmpeg, hasAlpha: true, frames: 150, audio: song(folder) });
      const [path, saved] = [join(folder, name), join(folder, 'saved')];
      await write(path, plan, saved);
      await write(path, plan, saved, true);
      for (const time of [1, 4.8])
        expect(Math.abs((await alphaInChromium(path, time)) - 100)).toBeLessThan(4);
      expect(plan.notes).toEqual([]);
    },
  );

  test.runIf(hasFfprobe).each([
    ['a.webm', 'vp9'],
    ['a.mkv', 'libvpx'],
    ['a.mkv', 'ffv1'],
    ['a.mp4', 'h265'],
    ['a.mov', 'prores'],
  ])("%s of %s keeps its segments' tags, and gets none of its sound's", async (name, codec) => {
    const folder = scratchFolder();
    const plan = planOf({ ffmpeg, hasAlpha: true, audio: song(folder), settings: { codec } });
    const [path, saved] = [join(folder, name), join(folder, 'saved')];
    await write(path, plan, saved);
    expect(described(path)).toMatchObject(described(saved));
    expect(readFileSync(path).includes('private')).toBe(false);
  });
});
