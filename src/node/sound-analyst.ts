// The process that disk.ts starts. It takes a sound's path and perhaps an ffmpeg's, and prints a `SoundAnalysis`.
import { serialize } from 'node:v8';
import { discard } from '../kernel/backends/arena.js';
import type { SoundAnalysis } from '../keys/files.js';
import { analyze, SAMPLE_RATE } from '../sound/analyze.js';
import { decodeSound, NO_SOUND } from './decode-sound.js';
import { findFfmpeg } from './ffmpeg.js';

const { BYTES_PER_ELEMENT } = Float32Array;

/** Each array is valid only until the next is requested, since they all share one buffer. */
async function* floatsIn(chunks: AsyncIterable<Buffer>): AsyncGenerator<Float32Array> {
  const floats = new Float32Array(2 ** 14);
  const bytes = Buffer.from(floats.buffer);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(bytes, filled, at);
      at += copied;
      filled = (filled + copied) % bytes.length;
      if (filled === 0) yield floats;
    }
    // The analysis makes so little garbage that 32 MB of chunks would pile up between collections.
    discard(chunk);
  }
  yield floats.subarray(0, Math.floor(filled / BYTES_PER_ELEMENT));
}

async function analysisOf(path: string, chosen: string | undefined): Promise<SoundAnalysis> {
  const ffmpeg = await findFfmpeg(chosen, () => undefined);
  const { heard: sound, complaint } = await decodeSound(
    { path, ffmpeg, rate: SAMPLE_RATE },
    ({ bytes, channels }) => analyze(floatsIn(bytes), channels),
  );
  return sound?.seconds === 0 ? { complaint: NO_SOUND } : { sound, complaint };
}

try {
  process.stdout.write(serialize(await analysisOf(process.argv[2]!, process.argv[3])));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
