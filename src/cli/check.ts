import { UsageError } from '../messages/mistakes.js';
import { counted } from '../messages/wording.js';
import { checkDepth } from '../pipeline/clip/depth-limit.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { EXIT } from './exit.js';
import { loadAndWarn, printNote } from './notes.js';

/** Reports every mistake in each scene, and returns the exit code. */
export async function check(paths: string[], overrides: Overrides): Promise<number> {
  let exitCode: number = EXIT.done;
  for (const path of paths) {
    try {
      const scene = loadAndWarn(path, overrides);
      for (const note of scene.notes) printNote(note);
      const limit = checkDepth(scene);
      console.error(`${path}: ok, ${summary(scene)}${limit ? `; ${limit}` : ''}`);
      if (scene.frames < 2) continue;
      const { reuseReport } = await import('./reuse-report.js');
      for (const line of await reuseReport(scene)) console.error(`  ${line}`);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      console.error(error.message);
      exitCode = EXIT.mistake;
    }
  }
  return exitCode;
}

function summary({ size, still, frames }: Scene): string {
  const length = still ? 'a still' : counted(frames, 'frame');
  return `${length} at ${size.width}x${size.height}`;
}
