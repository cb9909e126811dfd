import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { DISK } from '../../src/node/disk.js';
import { BUNDLED, FFMPEGS, planOf, scratchFolder, writeClip } from '../output/videos.js';

const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function made(name: string, ...options: string[]): string {
  const words = options.flatMap((option) => option.split(' '));
  execFileSync(BUNDLED, ['-v', 'error', ...words, name], { cwd: folder });
  return join(folder, name);
}

function joined(name: string, ...parts: string[]): string {
  writeFileSync(join(folder, name), Buffer.concat(parts.map((path) => readFileSync(path))));
  return join(folder, name);
}

/** A beep at 0.25 s, and again each half second. Each channel has it times its own gain. */
function beeps(seconds: number, gains = [1], rate = 48_000): string {
  const beep = '0.5*sin(5000*t)*between(mod(t,0.5),0.25,0.3)';
  return `-f lavfi -i aevalsrc='${gains.map((gain) => `${gain}*${beep}`).join('|')}':s=${rate}:d=${seconds}`;
}

const RATE = 8000;

/** When the beeps of a video's first channel start, counted from its first frame. */
function beepsIn(video: string): { times: number[]; stream: string } {
  const filter = `pan=mono|c0=c0,aresample=${RATE}:async=1:min_hard_comp=0.001:first_pts=0`;
  const options = `-copyts -vf showinfo -f null - -af ${filter} -f s8 pipe:1`.split(' ');
  const { stdout, stderr } = spawnSync(FFMPEGS.at(-1)!, ['-i', video, ...options]);
  const firstFrame = Number(/pts_time:(\S+)/.exec(String(stderr))![1]);
  const loud = [...new Int8Array(stdout)].flatMap((value, n) => (Math.abs(value) > 15 ? n : []));
  const starts = loud.filter((n, index) => n - (loud[index - 1] ?? -RATE) > RATE / 10);
  const stream = /Audio: .*/.exec(String(stderr))![0];
  return { times: starts.map((n) => n / RATE - firstFrame), stream };
}

function expectTimes(times: ArrayLike<number>, expected: ArrayLike<number>, slack: number): void {
  expect(times).toHaveLength(expected.length);
  Array.from(times).forEach((time, n) => expect(Math.abs(time - expected[n])).toBeLessThan(slack));
}

const RAW_MP3 = '-write_xing 0 -id3v2_version 0';
const EVEN = [0.25, 0.75, 1.25, 1.75];
/** A bare MP3 stream does not state its encoder's delay, so its beeps come later by up to this. */
const UNSTATED_DELAY = 0.12;

/** The file, the times of its beeps, its length, and how closely those are known. */
const FILES: Record<string, [string, number[], number, number?]> = {
  'a gap in its timestamps': [
    made('gap.webm', beeps(2), "-af asetpts='PTS+gte(T,1)*0.4/TB' -c:a libopus"),
    [0.25, 0.75, 1.65, 2.15],
    2.4,
  ],
  'a late start': [made('late.mka', beeps(2), '-c:a flac -output_ts_offset 3'), EVEN, 2],
  "an encoder's delay, and cover art": [
    made('art.mp3', beeps(2), '-f lavfi -i color=s=8x8:d=0.04 -map 1 -map 0 -c:v png'),
    EVEN,
    2,
  ],
  'a picture and two sounds': [
    made(
      'two.mp4',
      '-f lavfi -i color=s=8x8:d=3',
      beeps(2),
      '-f lavfi -i sine=d=3 -map 0 -map 1 -map 2 -ac:a:1 2',
    ),
    EVEN,
    2,
  ],
  'mono and then stereo in opposite phase, at a higher rate': [
    joined(
      'mixed.mp3',
      made('mono.mp3', beeps(1, [1], 32_000), RAW_MP3),
      made('stereo.mp3', beeps(1, [1, -1]), RAW_MP3),
    ),
    EVEN,
    2,
    UNSTATED_DELAY,
  ],
};

describe.each(FFMPEGS)('with %s', (ffmpeg) => {
  async function video(name: string, path: string, first: number, frames: number) {
    const file = join(scratchFolder(), name);
    const audio = { path, startSeconds: first / 10 };
    const fps = { numerator: 10, denominator: 1 };
    await writeClip(file, planOf({ ffmpeg, fps, frames, audio }));
    return beepsIn(file);
  }

  test.each(Object.entries(FILES))(
    'the analysis and the video agree on a file with %s',
    async (_, [path, expected, length, slack = 0.03]) => {
      const { sound, complaint } = DISK.analyzeSound(path, ffmpeg);
      expect(complaint).toBeUndefined();
      expect(Math.abs(sound!.seconds - length)).toBeLessThan(slack);
      expectTimes(sound!.onsets.seconds, expected, slack);
      expectTimes((await video('a.mkv', path, 0, 25)).times, sound!.onsets.seconds, 0.02);
    },
  );

  test.each(['a.mp4', 'a.mov', 'a.mkv', 'a.webm'])(
    'a range of frames in %s has the sound of its own time',
    async (name) => {
      const [path] = FILES['a gap in its timestamps'];
      expectTimes((await video(name, path, 12, 12)).times, [0.45, 0.95], 0.01);
    },
  );

  test('the video has the most channels and the highest rate of any part', async () => {
    const { stream } = await video('a.mkv', join(folder, 'mixed.mp3'), 0, 20);
    expect(stream).toContain('48000 Hz, stereo');
  });

  test.each([2, 3, 6, 10])('a beep that cancels among %i channels is heard', (channels) => {
    const gains = [...Array<number>(channels - 2).fill(0), 1, -1];
    const path = join(scratchFolder(), 'a.au');
    execFileSync(BUNDLED, ['-v', 'error', ...beeps(1, gains).split(' '), path]);
    const { sound } = DISK.analyzeSound(path, ffmpeg);
    expect([sound!.isSilent, sound!.seconds]).toEqual([false, 1]);
    expectTimes(sound!.onsets.seconds, [0.25, 0.75], 0.02);
  });
});
