import { join } from 'node:path';
import { fileKey } from '../output/open.js';
import { BACKEND_CHOICES, type BackendChoice } from '../pipeline/backends.js';
import { renderScene, type RenderOptions, type Summary } from '../pipeline/render-scene.js';
import { saveSettings } from '../pipeline/saved/settings.js';
import { loadScene, parseTime } from '../scene/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/usage-error.js';
import { EXIT } from './exit-codes.js';
import { interruption } from './interrupt.js';
import type { MomentFlags } from './options.js';
import { formatSeconds, showProgress } from './progress.js';

export interface RenderFlags extends Overrides, MomentFlags {
  readonly output?: readonly string[];
  readonly frames?: { readonly first: number; readonly last: number };
  readonly draft?: boolean;
  readonly exact?: boolean;
  readonly fresh?: boolean;
  readonly cacheSize?: string;
  readonly backend?: string;
  readonly threads?: number;
  /** True where the option has no URL. */
  readonly farm?: string | true;
  readonly ffmpeg?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

interface Task {
  readonly path: string;
  readonly scene: Scene;
  readonly options: RenderOptions;
}

export function backendNamed(name = 'auto'): BackendChoice {
  const choice = BACKEND_CHOICES.find((known) => known === name.toLowerCase());
  if (choice) return choice;
  throw new UsageError(`unknown --backend "${name}". Use one of ${BACKEND_CHOICES.join(', ')}.`);
}

export function farmUrl(flag: string | true): string {
  const url = flag === true ? process.env.ORBITREEL_FARM : flag;
  if (url) return url;
  throw new UsageError('no farm is named. Write --farm redis://HOST, or set ORBITREEL_FARM.');
}

/** Loads every scene, so that a mistake in the last is not found after hours on the first. */
function prepare(paths: readonly string[], flags: RenderFlags): Task[] {
  const { output: outputs, draft, exact, threads, ffmpeg, frame } = flags;
  const frames = frame === undefined ? flags.frames : { first: frame, last: frame };
  const shared = {
    outputs,
    frames,
    draft,
    exact,
    threads,
    ffmpeg,
    overrides: flags,
    backend: backendNamed(flags.backend),
    farm: flags.farm === undefined ? undefined : farmUrl(flags.farm),
    save: saveSettings(flags),
  };
  const mistakes = new Set<string>();
  const tasks = paths.flatMap((path) => {
    try {
      const scene = loadScene(path, flags);
      for (const warning of scene.warnings) console.error(warning);
      const at = flags.at === undefined ? undefined : parseTime(flags.at, scene);
      return [{ path, scene, options: { ...shared, at } }];
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      mistakes.add(error.message);
      return [];
    }
  });
  if (mistakes.size > 0) throw new UsageError([...mistakes].join('\n\n'));
  refuseCollisions(tasks);
  return tasks;
}

function refuseCollisions(tasks: readonly Task[]): void {
  const writers = new Map<string, Task>();
  for (const task of tasks) {
    for (const output of task.options.outputs ?? [join('renders', `${task.scene.name}.*`)]) {
      const key = fileKey(output);
      const earlier = writers.get(key);
      if (earlier && earlier !== task) {
        throw new UsageError(
          `${earlier.path} and ${task.path} would both write ${output}. ` +
            'Render them one at a time, each with its own -o.',
        );
      }
      writers.set(key, task);
    }
  }
}

async function perform(task: Task, quiet: boolean, signal: AbortSignal): Promise<Summary> {
  const display = showProgress(task.scene.name, quiet);
  try {
    return await renderScene(task.scene, {
      ...task.options,
      signal,
      onProgress: (progress) => display.update(progress),
      onNote: (message) => display.note(`note: ${message}`),
    });
  } finally {
    display.stop();
  }
}

const LISTED_FILES = 4;

function describe({ outputs, frames, backend, seconds }: Summary): string {
  const files =
    outputs.length > LISTED_FILES
      ? `${outputs.length} files, ${outputs[0]!} to ${outputs.at(-1)!}`
      : outputs.join(', ');
  const time = seconds < 60 ? `${seconds.toFixed(1)}s` : formatSeconds(seconds);
  return `wrote ${files} (${frames} ${frames === 1 ? 'frame' : 'frames'} in ${time}, ${backend})`;
}

function combine(summaries: readonly Summary[]): Summary {
  return {
    outputs: summaries.flatMap(({ outputs }) => outputs),
    frames: summaries.reduce((sum, { frames }) => sum + frames, 0),
    found: summaries.reduce((sum, { found }) => sum + found, 0),
    backend: [...new Set(summaries.map(({ backend }) => backend))].join('+'),
    seconds: summaries.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}

export async function render(paths: readonly string[], flags: RenderFlags): Promise<number> {
  const { quiet = false } = flags;
  const signal = interruption();
  const summaries: Summary[] = [];
  try {
    for (const task of prepare(paths, flags)) {
      const summary = await perform(task, quiet, signal);
      if (!quiet) console.error(describe(summary));
      summaries.push(summary);
    }
  } catch (error) {
    // Ctrl-C reaches ffmpeg too, and its death may be the first news of it.
    if (!signal.aborted) throw error;
    console.error('interrupted');
    return EXIT.interrupted;
  }
  if (flags.json) console.log(JSON.stringify(combine(summaries)));
  return EXIT.done;
}
