/** Encodes a clip as independent segments, each by its own run of ffmpeg. Later runs read them as one input. */
import { createReadStream } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { digestOf } from '../cache/digest.js';
import { endOf, segmentAt, type CutRange, type FrameRange } from '../clip/segments.js';
import type { FrameBuffer } from '../image/frame-buffer.js';
import { bytesPerPixel, PIXEL_FORMATS, type PixelFormat } from '../image/pixel-formats.js';
import { flags, type Ffmpeg } from '../node/ffmpeg.js';
import { framesToSeconds, rateText, type Rate } from '../numeric/rate.js';
import { bytesOf } from '../runtime/runtime.js';
import { startFfmpeg, type FfmpegJob, type FfmpegProcess } from './ffmpeg-process.js';
import { formOf, type Encoder, type OutputPlan, type Segments, type Sink } from './sink.js';
import type { Staging } from './staging.js';

/**
 * The pixels are sRGB, which has BT.709's primaries but a curve of its own. Apple's players follow
 * the tag, and show mid-tones pale under BT.709's curve.
 */
export const COLOR_TAGS = { color_primaries: 'bt709', color_trc: 'iec61966-2-1' } as const;

/** From version 7, ffmpeg may convert frames whose tags differ from the output's. */
export const YUV_TAGS = {
  colorspace: 'bt709',
  color_range: 'tv',
  chroma_sample_location: 'center',
};

/** Describes to ffmpeg the frames that arrive on its standard input. */
function rawInput(
  { size, fps }: Pick<OutputPlan, 'size' | 'fps'>,
  format: PixelFormat,
): FfmpegJob['inputs'][number] {
  return {
    options: flags({
      f: 'rawvideo',
      pixel_format: PIXEL_FORMATS[format].ffmpeg,
      ...(format === 'yuv420' && YUV_TAGS),
      video_size: `${size.width}x${size.height}`,
      framerate: rateText(fps),
      // ffmpeg 7 takes a video's tags from its frames, and earlier ones from the output's options.
      ...COLOR_TAGS,
    }),
  };
}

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

export const blackFrame = (
  { width, height }: OutputPlan['size'],
  format: PixelFormat,
): Uint8Array => new Uint8Array(width * height * bytesPerPixel(format));

/** x264 and x265 choose their threads by the machine's cores, and their output depends on the choice. */
const STATED_THREADS = / (?:frame-)?threads=(\d+) /;
/** The lines of ffmpeg's `framecrc` listing that must be the same for all the segments of a video. */
const STREAM_HEADER = /^#(extradata|tb|codec_id|dimensions) /;

const SAMPLE = 'sample';
/** Every file that one encoder writes starts with the same bytes, which name its container. */
const SIGNATURE_BYTES = 12;

const signatureOf = (path: string): Promise<Buffer> =>
  buffer(createReadStream(path, { end: SIGNATURE_BYTES - 1 }));

/** What one black frame shows of an encoder. */
interface Sample {
  readonly encoder: Encoder;
  readonly signature: Buffer;
}

export class SegmentEncoder implements Segments {
  readonly recipe: unknown;
  readonly failure: Promise<never>;
  onEncoded: Segments['onEncoded'];
  private fail: (error: unknown) => void = () => undefined;
  private readonly whole: CutRange;
  private readonly job: Omit<FfmpegJob, 'output'>;
  /** The first frames of the segments that have files, or soon will. */
  private readonly begun = new Set<number>();
  private readonly adopted = new Set<number>();
  private readonly running = new Set<Promise<FfmpegProcess>>();
  private open: FfmpegProcess | undefined;
  /** The next segment's ffmpeg, which touches no file until it gets a frame. Loading it takes a tenth of a second. */
  private early: { readonly first: number; readonly child: Promise<FfmpegProcess> } | undefined;
  /** The previous segment's encoder, which finishes its buffered frames while the next encoder starts. */
  private draining: Promise<void> | undefined;
  /** Settles when `onEncoded` is done with the segments that have been received. */
  private saving: Promise<unknown> | undefined;
  private sample: Promise<Sample> | undefined;
  private sampleHeader: Promise<string> | undefined;
  private readonly stopped = new AbortController();

  constructor(
    private readonly ffmpeg: Ffmpeg,
    private readonly format: SegmentFormat,
    private readonly plan: OutputPlan,
    private readonly staging: Staging,
  ) {
    this.whole = { first: plan.first ?? 0, count: plan.frames, cuts: plan.cuts };
    const inputs = [rawInput(plan, format.needs)];
    this.job = { inputs, options: [...format.options, ...flags({ threads: plan.encoderThreads })] };
    this.recipe = [ffmpeg.version, { inputs, options: format.options }];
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

  async encoder(): Promise<Encoder> {
    return (await this.sampled()).encoder;
  }

  async faultOf(segment: FrameRange): Promise<string | undefined> {
    this.sampleHeader ??= this.encoder()
      .then(() => this.inspect(this.staging.pathFor(SAMPLE)))
      .then(({ header }) => header);
    const header = await this.sampleHeader;
    const found = await this.inspect(this.fileOf(segment)).catch(() => undefined);
    if (!found) return 'ffmpeg cannot read it';
    if (found.header !== header) return 'its format differs';
    if (found.frames !== segment.count) return `it has ${found.frames} of ${segment.count} frames`;
    return undefined;
  }

  async receive(segment: FrameRange, pieces: AsyncIterable<Uint8Array>): Promise<boolean> {
    if (this.adopted.has(segment.first)) return true;
    const { signature } = await this.sampled();
    const path = this.fileOf(segment);
    await writeFile(path, pieces);
    if (!signature.equals(await signatureOf(path))) return false;
    this.stopped.signal.throwIfAborted();
    this.adopt(segment);
    const saved = this.onEncoded?.(segment);
    this.saving = Promise.allSettled([this.saving, saved]);
    await saved;
    return true;
  }

  async abandon(): Promise<void> {
    const { open } = this;
    this.open = undefined;
    await open?.end();
  }

  async write(frame: FrameBuffer, frameNumber: number): Promise<void> {
    const segment = segmentAt(this.whole, frameNumber);
    if (this.adopted.has(segment.first)) return;
    this.begun.add(segment.first);
    const encoder = (this.open ??= await this.encoderOf(segment));
    await encoder.write(bytesOf(formOf(frame, this.format.needs)));
    if (frameNumber === segment.first + (segment.count >> 1)) this.startEarly(endOf(segment));
    if (frameNumber + 1 < endOf(segment)) return;
    await this.draining;
    this.open = undefined;
    this.draining = encoder.end().then(() => this.onEncoded?.(segment));
    this.draining.catch(this.fail);
    const { width, height } = this.plan.size;
    if (width * height > MOST_OVERLAPPED_PIXELS) await this.draining;
  }

  /** Waits for the segments, and then runs `passes` in turn. They may read `JOINED`. */
  async join(passes: readonly FfmpegJob[]): Promise<void> {
    await Promise.all([this.draining, this.open?.end(), this.dropEarly()]);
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
    await Promise.allSettled([this.draining, this.saving]);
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

  private startEarly(first: number): void {
    if (this.early || first === endOf(this.whole) || this.adopted.has(first)) return;
    const child = this.spawn({ ...this.job, output: this.fileOf(segmentAt(this.whole, first)) });
    child.catch(() => undefined);
    this.early = { first, child };
  }

  /** On a farm, the next segment may go to another machine. */
  private async dropEarly(): Promise<void> {
    const { early } = this;
    this.early = undefined;
    await early?.child.then((child) => child.kill());
  }

  private async encoderOf(segment: FrameRange): Promise<FfmpegProcess> {
    if (this.early?.first !== segment.first) await this.dropEarly();
    const { early } = this;
    this.early = undefined;
    return this.start({ ...this.job, output: this.fileOf(segment) }, early?.child);
  }

  private sampled(): Promise<Sample> {
    return (this.sample ??= this.encodeSample());
  }

  private async encodeSample(): Promise<Sample> {
    const output = this.staging.pathFor(SAMPLE);
    const child = await this.start({ ...this.job, output });
    await child.write(blackFrame(this.plan.size, this.format.needs));
    await child.end();
    const bytes = await readFile(output);
    const text = bytes.toString('latin1');
    const threads = STATED_THREADS.exec(text)?.[1];
    const encoder = {
      version: this.ffmpeg.version,
      digest: digestOf([this.recipe, text]),
      ...(threads && { threads: Number(threads) }),
    };
    return { encoder, signature: bytes.subarray(0, SIGNATURE_BYTES) };
  }

  /** Reads a file's packets without decoding them. */
  private async inspect(path: string): Promise<{ header: string; frames: number }> {
    const output = `${path}.txt`;
    const options = flags({ map: 0, c: 'copy', f: 'framecrc' });
    await (await this.spawn({ inputs: [{ path }], options, output })).end();
    const lines = (await readFile(output, 'utf8')).split('\n');
    await rm(output);
    return {
      header: lines.filter((line) => STREAM_HEADER.test(line)).join(),
      frames: lines.filter((line) => line.startsWith('0,')).length,
    };
  }

  /** Starts a run of ffmpeg whose failure breaks the output. */
  private async start(job: FfmpegJob, spawned = this.spawn(job)): Promise<FfmpegProcess> {
    const child = await spawned;
    child.failure.catch(this.fail);
    return child;
  }

  private async spawn(job: FfmpegJob): Promise<FfmpegProcess> {
    this.stopped.signal.throwIfAborted();
    const starting = startFfmpeg(this.ffmpeg.path, job);
    this.running.add(starting);
    const child = await starting;
    void child.gone.then(() => this.running.delete(starting));
    return child;
  }
}
