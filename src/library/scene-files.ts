/** Scenes that come from the disk, or may name its files. */
import { fileURLToPath } from 'node:url';
import { checkOptions, checkValue } from '../api/arguments.js';
import type { SceneData } from '../api/scene-data.js';
import {
  overridesOf,
  sceneFrom,
  sealed,
  type LoadOptions,
  type ParseOptions,
  type Scene,
} from '../api/scene.js';
import * as load from '../node/load.js';
import { readRecord } from '../output/metadata/read-back.js';
import type { FrameRange } from './work.js';

/** The scene that a file carries, and how it was rendered. */
export interface RecoveredScene {
  /** YAML, for `parseScene`. */
  readonly text: string;
  /** The options to pass to `render`, to make the same file again. */
  readonly options: {
    readonly at?: number;
    readonly frames?: FrameRange;
    readonly sheet?: number;
    readonly draft?: boolean;
    readonly exact?: boolean;
  };
  /** The files that `text` names, such as a sound. They are not carried. */
  readonly files: readonly string[];
}

function pathOf(file: string | URL): string {
  checkValue('the file', file, 'file');
  return typeof file === 'string' ? file : fileURLToPath(file);
}

/** Reads a scene file. Throws a `UsageError` that reports every mistake. */
export function loadScene(file: string | URL, options: LoadOptions = {}): Scene {
  checkOptions('loadScene', options);
  const overrides = overridesOf(options);
  return sealed(load.loadScene(pathOf(file), overrides), overrides);
}

/** Reads a scene from YAML, or from an object. Throws a `UsageError` that reports every mistake. */
export const parseScene = (source: string | SceneData, options: ParseOptions = {}): Scene =>
  sceneFrom(source, options, load.parseScene);

/** The scene in a picture or video that Orbitreel wrote. Throws a `UsageError` if there is none. */
export function recoverScene(file: string | URL): RecoveredScene {
  const { scene, files = [], ...options } = readRecord(pathOf(file));
  return { text: scene, options, files };
}
