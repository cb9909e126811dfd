/** How much of its scene a file shows, which tells a finished render from a partial one. */
import { extname } from 'node:path';
import { parseScene } from '../timeline/load.js';
import type { Scene } from '../scene/scene.js';
import { keyframesOf, readTree } from '../scene/yaml/tree.js';
import { UsageError } from '../scene/messages/usage-error.js';
import { readRecord } from './metadata/read.js';
import { readNpyShape } from './npy.js';

export interface Extent {
  readonly draft: boolean;
  readonly pixels: number;
  /** `Infinity` stands for all that the scene has, so that a scene may be edited shorter. */
  readonly frames: number;
}

/** Whether `a` has something that `b` lacks. A draft is quick to make again, and never counts. */
export function isFuller(a: Extent, b: Extent): boolean {
  return !a.draft && (b.draft || a.pixels > b.pixels || a.frames > b.frames);
}

/** Only the size and the times are read, since the files that the rest names may be gone. */
function clipOf(text: string): Scene {
  const top = readTree(text);
  const keyframes = keyframesOf(top).map(({ at }) => ({ at }));
  const { size, fps, duration } = top;
  return parseScene(JSON.stringify({ size, fps, duration, keyframes }));
}

/** A function that gives a file's extent, or undefined if it is missing or is no render. */
export function extentReader(): (path: string) => Extent | undefined {
  // Every picture of a sequence carries the same scene.
  let last: { text: string; clip: Scene } | undefined;
  function recorded(path: string): Extent {
    const { scene: text, at, frames, draft = false } = readRecord(path);
    if (last?.text !== text) last = { text, clip: clipOf(text) };
    const { size, frames: all } = last.clip;
    const count = at !== undefined ? 1 : frames ? frames.last - frames.first + 1 : all;
    return { draft, pixels: size.width * size.height, frames: count };
  }
  return (path) => {
    if (extname(path).toLowerCase() === '.npy') {
      const [height, width] = readNpyShape(path) ?? [];
      return height && width ? { draft: false, pixels: width * height, frames: 1 } : undefined;
    }
    try {
      return recorded(path);
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  };
}
