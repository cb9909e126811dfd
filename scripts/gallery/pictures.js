// Scenes as pictures for a page: a still as WebP, and a clip as an animation.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { renderFrame, renderFrames, valuesAt } from 'orbitreel';
import sharp from 'sharp';
import { animatedWebp } from './animated-webp.js';

/** To save time, a still is rendered at no more than this many times the picture's width. */
const OVERSAMPLING = 2.2;
const CLIP = { pixels: 480 * 270, fps: 20, kilobits: 235 };
/** A clip that is longer than the first shows only its end, for as long as the second. */
export const EXCERPT_SECONDS = { above: 14, length: 10 };
const COVER = {
  size: '480x270',
  fps: 12.5,
  quality: 36,
  seconds: [4.5, 19.3],
  lastMilliseconds: 1500,
};

const imageOf = ({ data, width, height }) => sharp(data, { raw: { width, height, channels: 3 } });

/** `load` takes the options of `loadScene`. */
export async function stillOf(load, width) {
  const scale = Math.min(1, (OVERSAMPLING * width) / load().size.width);
  const frame = await renderFrame(load({ scale }), { backend: 'cpu' });
  return imageOf(frame).resize(width).webp({ quality: 90, smartSubsample: true }).toBuffer();
}

/** The README's picture, as WebP, which every viewer shows. */
export async function coverOf(load) {
  const { size, fps, quality, seconds, lastMilliseconds } = COVER;
  const scene = load({ size, fps });
  const [first, last] = seconds.map((time) => Math.round(time * fps));
  const frames = [];
  for await (const frame of renderFrames(scene, { frames: { first, last }, backend: 'cpu' }))
    frames.push({
      webp: await imageOf(frame).webp({ quality, effort: 6 }).toBuffer(),
      milliseconds: 1000 / fps,
    });
  frames.at(-1).milliseconds = lastMilliseconds;
  return animatedWebp(frames, scene.size);
}

/** As AVIF, which takes a tenth of WebP's bytes. It needs ffmpeg 5.1 or later on the PATH, with libaom. */
export async function clipOf(load, { isWhole = false } = {}) {
  const full = load();
  const scale = Math.sqrt(CLIP.pixels / full.size.width / full.size.height);
  const { samples, noise } = valuesAt(full).sampling ?? {};
  const isDense = samples !== undefined && !isWhole;
  const set = isDense && !noise ? { 'sampling.samples': Math.round(samples * scale ** 2) } : {};
  const scene = load({ scale, fps: CLIP.fps, set });
  const isCut = !isWhole && scene.duration > EXCERPT_SECONDS.above;
  const frames = {
    first: isCut ? scene.frames - EXCERPT_SECONDS.length * CLIP.fps : 0,
    last: scene.frames - 1,
  };

  const folder = mkdtempSync(join(tmpdir(), 'orbitreel-gallery-'));
  try {
    for await (const { data } of renderFrames(scene, { frames, backend: 'cpu' }))
      appendFileSync(join(folder, 'raw'), data);
    const { width, height } = scene.size;
    const input = `-v error -y -f rawvideo -pix_fmt rgb24 -s ${width}x${height} -r ${CLIP.fps} -i raw`;
    const colors =
      '-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1';
    const codec = `-c:v libaom-av1 -cpu-used 4 -b:v ${Math.round(CLIP.kilobits * (isDense ? 0.4 : 1))}k -g 999`;
    for (const pass of ['-pass 1 -f null -', '-pass 2 clip.avif'])
      execFileSync('ffmpeg', [input, colors, codec, pass].join(' ').split(' '), { cwd: folder });
    return readFileSync(join(folder, 'clip.avif'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
