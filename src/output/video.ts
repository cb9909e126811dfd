/** The outputs that ffmpeg writes: videos, with their soundtracks, and GIFs. */
import { createWriteStream } from 'node:fs';
import { truncate, writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../messages/mistakes.js';
import { decodeSound, type SampleStream } from '../node/decode-sound.js';
import { findFfmpeg, flags, UnableFfmpeg, type Ffmpeg } from '../node/ffmpeg.js';
import { framesToSeconds, rateText, type Rate } from '../numeric/rate.js';
import { clampedShare } from '../numeric/weighted.js';
import { CODECS } from './codecs.js';
import { planEncoding, type Container, type VideoEncoding } from './encoding.js';
import { copySpliced, GIF, recordSplices } from './metadata/in-pictures.js';
import { tagFile } from './metadata/in-videos.js';
import { rehearse, type Recipe } from './rehearsal.js';
import { JOINED, SegmentEncoder } from './segment-encoder.js';
import { checkVideoSize, keepsAlpha, type OutputPlan, type Sink, type Soundtrack } from './sink.js';
import type { Staging } from './staging.js';

/** Decoding goes on a little past the clip's end, so that the exact cut is made by counting samples. */
const SPARE_SECONDS = 1;

/** Scales samples in floats. The gain is the square of the fade's share, which the ear hears as an even change. */
function fade(
  samples: Buffer,
  secondsAt: (byte: number) => number,
  fades: NonNullable<Soundtrack['fades']>,
): void {
  for (const [silent, full] of fades)
    for (let byte = 0; byte < samples.length; byte += Float32Array.BYTES_PER_ELEMENT) {
      const share = clampedShare((secondsAt(byte) - silent) / (full - silent));
      if (share < 1) samples.writeFloatLE(samples.readFloatLE(byte) * share ** 2, byte);
    }
}

/**
 * Writes the sound of the plan's frames to `file`, as a WAV that is cut, or padded with silence, to
 * their length. Returns its count of channels.
 */
async function writeSoundtrack(
  ffmpeg: Ffmpeg,
  file: string,
  { path, startSeconds, fades = [] }: Soundtrack,
  { frames, fps }: OutputPlan,
): Promise<number> {
  const endSeconds = startSeconds + framesToSeconds(frames, fps);

  async function write({ channels, rate, header, bytes }: SampleStream): Promise<number> {
    const offsetOf = (seconds: number): number =>
      Math.round(seconds * rate) * channels * Float32Array.BYTES_PER_ELEMENT;
    const start = offsetOf(startSeconds);
    const end = offsetOf(endSeconds);
    const frameBytes = offsetOf(1 / rate);
    await pipeline(async function* () {
      yield header;
      let at = 0;
      let rest = Buffer.alloc(0);
      for await (const piece of bytes) {
        // A piece may end within a sample.
        const joined = Buffer.concat([rest, piece]);
        const chunk = joined.subarray(0, joined.length - (joined.length % frameBytes));
        rest = joined.subarray(chunk.length);
        fade(chunk, (byte) => Math.floor((at + byte) / frameBytes) / rate, fades);
        yield chunk.subarray(Math.max(0, start - at), Math.max(0, end - at));
        at += chunk.length;
      }
    }, createWriteStream(file));
    // A file that is lengthened gets zeros, which are silence.
    await truncate(file, header.length + end - start);
    return channels;
  }

  const seconds = endSeconds + SPARE_SECONDS;
  const { heard, complaint } = await decodeSound({ path, ffmpeg, seconds }, write);
  if (heard !== undefined) return heard;
  throw new Error(`the sound cannot be read: ${complaint}`);
}

type Join = VideoEncoding['join'];

async function tagged({ inputs, options }: Join, record: string, staging: Staging): Promise<Join> {
  const path = staging.pathFor('tags.txt');
  await writeFile(path, tagFile(record));
  return {
    inputs: [...inputs, { path, options: flags({ f: 'ffmetadata' }) }],
    options: [...options, ...flags({ map_metadata: inputs.length })],
  };
}

/** The first ffmpeg that can write this video. */
async function ableFfmpeg(
  container: Container,
  path: string,
  plan: OutputPlan,
  soundtrack: string | undefined,
  prepare: (ffmpeg: Ffmpeg) => Promise<void>,
): Promise<Ffmpeg> {
  const recipe: Recipe = (trial, staging) => {
    const { segment, join } = planEncoding(path, container, trial, soundtrack);
    return { segment, passes: [{ ...join, output: staging.pathFor(path) }] };
  };
  try {
    return await findFfmpeg(plan.ffmpeg, plan.note, (found) =>
      rehearse(found, path, plan, recipe, prepare),
    );
  } catch (error) {
    const suspects = [
      ...(Object.values({ ...plan.settings, dpi: undefined }).some((value) => value !== undefined)
        ? [`the scene's output settings (${path} takes ${container.codecs.join(', ')})`]
        : []),
      ...(plan.audio ? [`the audio file ${plan.audio.path}`] : []),
    ];
    if (!(error instanceof UnableFfmpeg) || suspects.length === 0) throw error;
    throw new UsageError(
      `cannot encode ${path}: ${error.message}\n` +
        `Check ${suspects.join(' and ')}, or install another ffmpeg.`,
    );
  }
}

export async function openVideo(
  container: Container,
  path: string,
  plan: OutputPlan,
  staging: Staging,
): Promise<Sink> {
  const { audio } = plan;
  const soundFile = staging.pathFor('sound.wav');
  const soundtrack = audio && soundFile;
  const { segment, join } = planEncoding(path, container, plan, soundtrack);
  let channels = 0;
  const ffmpeg = await ableFfmpeg(container, path, plan, soundtrack, async (found) => {
    // Versions of ffmpeg trim an encoder's delay differently. So the first ffmpeg that is found decodes the
    // sound, as it does for the analysis.
    if (audio) channels ||= await writeSoundtrack(found, soundFile, audio, plan);
  });
  if (container.isStereo && channels > 2) {
    plan.note(
      `${path} has stereo sound, mixed down from the ${channels} channels of the audio file. ` +
        'Write .mkv or .mp4 to keep them',
    );
  }

  const job = plan.record ? await tagged(join, plan.record(), staging) : join;
  const encoder = new SegmentEncoder(ffmpeg, segment, plan, staging);
  return encoder.sink(async () => {
    const output = staging.pathFor(path);
    await encoder.join([{ ...job, output }]);
    await container.mend?.(output);
    return staging.publish([path], plan);
  });
}

/** A GIF's frame delays are in hundredths of a second, and browsers lengthen any delay below two. */
const GIF_FASTEST_FPS = 50;
const GIF_LARGEST_SIDE = 65535;
const LOSSLESS = flags({ 'c:v': CODECS.ffv1.encoder, f: 'nut' });
/** The GIF as ffmpeg writes it, without its scene. */
const ENCODED = 'encoded';

const isTooFast = ({ numerator, denominator }: Rate): boolean =>
  numerator > GIF_FASTEST_FPS * denominator;

/**
 * A filter that lowers the rate to `GIF_FASTEST_FPS`, by keeping the first frame in each interval of that rate.
 */
function thinned({ numerator, denominator }: Rate): string {
  const slotOf = (index: string): string =>
    `floor(${index}*${GIF_FASTEST_FPS * denominator}/${numerator})`;
  return `select=${slotOf('n')}-${slotOf('(n-1)')},settb=1/${GIF_FASTEST_FPS},setpts=N`;
}

/**
 * A GIF's 256 colors are chosen from the whole clip. In a single pass, ffmpeg would hold every frame in
 * memory until the last one. So the frames are first written to disk, as lossless segments.
 */
const gifRecipe: Recipe = ({ fps }, staging) => {
  const shown = isTooFast(fps) ? thinned(fps) : 'null';
  const palette = staging.pathFor('palette.nut');
  const passes = [
    { inputs: [JOINED], options: ['-vf', `${shown},palettegen`, ...LOSSLESS], output: palette },
    {
      inputs: [JOINED, { path: palette }],
      options: flags({
        // An ordered dither holds still from frame to frame, where error diffusion crawls.
        lavfi: `[0:v]${shown}[shown];[shown][1:v]paletteuse=dither=bayer:bayer_scale=4`,
        r: isTooFast(fps) ? GIF_FASTEST_FPS : rateText(fps),
        loop: 0,
        f: 'gif',
      }),
      output: staging.pathFor(ENCODED),
    },
  ];
  return { segment: { needs: 'rgb8', options: ['-pix_fmt', 'bgr0', ...LOSSLESS] }, passes };
};

export async function openGif(path: string, plan: OutputPlan, staging: Staging): Promise<Sink> {
  const { size, fps, audio, note } = plan;
  checkVideoSize(path, size, GIF_LARGEST_SIDE);
  const ffmpeg = await findFfmpeg(plan.ffmpeg, note, (found) =>
    rehearse(found, path, plan, gifRecipe),
  );
  if (isTooFast(fps))
    note(`${path} has ${GIF_FASTEST_FPS} frames a second, the most that a GIF plays`);
  keepsAlpha(path, plan, false, 'write .webm');
  if (audio) note(`${path} is silent, since a GIF holds no sound`);

  const { segment, passes } = gifRecipe(plan, staging);
  const encoder = new SegmentEncoder(ffmpeg, segment, plan, staging);
  return encoder.sink(async () => {
    await encoder.join(passes);
    await copySpliced(staging.pathFor(ENCODED), staging.pathFor(path), (file) =>
      recordSplices(GIF, file, plan.record?.()),
    );
    return staging.publish([path], plan);
  });
}
