/**
 * Decodes a sound file. The analysis and the video's soundtrack both use this, so they get the same samples.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { flags, type Ffmpeg } from './ffmpeg.js';

interface Format {
  readonly channels: number;
  readonly rate: number;
}

/** A stream of 32-bit floats, with the channels interleaved. The first is at time 0. */
export interface SampleStream extends Format {
  /** The header of a WAV file of unstated length. It includes the channel layout. */
  readonly header: Buffer;
  readonly bytes: AsyncIterable<Buffer>;
}

interface Request {
  readonly path: string;
  readonly ffmpeg: Ffmpeg;
  /** The sample rate to convert to. Default: the file's own. */
  readonly rate?: number;
  /** Decoding may stop after this long. */
  readonly seconds?: number;
}

/** A result with both `heard` and a complaint means that the file could be read only in part. */
interface Decoded<T> {
  readonly heard?: T;
  readonly complaint?: string;
}

/** Reads the samples to their end. It may be called a second time, and then starts afresh. */
type Listener<T> = (samples: SampleStream) => Promise<T>;

export const NO_SOUND = 'it holds no sound';

/** Where a WAV header has its count of channels, its rate, and the size of the chunk that holds those. */
const WAV = { channels: 22, rate: 24, formatSize: 16, format: 20, chunkHeader: 8 };

async function samplesIn(wav: AsyncIterable<Buffer>): Promise<SampleStream | undefined> {
  const chunks = wav[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  let data = -1;
  while (data < 0 || start.length < data + WAV.chunkHeader) {
    const next = await chunks.next();
    if (next.done) return undefined;
    start = Buffer.concat([start, next.value]);
    if (start.length >= WAV.format)
      data = start.indexOf('data', WAV.format + start.readUInt32LE(WAV.formatSize));
  }
  async function* bytes(): AsyncGenerator<Buffer> {
    yield start.subarray(data + WAV.chunkHeader);
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return {
    channels: start.readUInt16LE(WAV.channels),
    rate: start.readUInt32LE(WAV.rate),
    header: start.subarray(0, data + WAV.chunkHeader),
    bytes: bytes(),
  };
}

/** The resampler logs its input's format at the start, and at each change. */
const FORMAT_LINE = /^\[Parsed_aresample_0 @ \S+\] \[verbose\] ch:(\d+) .*? r:(\d+)Hz ->/;
const ERROR_LINE = /^(?:\[.*?\] )*?\[(?:error|fatal)\] (.*?)\.?$/;

/** Runs ffmpeg once. `parts` lists the stream's format at its start and after each change. */
async function decodeOnce<T>(
  { path, ffmpeg, rate, seconds }: Request,
  channels: number | undefined,
  listen: Listener<T>,
): Promise<Decoded<T> & { parts: Format[] }> {
  const options = flags({
    loglevel: 'level+verbose',
    i: `file:${path}`,
    map: '0:a:0',
    // async fills a gap in the timestamps with silence, and trims an overlap.
    af: `aresample=async=1${seconds === undefined ? '' : `,atrim=duration=${seconds.toFixed(6)}`}`,
    ac: channels,
    ar: rate,
    'c:a': 'pcm_f32le',
    map_metadata: -1,
    map_chapters: -1,
    fflags: '+bitexact',
    f: 'wav',
  });
  const child = spawn(ffmpeg.path, ['-nostdin', '-nostats', ...options, 'pipe:1'], {
    windowsHide: true,
  });
  const parts: Format[] = [];
  let complaint: string | undefined;
  createInterface(child.stderr).on('line', (line) => {
    const format = FORMAT_LINE.exec(line);
    if (format) parts.push({ channels: Number(format[1]), rate: Number(format[2]) });
    complaint ??= ERROR_LINE.exec(line)?.[1]!.replace(`file:${path}: `, '');
  });
  try {
    const [heard, [code]] = await Promise.all([
      samplesIn(child.stdout).then((samples) => samples && listen(samples)),
      once(child, 'close') as Promise<[number | null]>,
    ]);
    if (code === 0 && heard !== undefined) return { heard, complaint, parts };
    const isMute = code === 0 || complaint?.includes('matches no streams');
    return { complaint: isMute ? NO_SOUND : (complaint ?? 'ffmpeg stopped early'), parts: [] };
  } finally {
    child.kill('SIGKILL');
  }
}

/**
 * Gives `listen` the file's first audio stream. ffmpeg converts a whole stream to the format that it starts
 * in, so a stream that gains channels or a higher rate midway is decoded again, in the richer format.
 */
export async function decodeSound<T>(request: Request, listen: Listener<T>): Promise<Decoded<T>> {
  const { parts, ...decoded } = await decodeOnce(request, undefined, listen);
  const most = (key: keyof Format): number => parts.reduce((a, part) => Math.max(a, part[key]), 0);
  const first = parts[0];
  if (!first) return decoded;
  const gainsChannels = most('channels') > first.channels;
  const gainsRate = request.rate === undefined && most('rate') > first.rate;
  if (!gainsChannels && !gainsRate) return decoded;
  const widest = { ...request, rate: request.rate ?? most('rate') };
  return decodeOnce(widest, most('channels'), listen);
}
