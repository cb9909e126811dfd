/**
 * Encodes a clip as independent segments, each by its own run of ffmpeg. Later runs read them as one input.
 */
import { writeFile } from 'node:fs/promises';
import type { PixelFormat } from '../image/pixel-formats.js';
import { flags, type Ffmpeg } from '../node/ffmpeg.js';
import { framesToSeconds, type Rate } from '../numeric/rate.js';
import { rawInput } from './ffmpeg-options.js';
import { startFfmpeg, type FfmpegJob, type FfmpegProcess } from './ffmpeg-process.js';
import { segmentAt, type FrameRange } from './segments.js';
import {
  bytesOf,
  formOf,
  type OutputPlan,
  type Rendered,
  type Segments,
  type Sink,
} from './sink.js';
import type { Staging } from './staging.js';

const LIST = 'segments.txt';

/** All the segments, as one input. Converting H.264 to a byte stream would repeat its headers. */
export const JOINED: FfmpegJob['inputs'][number] = {
  path: LIST,
  options: flags({ f: 'concat', auto_convert: 0 }),
};

/** How frames become a segment. */
export interface SegmentFormat {
  readonly needs: PixelFormat;
  readonly options: readonly string[];
}

/**
 * Two encoders overlap only up to this frame size. Each holds dozens of frames, so larger ones take
 * gigabytes.
 */
const MOST_OVERLAPPED_PIXELS = 2 ** 22;

const nameOf = (first: number): string => `segment-${first}`;

/**
 * The list of segments for ffmpeg's concat demuxer. Durations are whole microseconds, taken as differences of
 * rounded start times, so that they add up without drift.
 */
function listOf(firsts: readonly number[], fps: Rate): string {
  const microseconds = (frame: number): number =>
    Math.round(1e6 * framesToSeconds(frame - firsts[0]!, fps));
  const lines = firsts.flatMap((first, n) => {
    const next = firsts[n + 1];
    if (next === undefined) return `file ${nameOf(first)}`;
    const seconds = (microseconds(next) - microseconds(first)) / 1e6;
    return [`file ${nameOf(first)}`, `duration ${seconds.toFixed(6)}`];
  });
  return ['ffconcat version 1.0', ...lines, ''].join('\n');
}

export class SegmentEncoder implements Segments {
  readonly recipe: unknown;
  readonly failure: Promise<never>;
  onEncoded: Segments['onEncoded'];
  private fail: (error: unknown) => void = () => undefined;
  private readonly whole: FrameRange;
  private readonly job: Omit<FfmpegJob, 'output'>;
  /** The first frames of the segments that have files, or soon will. */
  private readonly begun = new Set<number>();
  private readonly adopted = new Set<number>();
  private readonly running = new Set<Promise<FfmpegProcess>>();
  private open: FfmpegProcess | undefined;
  /** The previous segment's encoder, which finishes its buffered frames while the next encoder starts. */
  private draining: Promise<void> | undefined;
  private readonly stopped = new AbortController();

  constructor(
    private readonly ffmpeg: Ffmpeg,
    private readonly format: SegmentFormat,
    private readonly plan: OutputPlan,
    private readonly staging: Staging,
  ) {
    this.whole = { first: plan.first ?? 0, count: plan.frames };
    this.job = { inputs: [rawInput(plan, format.needs)], options: format.options };
    this.recipe = [ffmpeg.version, this.job];
    this.failure = new Promise((_, reject) => (this.fail = reject));
    this.failure.catch(() => undefined);
  }

  fileOf({ first }: FrameRange): string {
    return this.staging.pathFor(nameOf(first));
  }

  adopt({ first }: FrameRange): void {
    this.adopted.add(first);
    this.begun.add(first);
  }

  async write(frame: Rendered, frameNumber: number): Promise<void> {
    const segment = segmentAt(this.whole, frameNumber);
    if (this.adopted.has(segment.first)) return;
    this.begun.add(segment.first);
    const encoder = (this.open ??= await this.start({ ...this.job, output: this.fileOf(segment) }));
    await encoder.write(bytesOf(formOf(frame, this.format.needs)));
    if (frameNumber + 1 < segment.first + segment.count) return;
    await this.draining;
    this.open = undefined;
    this.draining = encoder.end().then(() => this.onEncoded?.(segment));
    this.draining.catch(this.fail);
    const { width, height } = this.plan.size;
    if (width * height > MOST_OVERLAPPED_PIXELS) await this.draining;
  }

  /** Waits for the segments, and then runs `passes` in turn. They may read `JOINED`. */
  async join(passes: readonly FfmpegJob[]): Promise<void> {
    await Promise.all([this.draining, this.open?.end()]);
    const firsts = [...this.begun].sort((a, b) => a - b);
    await writeFile(this.staging.pathFor(LIST), listOf(firsts, this.plan.fps));
    // ffmpeg runs in the segments' folder, so the list needs only bare names. Its syntax cannot spell every
    // path.
    for (const pass of passes)
      await (await this.start({ ...pass, folder: this.staging.folder })).end();
  }

  /** Kills every ffmpeg process. A segment that is already complete is still passed to `onEncoded`. */
  async stop(): Promise<void> {
    this.stopped.abort();
    await Promise.allSettled([...this.running].map(async (child) => (await child).kill()));
    await Promise.allSettled([this.draining]);
  }

  /** A sink that writes to this encoder. `finish` must call `join`. */
  sink(finish: Sink['finish']): Sink {
    return {
      needs: this.format.needs,
      segments: this,
      failure: this.failure,
      write: (frame, frameNumber) => this.write(frame, frameNumber),
      finish,
      abort: () => this.stop().then(() => this.staging.discard()),
    };
  }

  private async start(job: FfmpegJob): Promise<FfmpegProcess> {
    this.stopped.signal.throwIfAborted();
    const starting = startFfmpeg(this.ffmpeg.path, job);
    this.running.add(starting);
    const child = await starting;
    child.failure.catch(this.fail);
    void child.gone.then(() => this.running.delete(starting));
    return child;
  }
}
