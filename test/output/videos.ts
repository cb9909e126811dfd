import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import installer from '@ffmpeg-installer/ffmpeg';
import { onTestFinished } from 'vitest';
import { openSink } from '../../src/output/open.js';
import type { OutputPlan } from '../../src/output/sink.js';

export const BUNDLED = installer.path;
export const FFMPEGS = [BUNDLED, 'ffmpeg'].filter(
  (program) => spawnSync(program, ['-version']).status === 0,
);

const encoders = new Map(FFMPEGS.map((program) => [program, spawnSync(program, ['-encoders'])]));
export const hasEncoder = (program: string, name: string): boolean =>
  encoders.get(program)!.stdout.includes(` ${name} `);

export const hasFfprobe = spawnSync('ffprobe', ['-version']).status === 0;
if (!hasFfprobe) console.warn("The tests of a stream's tags need ffprobe. Skipping them.");

/** What a file says of its video's stream. */
export function probe(path: string): Record<string, string> {
  const options = ['-select_streams', 'v', '-show_streams', '-of', 'json', path];
  return JSON.parse(String(spawnSync('ffprobe', options).stdout)).streams[0];
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function planOf(changes: Partial<OutputPlan> = {}): OutputPlan & { notes: string[] } {
  const notes: string[] = [];
  return {
    size: { width: 64, height: 48 },
    fps: { numerator: 30, denominator: 1 },
    frames: 6,
    settings: {},
    note: (message) => notes.push(message),
    notes,
    ...changes,
  };
}

/** Saturated colors, on which BT.601 and BT.709 disagree the most. */
const COLORS = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [250, 200, 10],
  [20, 160, 220],
];
export const colorOf = (frame: number): number[] => COLORS[frame % COLORS.length];

export function flatFrame({ size }: OutputPlan, frame: number) {
  const rgb8 = Buffer.alloc(size.width * size.height * 3, Buffer.from(colorOf(frame)));
  return { rgb8, rgb16: Uint16Array.from(rgb8, (value) => value * 257) };
}

export async function writeClip(path: string, plan: OutputPlan): Promise<string[]> {
  const sink = await openSink(path, plan);
  for (let frame = 0; frame < plan.frames; frame++) await sink.write(flatFrame(plan, frame), frame);
  return sink.finish();
}

function ffmpeg(path: string, ...options: string[]) {
  const result = spawnSync(BUNDLED, ['-i', `file:${path}`, ...options, '-'], { maxBuffer: 1e9 });
  if (result.status !== 0) throw new Error(result.stderr.toString());
  return result;
}

/** Reads a video as a player does: by its tags. */
export function decode(path: string) {
  const options = '-vsync 0 -vf showinfo -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24';
  const { stdout, stderr } = ffmpeg(path, ...options.split(' '), '-f', 'rawvideo');
  const log = stderr.toString();
  const stream = /Video: .*/.exec(log)![0];
  const [width, height] = /, (\d+)x(\d+)/.exec(stream)!.slice(1).map(Number);
  const bytes = width * height * 3;
  const frames = Array.from({ length: stdout.length / bytes }, (_, index) =>
    stdout.subarray(index * bytes, (index + 1) * bytes),
  );
  const rate = /frame_rate: (\d+\/\d+)/.exec(log)![1];
  const times = [...log.matchAll(/pts_time:(\S+)/g)].map((match) => Number(match[1]));
  return { stream, width, height, frames, rate, times };
}

export const SAMPLE_RATE = 8000;

export function decodeSound(path: string): number[] {
  const { stdout } = ffmpeg(path, '-vn', '-ac', '1', '-ar', String(SAMPLE_RATE), '-f', 's8');
  return [...new Int8Array(stdout)];
}
