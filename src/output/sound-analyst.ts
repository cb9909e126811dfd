// The process that scene/sound.ts starts. It takes a sound's path and perhaps an ffmpeg's, and prints a `Verdict`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { serialize } from 'node:v8';
import type { Verdict } from '../scene/sound.js';
import { analyze } from '../sound/analysis.js';
import { SAMPLE_RATE } from '../sound/spectrum.js';
import { findFfmpeg } from './find-ffmpeg.js';
import { flags } from './flags.js';

const { BYTES_PER_ELEMENT } = Float32Array;

async function* samplesIn(stream: Readable): AsyncGenerator<Float32Array> {
  let rest = Buffer.alloc(0);
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    const bytes = Buffer.concat([rest, chunk]);
    const whole = bytes.length - (bytes.length % BYTES_PER_ELEMENT);
    rest = bytes.subarray(whole);
    yield new Float32Array(new Uint8Array(bytes.subarray(0, whole)).buffer);
  }
}

async function verdictOn(path: string, chosen: string | undefined): Promise<Verdict> {
  const ffmpeg = await findFfmpeg(chosen, () => undefined);
  const input = ['-nostdin', ...flags({ loglevel: 'error', i: `file:${path}` })];
  const output = flags({ map: '0:a:0', ac: 1, ar: SAMPLE_RATE, f: 'f32le' });
  const child = spawn(ffmpeg.path, [...input, ...output, 'pipe:1'], { windowsHide: true });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => (log ||= text));
  const [sound, [code]] = await Promise.all([
    analyze(samplesIn(child.stdout)),
    once(child, 'close') as Promise<[number | null]>,
  ]);
  const [first = ''] = log.trim().split(/[\r\n]/, 1);
  const complaint = first.replace(/^\[.*?\] |\.$/g, '').replace(`file:${path}: `, '');
  if (code === 0 && sound.seconds > 0) return { sound, ...(complaint && { complaint }) };
  const isMute = code === 0 || log.includes('matches no streams');
  return { complaint: isMute ? 'it holds no sound' : complaint };
}

try {
  process.stdout.write(serialize(await verdictOn(process.argv[2]!, process.argv[3])));
} catch (error) {
  console.error((error as Error).message);
  // ffmpeg may still be writing, and ends with its pipe.
  process.exit(1);
}
