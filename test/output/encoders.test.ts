import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { planEncoding, type Container } from '../../src/output/encoding.js';
import { openSink } from '../../src/output/open.js';
import { UsageError } from '../../src/messages/mistakes.js';
import type { OutputSettings } from '../../src/scene/scene.js';
import { FFMPEGS, hasEncoder, planOf, scratchFolder } from './videos.js';

const MATROSKA: Container = {
  muxer: 'matroska',
  codecs: ['h264', 'vp9', 'prores', 'ffv1'],
  alphaCodec: 'vp9',
  segmentOptions: [],
  options: [],
  audioOptions: [],
};
const optionsFor = (settings: OutputSettings, hasAlpha = false): string =>
  planEncoding('a.mkv', MATROSKA, planOf({ settings, hasAlpha }), undefined).segment.options.join(
    ' ',
  );

const SIDE = 64;
/** Gray rings that grow finer outward. */
const rgb8 = Buffer.from(
  Array.from({ length: 3 * SIDE * SIDE }, (_, n) => {
    const pixel = Math.floor(n / 3);
    return 128 + 90 * Math.sin(((pixel % SIDE) ** 2 + Math.floor(pixel / SIDE) ** 2) / 70);
  }),
);

const ffmpeg = FFMPEGS.at(-1)!;

/** The root mean square error of the decoded picture, in levels. */
async function errorWith(settings: OutputSettings): Promise<number> {
  const path = join(scratchFolder(), 'a.mkv');
  const size = { width: SIDE, height: SIDE };
  const sink = await openSink(path, planOf({ ffmpeg, size, frames: 1, settings }));
  await sink.write({ rgb8 }, 0);
  await sink.finish();
  const { stdout } = spawnSync(ffmpeg, ['-i', path, '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-']);
  expect(stdout).toHaveLength(rgb8.length);
  return Math.sqrt(stdout.reduce((sum, level, n) => sum + (level - rgb8[n]) ** 2, 0) / rgb8.length);
}

test.each(
  ['mpeg4', 'mjpeg', 'libtheora', 'libvpx', 'librav1e'].filter((name) => hasEncoder(ffmpeg, name)),
)('%s is good by default, and follows crf', async (codec) => {
  const [best, usual, poor] = await Promise.all(
    [1, undefined, 45].map((crf) => errorWith({ codec, crf })),
  );
  expect(usual).toBeLessThan(4);
  expect(best).toBeLessThan(usual);
  expect(poor).toBeGreaterThan(1.5 * usual);
});

describe('an encoder gets its own options', () => {
  test.each([
    [{ codec: 'h264_nvenc' }, '-rc vbr -cq 19 -b:v 0'],
    [{ codec: 'hevc_nvenc', crf: 0, preset: 'placebo' }, '-cq 1 -b:v 0 -preset p7'],
    [
      { codec: 'av1_nvenc', crf: 60, preset: 'p3', depth: 10 },
      /\+p010le.*-cq 60 -b:v 0 -preset p3/,
    ],
    [{ codec: 'h264_nvenc', preset: 'slow' }, '-preset slow'],
    [{ codec: 'h264_qsv', crf: 25, preset: 'slow' }, /\+nv12.*-global_quality 25 -preset slow$/],
    [{ codec: 'hevc_vaapi', crf: 25 }, /-init_hw_device vaapi.*nv12,hwupload.*\+vaapi.*-qp 25$/],
    [{ codec: 'av1_vaapi', crf: 25 }, '-rc_mode CQP -global_quality 100'],
    [
      { codec: 'hevc_amf', crf: 25, preset: 'veryslow' },
      '-rc cqp -qp_i 25 -qp_p 25 -quality quality',
    ],
    [{ codec: 'h264_mf', crf: 51 }, '-rate_control quality -quality 1'],
    [{ codec: 'libaom-av1', crf: 30, preset: 'medium' }, '-crf 30 -b:v 0 -cpu-used 3'],
    // 64 × 48 pixels, 30 times a second, at 0.2 bits each.
    [{ codec: 'h264_v4l2m2m', crf: 25 }, '-b:v 19k'],
  ] as const)('for %j', (settings, expected) => {
    expect(optionsFor(settings)).toMatch(expected);
  });

  // A build lists an encoder's options even where the hardware is missing.
  test.each(
    ['h264_nvenc', 'hevc_nvenc', 'h264_qsv', 'h264_vaapi', 'vp9_vaapi', 'libaom-av1'].filter(
      (name) => hasEncoder(ffmpeg, name) && ffmpeg === 'ffmpeg',
    ),
  )('and ffmpeg lists them for %s', (codec) => {
    const help = String(spawnSync(ffmpeg, ['-h', `encoder=${codec}`]).stdout);
    const own = optionsFor({ codec })
      .split('iec61966-2-1 ')[1]
      .match(/(?<=^| )-\S+/g)!;
    const general = ['-b:v', '-bsf:v', '-global_quality'];
    expect(own.filter((name) => !general.includes(name) && !help.includes(` ${name} `))).toEqual(
      [],
    );
  });
});

test.each([
  [{ codec: 'prores', crf: 10 }, 'output.crf has no effect on prores'],
  [{ codec: 'ffv1', preset: 'slow' }, 'output.preset has no effect on ffv1'],
  [{ codec: 'huffyuv', crf: 10 }, 'output.crf has no effect on huffyuv'],
  [{ codec: 'mpeg4', preset: 'slow' }, 'output.preset has no effect on mpeg4'],
  [{ codec: 'mpeg4', crf: 52 }, 'from 0 to 51'],
  [{ codec: 'h264_qsv', preset: 'p3' }, 'unknown output.preset "p3"'],
  [{ codec: 'mpeg4', depth: 10 }, 'has 8 bits a channel (yuv420p), not 10'],
] as const)('%j cannot act, and is refused', (settings, message) => {
  expect(() => optionsFor(settings)).toThrow(message);
  expect(() => optionsFor(settings)).toThrow(UsageError);
});

test.each([
  [{ codec: 'prores', depth: 8 }, false, 'prores_ks -pix_fmt +yuv422p10le'],
  [{ pixelFormat: 'nv12', depth: 10 }, false, 'libx264 -pix_fmt +nv12'],
  [{ depth: 16 }, true, 'libvpx-vp9 -pix_fmt +yuva420p'],
  [{ pixelFormat: 'yuv444p' }, true, 'libx264 -pix_fmt +yuv444p'],
] as const)('%j is still encoded, where alpha is %s', (settings, hasAlpha, expected) => {
  expect(optionsFor(settings, hasAlpha)).toContain(expected);
});
