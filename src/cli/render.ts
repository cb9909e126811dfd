/** `render SCENE…`, which checks all the scenes and then renders each in turn. */
import { join } from 'node:path';
import { select } from '../clip/selection.js';
import { parseInterval } from '../keys/numbers.js';
import { UsageError } from '../messages/mistakes.js';
import { counted, formatSeconds } from '../messages/wording.js';
import { checkEach } from '../node/load.js';
import { fileKey } from '../output/paths.js';
import { checkOutputs, inputsOf, outputPaths } from '../pipeline/outputs.js';
import { renderScene, type RenderOptions, type Summary } from '../pipeline/render-scene.js';
import { saveSettings } from '../pipeline/saved/settings.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { parseRange, parseTime } from '../timeline/load.js';
import {
  backendNamed,
  farmUrl,
  interruptible,
  type FarmFlag,
  type WorkFlags,
} from './long-running.js';
import { EXIT, type MomentFlags } from './options.js';
import { loadAndWarn, withProgress } from './terminal.js';

export interface RenderFlags extends Overrides, MomentFlags, WorkFlags {
  readonly output?: readonly string[];
  readonly frames?: { readonly first: number; readonly last: number };
  readonly range?: string;
  readonly sheet?: number;
  readonly draft?: boolean;
  readonly exact?: boolean;
  readonly snapshot?: string;
  readonly fresh?: boolean;
  readonly keepSamples?: boolean;
  readonly cacheSize?: string;
  readonly farm?: FarmFlag;
  readonly ffmpeg?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

interface Task {
  readonly path: string;
  readonly scene: Scene;
  readonly options: RenderOptions;
}

/** Loads every scene, so that a mistake in the last is not found after hours on the first. */
async function prepare(paths: readonly string[], flags: RenderFlags): Promise<Task[]> {
  const { output: outputs, draft, exact, threads, ffmpeg, frame } = flags;
  const frames = frame === undefined ? flags.frames : { first: frame, last: frame };
  const shared = {
    outputs,
    sheet: flags.sheet,
    draft,
    exact,
    snapshot: flags.snapshot === undefined ? undefined : parseInterval(flags.snapshot),
    threads,
    ffmpeg,
    overrides: flags,
    mayBlock: true,
    backend: backendNamed(flags.backend),
    farm: flags.farm === undefined ? undefined : farmUrl(flags.farm),
    save: saveSettings(flags),
  };
  const tasks = await checkEach(paths, (path) => {
    const scene = loadAndWarn(path, flags);
    const at = flags.at === undefined ? undefined : parseTime(flags.at, scene);
    return {
      path,
      scene,
      options: {
        ...shared,
        at,
        frames: flags.range === undefined ? frames : parseRange(flags.range, scene),
      },
    };
  });
  refuseCollisions(tasks);
  return tasks.length > 1 ? sparingInputs(tasks, ffmpeg) : tasks;
}

/**
 * Checks every scene's outputs against all the scenes' inputs, before the first render starts. A single
 * render makes this check itself.
 */
function sparingInputs(tasks: readonly Task[], ffmpeg: string | undefined): Task[] {
  const inputs = inputsOf(
    tasks.map(({ scene }) => scene),
    ffmpeg,
  );
  return tasks.map((task) => {
    const { scene, options } = task;
    const selection = select(scene, options);
    checkOutputs(outputPaths(scene, selection, options.outputs, options.sheet), selection, inputs);
    return { ...task, options: { ...options, inputs } };
  });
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

const LISTED_FILES = 4;

function describe({ outputs, frames, backend, seconds }: Summary): string {
  const files =
    outputs.length > LISTED_FILES
      ? `${outputs.length} files, ${outputs[0]!} to ${outputs.at(-1)!}`
      : outputs.join(', ');
  if (backend === 'page') return `wrote ${files}`;
  const time = seconds < 60 ? `${seconds.toFixed(1)}s` : formatSeconds(seconds);
  return `wrote ${files} (${counted(frames, 'frame')} in ${time}, ${backend})`;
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

export function render(paths: readonly string[], flags: RenderFlags): Promise<number> {
  const { quiet = false } = flags;
  return interruptible(async (signal) => {
    const summaries: Summary[] = [];
    const told = new Set<string>();
    for (const { scene, options } of await prepare(paths, flags)) {
      const summary = await withProgress(
        scene.name,
        quiet,
        (listeners) => renderScene(scene, { ...options, ...listeners, signal }),
        told,
      );
      if (!quiet) console.error(describe(summary));
      summaries.push(summary);
    }
    if (flags.json) console.log(JSON.stringify(combine(summaries)));
    return EXIT.done;
  });
}
