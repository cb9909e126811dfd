/** The files that a render will write, checked before any work. */
import { join } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { ffmpegPaths } from '../node/ffmpeg.js';
import { framePath, framesPresent, Inputs, isNameIn, isSequence } from '../output/paths.js';
import type { FrameRange } from '../clip/segments.js';
import type { Scene } from '../scene/scene.js';

export function inputsOf(scenes: readonly Scene[], ffmpeg?: string): Inputs {
  const programs = ffmpegPaths(ffmpeg).map((path) => ({ kind: 'ffmpeg', path }));
  return new Inputs([...programs, ...scenes.flatMap(({ inputs }) => inputs)]);
}

export function outputPaths(
  scene: Scene,
  { count }: FrameRange,
  named: readonly string[] = [],
  sheet?: number,
): readonly string[] {
  if (named.length > 0) return named;
  if (sheet !== undefined) return [join('renders', `${scene.name}-sheet.png`)];
  const single = scene.still || (count === 1 && count < scene.frames);
  return [join('renders', `${scene.name}.${single ? 'png' : 'mp4'}`)];
}

/** Refuses outputs that would replace an input, or each other. */
export function checkOutputs(paths: readonly string[], range: FrameRange, inputs: Inputs): void {
  const { first } = range;
  const last = first + range.count - 1;
  for (const [index, path] of paths.entries()) {
    const others = paths.toSpliced(index, 1);
    const repeated = [first, last]
      .map((frame) => framePath(path, frame))
      .find((file) => others.some((other) => isNameIn(file, other)));
    if (repeated) throw new UsageError(`-o names ${repeated} twice. Give it once.`);

    const frames = isSequence(path) ? framesPresent(path) : [];
    const replaced = frames.filter((frame) => frame >= first && frame <= last);
    // In the name of a video, %d is just two characters.
    const files = [path, ...replaced.map((frame) => framePath(path, frame))];
    inputs.refuse(files, 'Choose another name with -o.');
  }
}
