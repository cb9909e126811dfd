/** The values that hold for a whole clip, and cannot be keyframed. */
import { fileName } from '../keys/files.js';
import type { Setting, Settings } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import type { Node } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import { Mistake, type Place, type Report } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { secondsToFrames, type Rate } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import type { Sound } from '../sound/signals.js';
import { CLIP_KEYS, DEFAULT_FPS, DEFAULT_SIZE } from './keys/keys.js';
import type { OutputSettings } from './scene.js';
import { readSettings } from './settings.js';
import { SAME_TIME } from './tracks.js';

type ClipSettings = Settings<typeof CLIP_KEYS>;

interface Clip {
  readonly clip: ClipSettings;
  readonly size: Size;
  /** The size that the scene itself states. */
  readonly ownSize: Size | undefined;
  readonly fps: Rate;
  /** The frame rate before any override. Times written in frames use it, so an override keeps the timing. */
  readonly ownFps: Rate;
}

/** `extras` are the overrides, lowest priority first. They are read in the context `commandLine`. */
export function readClip(
  root: Node,
  extras: readonly Node[],
  context: Context,
  commandLine: Context,
): Clip {
  const own = readSettings(root, CLIP_KEYS, context);
  const clip = extras.reduce<ClipSettings>(
    (earlier, extra) => ({ ...earlier, ...readSettings(extra, CLIP_KEYS, commandLine) }),
    own,
  );
  return {
    clip,
    size: clip.size?.value ?? DEFAULT_SIZE,
    ownSize: own.size?.value,
    fps: clip.fps?.value ?? DEFAULT_FPS,
    ownFps: own.fps?.value ?? DEFAULT_FPS,
  };
}

/** `end` is the place in the scene's text that sets the duration. A still has no such place. */
export function countFrames(
  duration: number,
  fps: Rate,
  end: Place | undefined,
  report: Report,
): number {
  // The small term makes half a frame round up, even if arithmetic left it just short.
  const frames = Math.max(1, Math.round(secondsToFrames(duration, fps) + SAME_TIME));
  if (end && frames > LIMITS.frames) {
    const most = grouped(LIMITS.frames);
    report.add(end, `a clip has at most ${most} frames. Shorten it, or lower fps.`);
  }
  return frames;
}

export function audioNotes(name: string, clip: ClipSettings, duration: number): string[] {
  if (!clip.audio || duration > 0) return [];
  return [`${name} has no length, so it is a still, and its audio is not heard. Set duration`];
}

export function outputOf(clip: ClipSettings): OutputSettings {
  return {
    codec: clip['output.codec']?.value,
    crf: clip['output.crf']?.value,
    preset: clip['output.preset']?.value,
    pixelFormat: clip['output.pixel-format']?.value,
    depth: clip['output.depth']?.value,
    dpi: clip['output.dpi']?.value,
  };
}

/** Called only if the sound's length or its signals are needed, since analysis is slow. */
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
