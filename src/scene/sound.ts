/** A scene's sound, analyzed only if its length or its signals are asked for. */
import type { Sound } from '../sound/signals.js';
import { fileName } from './files.js';
import type { Setting } from './keys/key.js';
import { Mistake } from './messages/mistakes.js';
import type { Context } from './values/value-type.js';

export function readSound(
  { value: path, place }: Setting<string>,
  ffmpeg: string | undefined,
  { files, report }: Context,
): Sound | undefined {
  return report.attempt(place, () => {
    const { sound, complaint = '' } = files.analyzeSound(path, ffmpeg);
    const name = fileName(path);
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
