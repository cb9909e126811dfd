/** Reads scenes, and the files that they name, from the disk. */
import { existsSync } from 'node:fs';
import { LIMITS } from '../keys/limits.js';
import { fileText } from '../keys/text-file.js';
import { Mistake, UsageError } from '../messages/mistakes.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import * as core from '../timeline/load.js';
import { DISK } from './disk.js';
import { withSceneExtension } from './file-fault.js';

/** Throws a `UsageError` that reports every mistake. */
export function loadScene(path: string, overrides?: Overrides): Scene {
  return parseScene(readSceneFile(path), { file: path, overrides });
}

/** As `loadScene`, for a scene's text. */
export function parseScene(text: string, options: core.LoadOptions = {}): Scene {
  return core.parseScene(text, { ...options, files: DISK });
}

const RENDERED = /\.(?:png|jpe?g|webp|gif|mp4|mov|mkv|webm)$/i;

/** A scene's text. If the path names none, the mistake says what was likely meant. */
export function readSceneFile(path: string): string {
  try {
    return fileText(DISK.bytes(path, LIMITS.sceneBytes), path);
  } catch (error) {
    const meant = withSceneExtension(path);
    if (!existsSync(path)) {
      throw meant ? new Mistake(`there is no file ${path}. Did you mean ${meant}?`) : error;
    }
    if (!RENDERED.test(path)) throw error;
    const cure = `To get the scene that it carries, run: render new NAME --from ${path}`;
    throw new Mistake(`${path} is a picture or video, not a scene. ${cure}`);
  }
}

/** Maps every item, and then reports all of their mistakes at once. */
export async function checkEach<T, R>(
  items: readonly T[],
  check: (item: T) => R | Promise<R>,
): Promise<R[]> {
  const mistakes = new Set<string>();
  const results: R[] = [];
  for (const item of items) {
    try {
      results.push(await check(item));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      mistakes.add(error.message);
    }
  }
  if (mistakes.size > 0) throw new UsageError([...mistakes].join('\n\n'));
  return results;
}
