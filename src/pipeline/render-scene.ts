/**
 * A whole render:
 *
 *     Scene ─▶ Frames ─▶ Jobs ─▶ threads ─▶ tiles, in order ─▶ Sinks
 */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { portableScene } from '../output/metadata/portable.js';
import { encodeRecord, type SceneRecord, type Take } from '../output/metadata/record.js';
import { fileKey, openSink } from '../output/open.js';
import type { Sink } from '../output/sink.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/usage-error.js';
import { timeOfFrame } from '../timeline/frame-at.js';
import type { Frame } from '../timeline/frame.js';
import type { BackendChoice } from './backends.js';
import type { Farm } from './farm/farm.js';
import { renderFrames } from './frames.js';
import { discardRows } from './job.js';
import { ThreadPool } from './pool.js';
import type { SaveSettings } from './saved/settings.js';
import { Store } from './saved/store.js';
import { select, type Selection, type SelectionOptions } from './selection.js';

export interface Progress {
  /** In frames, with a fraction. */
  readonly done: number;
  readonly total: number;
  readonly detail?: string;
  /** How many there are on the farm, if there is one. */
  readonly workers?: number;
}

export interface RenderOptions extends SelectionOptions {
  readonly outputs?: readonly string[];
  /** Those that the scene was loaded with, which the files must carry too. */
  readonly overrides?: Overrides;
  readonly backend?: BackendChoice;
  /** With a farm, 0 leaves the orbits to its workers. */
  readonly threads?: number;
  /** The URL of a Redis through which to share the work. */
  readonly farm?: string;
  /** Computes every frame afresh, reusing nothing from its neighbors. */
  readonly exact?: boolean;
  /** Without this, no work is saved, and none is found. */
  readonly save?: SaveSettings;
  readonly ffmpeg?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onNote?: (message: string) => void;
}

export interface Summary {
  readonly outputs: string[];
  readonly frames: number;
  /** How many of those earlier renders had saved, with a fraction. */
  readonly found: number;
  readonly backend: string;
  readonly seconds: number;
}

const MAX_THREADS = 256;
/** Progress is told again this often, since a single job may run for minutes. */
const PULSE_MILLISECONDS = 1000;

export function threadCount({
  threads = Math.min(availableParallelism(), MAX_THREADS),
}: RenderOptions): number {
  if (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new UsageError(`cannot run on ${threads} threads. Choose from 1 to ${MAX_THREADS}.`);
}

export function onceEach(
  note: (message: string) => void = () => undefined,
): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) note(message);
    said.add(message);
  };
}

/** Settles as `work` does, or rejects as soon as a sink breaks or the signal aborts. */
export async function unlessStopped<T>(
  work: Promise<T>,
  sinks: readonly Sink[],
  signal?: AbortSignal,
): Promise<T> {
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal?.reason as Error);
    if (signal?.aborted) onAbort();
  });
  signal?.addEventListener('abort', onAbort);
  try {
    return await Promise.race([aborted, work, ...sinks.map(({ failure }) => failure)]);
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

export async function openRunner(
  options: RenderOptions,
  note: (message: string) => void,
  onWorkers: (workers: number) => void = () => undefined,
): Promise<ThreadPool | Farm> {
  const { farm, backend = 'auto' } = options;
  const idle = farm !== undefined && options.threads === 0;
  const threads = threadCount(idle ? {} : options);
  const openPool = (): ThreadPool => new ThreadPool(threads, backend, note);
  if (farm === undefined) return openPool();
  const { Farm } = await import('./farm/farm.js');
  return Farm.open(farm, { threads: idle ? 0 : threads, openPool, note, onWorkers });
}

/** What a file says of its making: of one frame, if it is given a number, or else of them all. */
function recorder(
  scene: Scene,
  { first, count }: Selection,
  { at, draft, exact, overrides }: RenderOptions,
): (frameNumber?: number) => string {
  function part(from: number, frames: number): Take {
    if (frames === scene.frames && !at) return {};
    const isFrame = at === undefined || (from < scene.frames && at === timeOfFrame(scene, from));
    return isFrame ? { frames: { first: from, last: from + frames - 1 } } : { at };
  }
  let portable: SceneRecord | undefined;
  return (frameNumber) => {
    const [from, frames] = frameNumber === undefined ? [first, count] : [frameNumber, 1];
    return encodeRecord({
      ...part(from, frames),
      ...(draft && { draft }),
      // A single frame is always computed afresh.
      ...(exact && frames > 1 && { exact }),
      ...(portable ??= portableScene(scene, overrides)),
    });
  };
}

/** Renders to files. After a failure or an abort, no thread, child or unfinished file is left. */
export async function renderScene(scene: Scene, options: RenderOptions = {}): Promise<Summary> {
  options.signal?.throwIfAborted();
  const started = performance.now();
  const selection = select(scene, options);
  const { first, count, size } = selection;
  const single = scene.still || (count === 1 && count < scene.frames);
  const paths = options.outputs?.length
    ? options.outputs
    : [join('renders', `${scene.name}.${single ? 'png' : 'mp4'}`)];
  const repeated = paths.find((path, n) => paths.slice(0, n).map(fileKey).includes(fileKey(path)));
  if (repeated) throw new UsageError(`-o names ${repeated} twice. Give it once.`);
  const note = onceEach(options.onNote);
  const audio =
    scene.audio === undefined
      ? undefined
      : { path: scene.audio, startSeconds: timeOfFrame(scene, first) };
  const plan = {
    size,
    fps: scene.fps,
    frames: count,
    audio,
    settings: scene.output,
    record: recorder(scene, selection, options),
    ffmpeg: options.ffmpeg,
    note,
  };

  let shown: Progress = { done: 0, total: count };
  function show(change: Partial<Progress>): void {
    shown = { ...shown, ...change };
    options.onProgress?.(shown);
  }
  const pool = await openRunner(options, note, (workers) => show({ workers }));
  const sinks: Sink[] = [];
  const outputs: string[] = [];
  let store: Store | undefined;
  async function write(): Promise<void> {
    const needs = [...new Set(sinks.map((sink) => sink.needs))];
    const progress = (done: number, detail?: string): void => show({ done, detail });
    let number = first;
    const frameAt = (index: number): Frame => {
      // Ends the planning too, which no closed pool would.
      options.signal?.throwIfAborted();
      return selection.frame(index);
    };
    const sequence = { count, frame: frameAt, needs, reuse: !options.exact };
    for await (const frame of renderFrames(sequence, pool, { progress, note }, store)) {
      await Promise.all(sinks.map((sink) => sink.write(frame, number)));
      discardRows({ ...frame, numbers: frame.numbers?.data });
      number++;
    }
    for (const sink of sinks) for (const path of await sink.finish()) outputs.push(path);
  }

  const pulse = setInterval(() => show({}), PULSE_MILLISECONDS);
  try {
    for (const path of paths) sinks.push(await openSink(path, plan));
    if (options.save) {
      const onGpu = options.backend === 'gpu' || (await pool.usesGpu());
      store = new Store(options.save, () => onGpu || pool.backends.has('gpu'), note);
    }
    await unlessStopped(write(), sinks, options.signal);
  } catch (error) {
    await Promise.all(sinks.map((sink) => sink.abort()));
    throw error;
  } finally {
    clearInterval(pulse);
    await Promise.all([pool.close(), store?.close(outputs.length > 0)]);
  }
  const backend = [...pool.backends].sort().join('+') || 'saved work';
  const found = store?.found ?? 0;
  return { outputs, frames: count, found, backend, seconds: (performance.now() - started) / 1000 };
}
