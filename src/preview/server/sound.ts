/** The scene's audio: the file for the page to play, and its waveform. */
import { createReadStream, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { FULL, READINGS_A_SECOND, type Sound } from '../../sound/signals.js';
import type { Version } from '../file/version.js';
import type { Waveform } from '../protocol.js';
import { Refusal } from './guard.js';

const MOST_LEVELS = 1200;

/** The waveform of the part of the sound that the clip plays. */
export function waveformOf(sound: Sound, duration: number): Waveform {
  const seconds = Math.min(sound.seconds, duration);
  const readings = Math.round(seconds * READINGS_A_SECOND);
  const length = Math.min(MOST_LEVELS, readings);
  const levels = Array.from({ length }, (_, n) => {
    const part = sound.bands.level.subarray((n * readings) / length, ((n + 1) * readings) / length);
    return Number((part.reduce((a, b) => Math.max(a, b), 0) / FULL).toFixed(2));
  });
  return { seconds, levels };
}

/** Only a file that ffmpeg could read as sound is served. A player seeks by asking for a range. */
export async function sendSound(
  { scene: { audio }, sound }: Version,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (!sound || audio === undefined) throw new Refusal(404, 'The scene has no sound.');
  const { size } = statSync(audio);
  const [isPart, from = 0, to] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(from), Math.min(size - 1, Number(to ?? size))];
  if (start > end) throw new Refusal(416, `The sound has ${size} bytes.`);
  response.writeHead(isPart ? 206 : 200, {
    'Content-Type': 'application/octet-stream',
    'Content-Length': end - start + 1,
    'Accept-Ranges': 'bytes',
    ...(isPart && { 'Content-Range': `bytes ${start}-${end}/${size}` }),
  });
  await pipeline(createReadStream(audio, { start, end }), response);
}
