/** How much of its scene a file shows, which tells a finished render from a partial one. */
import { extname } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import type { Scene } from '../scene/scene.js';
import { keyframesOf, readTree } from '../scene/yaml/tree.js';
import { parseScene } from '../timeline/load.js';
import { readFileRecord } from './metadata/read.js';
import type { Extent } from './metadata/record.js';
import { readNpyHeader } from './npy.js';

/**
 * Whether `a` has more pixels or frames than `b`, or `b` is only a draft. A draft is never the fuller one,
 * since it is quick to make again.
 */
export function isFuller(a: Extent, b: Extent): boolean {
  return !a.draft && (b.draft || a.pixels > b.pixels || a.frames > b.frames);
}

/** Reads only a scene's size and times, since the files that its other keys name may be gone. */
function clipOf(text: string): Scene {
  const top = readTree(text);
  const keyframes = keyframesOf(top).map(({ at }) => ({ at }));
  const { size, fps, duration } = top;
  return parseScene(JSON.stringify({ size, fps, duration, keyframes }));
}

const isNpy = (path: string): boolean => extname(path).toLowerCase() === '.npy';

function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

/** Whether the file has Orbitreel's metadata. An editor that saves the file again usually drops it. */
export function isRendered(path: string): boolean {
  if (isNpy(path)) return readNpyHeader(path)?.isOurs ?? false;
  return unlessRefused(() => readFileRecord(path)) !== undefined;
}

/** A function that gives a file's extent, or undefined if it is missing or is no render. */
export function extentReader(): (path: string) => Extent | undefined {
  // Every picture of a sequence carries the same scene, so the last scene that was parsed is cached.
  let last: { text: string; clip: Scene } | undefined;
  function recorded(path: string): Extent {
    const record = readFileRecord(path);
    if ('extent' in record) return record.extent;
    const { scene: text, at, frames, draft = false } = record;
    if (last?.text !== text) last = { text, clip: clipOf(text) };
    const { size, frames: all } = last.clip;
    const count = at !== undefined ? 1 : frames ? frames.last - frames.first + 1 : all;
    return { draft, pixels: size.width * size.height, frames: count };
  }
  return (path) => {
    if (!isNpy(path)) return unlessRefused(() => recorded(path));
    const [height, width] = readNpyHeader(path)?.shape ?? [];
    return height && width ? { draft: false, pixels: width * height, frames: 1 } : undefined;
  };
}
