import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseScene } from '../../src/node/load.js';
import { renderScene, type RenderOptions } from '../../src/pipeline/render-scene.js';
import type { Scene } from '../../src/scene/scene.js';
import { BUNDLED, scratchFolder } from '../output/videos.js';

/** Two whole segments and a short one. */
export const CLIP = {
  size: '64x48',
  julia: [-0.8, 0.2],
  keyframes: [{ at: '280f', julia: [-0.7, 0.3] }],
};
/** A segment takes a second or so, which leaves time for a fault. */
export const SLOW_CLIP = { ...CLIP, size: '128x96', iterations: 500, antialias: 3 };

/** The environment of a worker whose ffmpeg is the coordinator's. */
export const SAME_FFMPEG = { env: { FFMPEG_PATH: BUNDLED } };

/** The environment of a worker whose ffmpeg is a shell script, in which `$FFMPEG` is the coordinator's. */
export function wrappedFfmpeg(script: string) {
  const path = join(scratchFolder(), 'ffmpeg');
  writeFileSync(path, `#!/bin/bash\nFFMPEG='${BUNDLED}'\n${script}\n`, { mode: 0o755 });
  return { env: { FFMPEG_PATH: path } };
}

export const digestOf = (path: string): string =>
  createHash('sha256').update(readFileSync(path)).digest('hex');

/** Renders a scene to `outputs`, and gives the digest of each file, with all that the render said. */
export async function videosOf(scene: object, options: RenderOptions = {}) {
  const folder = scratchFolder();
  const notes: string[] = [];
  const done: number[] = [];
  const summary = await renderScene(
    'source' in scene ? (scene as Scene) : parseScene(JSON.stringify(scene)),
    {
      backend: 'wasm',
      threads: options.farm ? 0 : 1,
      ffmpeg: BUNDLED,
      // On a busy machine, a worker may be late for a roll call.
      onNote: (note) => note.includes('stopped answering') || notes.push(note),
      onProgress: (progress) => done.push(progress.done),
      ...options,
      outputs: (options.outputs ?? ['a.mp4']).map((name) => join(folder, name)),
    },
  );
  const bytes = summary.outputs.reduce((sum, path) => sum + readFileSync(path).length, 0);
  return { ...summary, digests: summary.outputs.map(digestOf), bytes, notes, done };
}
