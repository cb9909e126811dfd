import { createWriteStream } from 'node:fs';
import { truncate } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { decodeSound, type Samples } from '../node/decode-sound.js';
import type { Ffmpeg } from '../node/ffmpeg.js';
import { framesToSeconds } from '../numeric/rate.js';
import type { OutputPlan } from './sink.js';

/** Decoding goes on a little past the clip's end, so that the exact cut is made by counting samples. */
const SPARE_SECONDS = 1;

/**
 * Writes the sound of the plan's frames to `file`, as a WAV that is cut, or padded with silence, to
 * their length. Returns its count of channels.
 */
export async function writeSoundtrack(
  ffmpeg: Ffmpeg,
  file: string,
  { path, startSeconds }: NonNullable<OutputPlan['audio']>,
  { frames, fps }: OutputPlan,
): Promise<number> {
  const endSeconds = startSeconds + framesToSeconds(frames, fps);

  async function write({ channels, rate, header, bytes }: Samples): Promise<number> {
    const offsetOf = (seconds: number): number =>
      Math.round(seconds * rate) * channels * Float32Array.BYTES_PER_ELEMENT;
    const start = offsetOf(startSeconds);
    const end = offsetOf(endSeconds);
    await pipeline(async function* () {
      yield header;
      let at = 0;
      for await (const chunk of bytes) {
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
