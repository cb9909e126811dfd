/** From the paths that a user gives to the scenes under review. */
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { loadScene } from '../node/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { hashOfParts } from './places.js';
import { recordScene, type Recorded } from './recording.js';

export interface SceneUnderReview {
  /** From the working directory, with forward slashes. */
  readonly path: string;
  readonly scene: Scene;
  readonly recorded: Recorded;
  /** Changes with the scene's values, and with the files that it reads. */
  readonly fingerprint: string;
}

/** The cure for an input that a review would replace. */
export const COPY_IT = 'Copy it to another folder, and use the copy.';

export const portable = (path: string): string => relative('.', path).replaceAll(sep, '/');

export const isFolder = (path: string): boolean =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/**
 * The YAML files at any depth, except hidden ones and node_modules. `seen` guards against cycles of links.
 */
function yamlIn(folder: string, seen: Set<string>): string[] {
  const real = realpathSync.native(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const paths = readdirSync(folder)
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .sort()
    .map((name) => join(folder, name));
  const files = paths.filter((path) => /\.ya?ml$/i.test(path) && !isFolder(path));
  return [...files, ...paths.filter(isFolder).flatMap((path) => yamlIn(path, seen))];
}

function scenesIn(folder: string): string[] {
  const paths = yamlIn(folder, new Set());
  if (paths.length > 0) return paths;
  throw new UsageError(`${folder} holds no .yaml file. Name the scenes, or their folder.`);
}

/** Each scene file once, with a folder standing for the scenes in it. */
export function scenePaths(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => (isFolder(path) ? scenesIn(path) : path));
  return [...new Set(files.map(portable))];
}

export async function loadSubject(path: string, overrides?: Overrides): Promise<SceneUnderReview> {
  const scene = loadScene(path, overrides);
  const recorded = await recordScene(scene);
  const fingerprint = hashOfParts(
    JSON.stringify(recorded.recording),
    ...recorded.contents.values(),
  );
  return { path, scene, recorded, fingerprint };
}
