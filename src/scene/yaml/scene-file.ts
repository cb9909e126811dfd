import { existsSync } from 'node:fs';
import { LIMITS } from '../limits.js';
import { Mistake } from '../messages/mistakes.js';
import { readTextFile } from './text-file.js';

const RENDERED = /\.(?:png|jpe?g|webp|gif|mp4|mov|mkv|webm)$/i;

/** The scene file that `path` would name, had its extension been typed. */
export function withSceneExtension(path: string): string | undefined {
  return [`${path}.yaml`, `${path}.yml`].find((name) => existsSync(name));
}

/** A scene's text. If the path names none, the mistake says what was likely meant. */
export function readSceneFile(path: string): string {
  try {
    return readTextFile(path, LIMITS.sceneBytes);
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
