/** Reads a scene, and checks the drives and captions, whose mistakes show only when they are evaluated. */
import { parseSeconds } from '../keys/numbers.js';
import { Mistake, Report } from '../messages/mistakes.js';
import { quoted } from '../messages/wording.js';
import { framesToSeconds } from '../numeric/rate.js';
import { readScene, type ParseOptions } from '../scene/read.js';
import type { Scene } from '../scene/scene.js';
import { SAME_TIME } from '../scene/tracks.js';
import { tryCaptions, tryDrives } from './trial.js';

export interface LoadOptions extends ParseOptions {
  /** Overrides the greatest number of frames at which the drives are checked. */
  readonly framesTried?: number;
}

/** Throws a `UsageError` that reports every mistake. */
export function parseScene(text: string, options: LoadOptions = {}): Scene {
  const reading = readScene(text, options);
  const report = new Report();
  tryDrives(reading, report, options.framesTried);
  report.throwIfAny();
  tryCaptions(reading, report);
  const { scene } = reading;
  return { ...scene, warnings: [...scene.warnings, ...report.warnings()] };
}

/** A time from the command line, in seconds. It may be the clip's very end, but no later. */
export function parseTime(text: string, scene: Scene): number {
  const seconds = parseSeconds(text, scene.fps, scene.duration);
  const end = Math.max(scene.duration, framesToSeconds(scene.frames, scene.fps));
  if (scene.still || seconds <= end + SAME_TIME) return seconds;
  throw new Mistake(`${quoted(text)} is past the end. Use a time from 0 to ${scene.duration}s.`);
}
