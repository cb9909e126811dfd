/** Renders to files. */
import { parseInterval } from '../keys/numbers.js';
import { renderScene } from '../pipeline/render-scene.js';
import { saveSettings, type SaveSettings } from '../pipeline/saved/settings.js';
import { checkOptions } from '../api/arguments.js';
import { secondsAt, unsealed, type Scene, type Time } from '../api/scene.js';
import { refuseBoth, supervised, type FrameRange, type Host, type WorkOptions } from './work.js';

export interface CacheOptions {
  /** Default: `renders/.cache`. */
  readonly folder?: string;
  /** As `--cache-size`: `"500MB"`. */
  readonly size?: string;
  /** As `--fresh`. */
  readonly fresh?: boolean;
  /** As `--keep-samples`. */
  readonly keepSamples?: boolean;
}

export interface RenderOptions extends WorkOptions {
  /** As `-o`. Default: `renders/NAME.mp4`, or `renders/NAME.png` for one frame. */
  readonly outputs?: readonly string[];
  /** One frame. It may be at the clip's very end. */
  readonly at?: Time;
  readonly frames?: FrameRange;
  /** As `--sheet`: one picture of this many moments. */
  readonly sheet?: number;
  /** Computes every frame afresh, reusing nothing from its neighbors. */
  readonly exact?: boolean;
  /** As `--snapshot`: seconds, or text such as `"10m"`. */
  readonly snapshot?: number | string;
  /** Saves work on disk, and resumes from it, as the command does. Default: false. */
  readonly cache?: boolean | CacheOptions;
  /** The program that encodes videos, in place of the first that is found. */
  readonly ffmpeg?: string;
}

export interface RenderSummary {
  /** Every file that was written. */
  readonly outputs: readonly string[];
  readonly frames: number;
  /** How many of the frames were found in the cache. A partly cached frame counts as a fraction. */
  readonly found: number;
  readonly backend: string;
  readonly seconds: number;
}

function saving(cache: boolean | CacheOptions): SaveSettings | undefined {
  if (cache === false) return undefined;
  const options = cache === true ? {} : cache;
  checkOptions('cache', options);
  const settings = saveSettings({ ...options, cacheSize: options.size });
  return settings && { ...settings, folder: options.folder ?? settings.folder };
}

/** Renders to files. However it ends, no thread, child process or unfinished file is left. */
export const render = (scene: Scene, options?: RenderOptions): Promise<RenderSummary> =>
  renderOn(undefined, scene, options);

export async function renderOn(
  host: Host | undefined,
  scene: Scene,
  options: RenderOptions = {},
): Promise<RenderSummary> {
  const { scene: inside, overrides } = unsealed(scene);
  checkOptions('render', options);
  refuseBoth(options, 'at', 'frames');
  const { outputs, at, frames, sheet, exact, snapshot, cache = false, ffmpeg } = options;
  const seconds = at === undefined ? undefined : secondsAt(at, inside);
  const interval = snapshot === undefined ? undefined : parseInterval(String(snapshot));
  const save = saving(cache);
  const work = supervised(options, host);
  return renderScene(inside, {
    ...work.options,
    outputs: outputs && [...outputs],
    at: seconds,
    frames,
    sheet,
    exact,
    snapshot: interval,
    save,
    ffmpeg,
    overrides,
  }).finally(work.end);
}
