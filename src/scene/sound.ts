/** A scene's sound, analyzed only if its length or its signals are asked for. */
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { deserialize } from 'node:v8';
import { recent } from '../cache/recent.js';
import type { Sound } from '../sound/signals.js';
import { Mistake, type Report } from './messages/mistakes.js';
import type { Setting } from './keys/key.js';

/** With both, the file could be read only in part. */
export interface Verdict {
  readonly sound?: Sound;
  readonly complaint?: string;
}

/** A preview reads its scene at every save. */
const verdicts = recent<Verdict>(4);

/** A scene is read without waiting, and a stream can only be awaited, so this runs in a process. */
function analyzed(path: string, ffmpeg: string | undefined): Verdict {
  const analyst = createRequire(import.meta.url).resolve('#sound-analyst');
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    [analyst, path, ...(ffmpeg === undefined ? [] : [ffmpeg])],
    { maxBuffer: Infinity, windowsHide: true },
  );
  if (status === 0) return deserialize(stdout) as Verdict;
  throw new Mistake(`the sound cannot be analyzed: ${error?.message ?? String(stderr).trim()}`);
}

export function verdictOn(path: string, ffmpeg?: string): Verdict {
  const { size, mtimeMs } = statSync(path);
  return verdicts(JSON.stringify([path, size, mtimeMs]), () => analyzed(path, ffmpeg));
}

export function readSound(
  { value: path, place }: Setting<string>,
  ffmpeg: string | undefined,
  report: Report,
): Sound | undefined {
  return report.attempt(place, () => {
    const { sound, complaint = '' } = verdictOn(path, ffmpeg);
    const name = basename(path);
    if (!sound)
      throw new Mistake(
        `${name} cannot be read as sound (${complaint}). Export it again, as WAV or MP3.`,
      );
    if (complaint)
      report.warn(
        place,
        `${name} is damaged (${complaint}), so some of it may be missing. Export it again.`,
      );
    if (sound.isSilent)
      report.warn(place, `${name} is silent, so level, bass, mid, treble and beat are all 0.`);
    return sound;
  });
}
