/**
 * A whole render:
 *
 *     Scene ─▶ Frames ─▶ Jobs ─▶ threads ─▶ tiles, in order ─▶ Sinks
 */
import { flatFrameWatch } from '../clip/flat-frames.js';
import { numberedFrames } from '../clip/frames.js';
import { segmentAt } from '../clip/segments.js';
import { select, type Selection, type SelectionOptions } from '../clip/selection.js';
import type { Listener } from '../engine/evaluator.js';
import type { Memory } from '../engine/results.js';
import { backendLabel, GpuLost } from '../engine/runner.js';
import { discardBuffer } from '../image/frame-buffer.js';
import { withoutRepeats } from '../messages/wording.js';
import { portableScene } from '../output/metadata/portable.js';
import {
  encodeRecord,
  type Extent,
  type SceneRecord,
  type Take,
} from '../output/metadata/record.js';
import { isPage, openSink } from '../output/open.js';
import { fileKey, type Inputs } from '../output/paths.js';
import type { OutputPlan, Sink, Soundtrack } from '../output/sink.js';
import { picturesIn } from '../picture/picture.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { sceneHasAlpha, timeOfFrame } from '../timeline/frame-at.js';
import { openRunner, type RunnerOptions } from './open-runner.js';
import { checkOutputs, inputsOf, outputPaths } from './outputs.js';
import type { SaveSettings } from './saved/settings.js';
import { savedTimings, Store } from './saved/store.js';
import { SavedVideos } from './saved/videos.js';
import { snapshotPath, Snapshots } from './snapshots.js';
import { unlessStopped } from './unless-stopped.js';
import { UsageError } from '../messages/mistakes.js';
import { SavedSamples } from './saved/samples.js';
import { PrintRun } from './print-run.js';
import { isDensity } from '../density/picture.js';
import { checkMemory, isPrint } from './prints.js';

export interface Progress {
  /** In frames, with a fraction. */
  readonly done: number;
  readonly total: number;
  readonly detail?: string;
  /** The number of workers on the farm, if a farm is used. */
  readonly workers?: number;
}

export interface RenderOptions extends SelectionOptions, RunnerOptions {
  readonly outputs?: readonly string[];
  /** The input files of the whole command, if it renders other scenes too. */
  readonly inputs?: Inputs;
  /** The overrides that the scene was loaded with. The output files must record them too. */
  readonly overrides?: Overrides;
  /** Computes every frame afresh, reusing nothing from its neighbors. */
  readonly exact?: boolean;
  /** The seconds between snapshots of an unfinished density picture. If absent, none is taken. */
  readonly snapshot?: number;
  /** Where to save work and resume from. If absent, no work is saved or resumed. */
  readonly save?: SaveSettings;
  /** The results of earlier renders, which this one adds to. */
  readonly memory?: Memory;
  /** Streams pictures of any size in bands, of twice this many rows. It is even. */
  readonly tileRows?: number;
  readonly ffmpeg?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onNote?: (message: string) => void;
}

export interface Summary {
  readonly outputs: string[];
  readonly frames: number;
  /** How many of the frames were found in saved work. It may be fractional. */
  readonly found: number;
  readonly backend: string;
  readonly seconds: number;
}

/** Progress is reported again at this interval, since a single job may run for minutes. */
const PULSE_MILLISECONDS = 1000;

/**
 * Returns a function that gives the metadata from which a file can be rendered again. The metadata covers
 * one frame if a frame number is passed, and otherwise all the selected frames.
 */
function recorder(
  scene: Scene,
  { first, count, size }: Selection,
  { at, sheet, frames: chosen, draft, exact, overrides }: RenderOptions,
): (frameNumber?: number) => string {
  function part(from: number, frames: number): Take {
    if (sheet !== undefined) return { sheet, ...(chosen && { frames: chosen }) };
    if (frames === scene.frames && !at) return {};
    const isFrame = at === undefined || (from < scene.frames && at === timeOfFrame(scene, from));
    return isFrame ? { frames: { first: from, last: from + frames - 1 } } : { at };
  }
  let portable: SceneRecord | undefined;
  return (frameNumber) => {
    const [from, frames] = frameNumber === undefined ? [first, count] : [frameNumber, 1];
    if (!scene.isCarried) {
      const pixels = size.width * size.height;
      return encodeRecord({ extent: { draft: draft ?? false, pixels, frames } });
    }
    return encodeRecord({
      ...part(from, frames),
      ...(draft && { draft }),
      // A single frame is always computed afresh.
      ...(exact && frames > 1 && { exact }),
      ...(portable ??= portableScene(scene, overrides)),
    });
  };
}

function extentOf(scene: Scene, { count, size }: Selection, options: RenderOptions): Extent {
  const { draft = false, overrides: { fps, set = [] } = {} } = options;
  const isAsWritten = count === scene.frames && fps === undefined && set.length === 0;
  return { draft, pixels: size.width * size.height, frames: isAsWritten ? Infinity : count };
}

/** Finishes every output, even if one of them fails. */
async function finishAll(sinks: readonly Sink[]): Promise<string[]> {
  const outputs: string[][] = [];
  const errors: Error[] = [];
  for (const sink of sinks) {
    await sink.finish().then(
      (paths) => outputs.push(paths),
      (error: unknown) => errors.push(error as Error),
    );
  }
  if (errors.length === 0) return outputs.flat();
  const message = errors.map((error) => error.message).join('\n');
  throw errors.length === 1 ? errors[0]! : new AggregateError(errors, message);
}

function soundtrackOf({ scene, first }: Selection): Soundtrack | undefined {
  const { audio, audioStart: start, duration, fade } = scene;
  if (audio === undefined) return undefined;
  const end = start + duration;
  const fades = [[start, start + fade.in] as const, [end, end - fade.out] as const];
  return {
    path: audio,
    startSeconds: start + timeOfFrame(scene, first),
    fades: fades.filter(([silent, full]) => silent !== full),
  };
}

export function outputPlan(
  scene: Scene,
  selection: Selection,
  options: RenderOptions,
  note: (message: string) => void,
): OutputPlan {
  const { first, count, size } = selection;
  return {
    size,
    fps: scene.fps,
    first,
    frames: count,
    cuts: selection.cuts,
    audio: soundtrackOf(selection),
    settings: scene.output,
    offersYuv420: true,
    hasAlpha: sceneHasAlpha(selection.scene),
    record: recorder(scene, selection, options),
    extent: extentOf(scene, selection, options),
    isWhole: count === scene.frames && options.at === undefined && options.sheet === undefined,
    ffmpeg: options.ffmpeg,
    note,
  };
}

/** Only a density picture improves as a whole, and a clip's finished frames are saved anyway. */
function snapshotsOf(
  selection: Selection,
  plan: OutputPlan & Required<Pick<OutputPlan, 'inputs' | 'outputs'>>,
  seconds: number | undefined,
): Snapshots | undefined {
  if (seconds === undefined) return undefined;
  const { scene } = selection;
  if (
    selection.count > 1 ||
    !picturesIn(selection.frame(0)).some(isDensity) ||
    scene.panels.length > 0
  ) {
    plan.note(
      'no snapshots are taken, since those are of a single frame in a density mode, without panels',
    );
    return undefined;
  }
  const path = snapshotPath(plan.outputs[0]!, selection.first);
  checkOutputs([...plan.outputs, path], selection, plan.inputs);
  return new Snapshots(path, seconds, plan);
}

/** Renders without switching between the GPU's and the CPU's arithmetic, or throws `GpuLost`. */
async function renderOnce(
  scene: Scene,
  options: RenderOptions,
  note: (message: string) => void,
): Promise<Omit<Summary, 'seconds'>> {
  options.signal?.throwIfAborted();
  const selection = select(scene, options);
  const { first, count, size } = selection;
  const named = outputPaths(scene, selection, options.outputs, options.sheet);
  const { inputs = inputsOf([scene], options.ffmpeg) } = options;
  checkOutputs(named, selection, inputs);
  for (const message of scene.notes) note(message);
  const paths = named.filter((path) => !isPage(path));
  const pages: string[] = [];
  for (const path of named.filter(isPage)) {
    const { writePage } = await import('../output/page.js');
    pages.push(...(await writePage(path, scene, { ...options, inputs, outputs: named, note })));
  }
  if (paths.length === 0) return { outputs: pages, frames: count, found: 0, backend: 'page' };
  const plan = { ...outputPlan(scene, selection, options, note), inputs, outputs: paths };
  const snapshots = snapshotsOf(selection, plan, options.snapshot);

  let shown: Progress = { done: 0, total: count };
  function show(change: Partial<Progress>): void {
    shown = { ...shown, ...change };
    options.onProgress?.(shown);
  }
  let found = 0;
  const listener: Required<Listener> = {
    progress: (done, detail) => show({ done, detail }),
    found: (frames) => void (found += frames),
    note,
  };
  const runner = await openRunner(options, note, (workers) => show({ workers }), selection);
  runner.holdArithmetic();
  const sinks: Sink[] = [];
  let outputs: string[];
  let saving: { store: Store; videos: SavedVideos } | undefined;
  let samples: SavedSamples | undefined;
  let printing: PrintRun | undefined;
  async function write(): Promise<string[]> {
    const formats = [...new Set(sinks.map((sink) => sink.needs))];
    const { exact, signal, memory } = options;
    const sequence = {
      ...selection,
      formats,
      reuse: !exact,
      signal,
      memory,
      samples,
      offer: snapshots?.offer,
    };
    if (printing) {
      const { tileRows } = options;
      await printing.write({ ...sequence, tileRows }, runner, listener, saving?.store);
      return finishAll(sinks);
    }
    const hasSegments =
      segmentAt(selection, first).count < count && sinks.every(({ segments }) => segments);
    if ('roster' in runner && hasSegments) {
      const { farmSegments } = await import('./farm/segment-farm.js');
      const { overrides } = options;
      await farmSegments(runner, { sequence, overrides, paths, sinks, saving, ...listener });
      return finishAll(sinks);
    }
    const watch = flatFrameWatch(selection, runner, note);
    const forecast = { ...sequence, forecasts: options.onNote !== undefined };
    for await (const [number, frame] of numberedFrames(forecast, runner, listener, saving)) {
      await watch(frame, number - first);
      await Promise.all(sinks.map((sink) => sink.write(frame, number)));
      discardBuffer(frame);
    }
    return finishAll(sinks);
  }

  const pulse = setInterval(() => show({}), PULSE_MILLISECONDS);
  let finished = false;
  try {
    for (const path of paths) sinks.push(await openSink(path, plan));
    if (isPrint(selection, sinks, options.tileRows)) printing = new PrintRun(sinks, paths);
    checkMemory(selection, !printing);
    if (plan.audio && !scene.still && !sinks.some(({ segments }) => segments)) {
      note(
        `the audio is left out, since ${paths.join(', ')} can hold no sound. Write a video for it`,
      );
    }
    if (options.save) {
      const choice = runner.usesGpu(selection, savedTimings(options.save, note));
      const onGpu = (await unlessStopped(choice, [], options.signal)) || options.backend === 'gpu';
      // A single frame's work is saved like a still's, even if the output is a video.
      const videos = sinks.flatMap(({ segments }, n) => {
        const name = [scene.name, fileKey(paths[n]!), size, options.draft ?? false];
        return segments && count > 1 ? { segments, name } : [];
      });
      const names = videos.map(({ name }) => name);
      const owner = videos.length === sinks.length ? [names, first, count] : undefined;
      const store = new Store(options.save, onGpu, note, owner);
      saving = { store, videos: new SavedVideos(store, videos, selection, size) };
      const { keepsSamples = false, limitBytes } = options.save;
      if (keepsSamples || count === 1)
        samples = new SavedSamples(store, keepsSamples, limitBytes, note);
    }
    outputs = await unlessStopped(write(), sinks, options.signal);
    finished = true;
  } catch (error) {
    await Promise.all(sinks.map((sink) => sink.abort()));
    throw error;
  } finally {
    clearInterval(pulse);
    await snapshots?.close(
      finished ? 'finished' : options.signal?.aborted ? 'interrupted' : 'failed',
    );
    await Promise.all([runner.close(), printing?.close(), saving?.store.close(finished)]);
  }
  const backend = backendLabel(runner.backends) || 'saved work';
  return { outputs: [...outputs, ...pages], frames: count, found, backend };
}

/** Only the samples that this machine's CPU takes can be kept. */
function onThisCpu(options: RenderOptions): RenderOptions {
  const { backend = 'auto', farm } = options;
  const obstacle = farm === undefined ? backend === 'gpu' && '--backend gpu' : '--farm';
  if (obstacle)
    throw new UsageError(
      `--keep-samples keeps only what this machine's CPU computes. Leave out ${obstacle}.`,
    );
  return { ...options, backend: backend === 'auto' ? 'cpu' : backend };
}

/** Renders to files. After a failure or an abort, no thread, child or unfinished file is left. */
export async function renderScene(scene: Scene, asked: RenderOptions = {}): Promise<Summary> {
  const options = asked.save?.keepsSamples ? onThisCpu(asked) : asked;
  const started = performance.now();
  const note = withoutRepeats(options.onNote);
  const summary = await renderOnce(scene, options, note).catch((error: unknown) => {
    if (!(error instanceof GpuLost)) throw error;
    // The CPU's frames would not match those that the GPU has made.
    note(`starting again on the CPU: ${error.message}`);
    return renderOnce(scene, { ...options, backend: 'cpu' }, note);
  });
  return { ...summary, seconds: (performance.now() - started) / 1000 };
}
