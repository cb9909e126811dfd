/** One render's clip on a worker. It keeps the scene, the encoders and the span's plan from segment to segment. */
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { digestOf } from '../../cache/digest.js';
import { recent } from '../../cache/recent.js';
import { flatFrameWatch } from '../../clip/flat-frames.js';
import type { PlannedSpan } from '../../clip/frames.js';
import { select, type Selection } from '../../clip/selection.js';
import { endOf } from '../../clip/segments.js';
import { Memory } from '../../engine/results.js';
import { assert } from '../../keys/shapes.js';
import { openSink } from '../../output/open.js';
import type { Sink } from '../../output/sink.js';
import { abandonedIn } from '../../output/staging.js';
import { checkMemory } from '../prints.js';
import { outputPlan } from '../render-scene.js';
import { unlessStopped } from '../unless-stopped.js';
import type { HelpedRunner } from './helped-runner.js';
import { sendFile } from './mailbox.js';
import { asMessage, ignore } from './protocol.js';
import { sceneFrom } from './scene-copy.js';
import {
  MAX_NOTES,
  type Clip,
  type PlanJob,
  type PlanResult,
  type Pulse,
  type Remarks,
  type SegmentJob,
  type SegmentResult,
} from './segment-job.js';
import { planSpan, SegmentWriter } from './segment-writer.js';

/** A span is planned while the last segments of the one before are rendered. */
const KEPT_SPANS = 2;

/** Removes the unfinished segments that killed workers left on this machine. */
export async function removeAbandoned(): Promise<void> {
  const folders = abandonedIn(tmpdir(), false);
  await Promise.allSettled(folders.map((folder) => rm(folder, { recursive: true })));
}

export class WorkerClip {
  private readonly selection: Selection;
  private readonly sinks: Sink[] = [];
  private readonly writer: SegmentWriter;
  private readonly opened: Promise<void>;
  private readonly memory = new Memory();
  private readonly notes = new Set<string>();
  private readonly closing = new AbortController();
  private readonly spans = recent<Promise<PlannedSpan>>(KEPT_SPANS);
  private flat: string | undefined;
  private detail: string | undefined;
  private first: number | undefined;
  private done = 0;
  private steps = 0;

  constructor(
    readonly clip: Clip,
    readonly runner: HelpedRunner,
    private readonly store: Redis,
  ) {
    const frames = { first: clip.frames.first, last: endOf(clip.frames) - 1 };
    const selection = select(sceneFrom(clip.scene), { frames, draft: clip.draft });
    checkMemory(selection, true);
    this.selection = selection;
    const watch = flatFrameWatch(selection, runner, (warning) => (this.flat = asMessage(warning)));
    this.writer = new SegmentWriter(this.sinks, async (frame, frameNumber) => {
      await watch(frame, frameNumber - selection.first);
      this.done++;
      this.hearProgress();
    });
    this.opened = this.openVideos();
  }

  get pulse(): Omit<Pulse, 'worker'> {
    const { first, done, detail, remarks } = this;
    return { first, done, steps: this.steps + this.runner.steps, detail, remarks };
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  private get remarks(): Remarks {
    return { notes: [...this.notes].slice(0, MAX_NOTES), flat: this.flat };
  }

  /** After a failure, the clip must be closed. */
  async run(job: PlanJob | SegmentJob): Promise<PlanResult | SegmentResult> {
    this.first = job.kind === 'segment' ? job.segment.first : undefined;
    this.done = 0;
    const { signal } = this.closing;
    await unlessStopped(this.opened, [], signal);
    const span = await unlessStopped(
      this.spans(String(job.span), () => this.plan(job.span)),
      [],
      signal,
    );
    if (job.kind === 'plan') return { keys: span.keys, remarks: this.remarks };
    assert(
      digestOf(span.keys) === job.digest && job.until <= endOf(span),
      "its frames would differ from the others'. Install the same Node.js on every machine",
    );
    return unlessStopped(this.encode(span, job), this.sinks, signal);
  }

  /** Frees what the next segment would start from, while the worker serves another render. */
  rest(): void {
    this.writer.stop();
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.writer.stop();
    await Promise.allSettled([this.opened, this.runner.close()]);
    await Promise.allSettled(this.sinks.map((sink) => sink.abort()));
  }

  private hearProgress(detail?: string): void {
    this.steps++;
    this.detail = detail && asMessage(detail);
  }

  /** The videos are never finished. Only their segments are taken. */
  private async openVideos(): Promise<void> {
    const plan = outputPlan(this.selection.scene, this.selection, {}, ignore);
    for (const { extension, encoder: wanted } of this.clip.videos) {
      const silent = {
        ...plan,
        audio: undefined,
        record: undefined,
        encoderThreads: wanted.threads,
      };
      const sink = await openSink(join(tmpdir(), `video${extension}`), silent);
      this.sinks.push(sink);
      assert(sink.segments !== undefined, `${extension} is not a video`);
      const { version, digest } = await sink.segments!.encoder();
      if (digest === wanted.digest) continue;
      const difference =
        version === wanted.version
          ? `both are ffmpeg ${version}, but they give other bytes`
          : `it is ffmpeg ${version}, and that is ${wanted.version}`;
      throw new Error(
        `its encoder for ${extension} differs from the coordinator's: ${difference}. Install the same ffmpeg on both`,
      );
    }
  }

  /** Frames share work within a span, so the whole span is planned, as in a local render. */
  private plan(first: number): Promise<PlannedSpan> {
    const sequence = {
      ...this.selection,
      formats: [...new Set(this.sinks.map(({ needs }) => needs))],
      reuse: this.clip.reuse,
      memory: this.memory,
      signal: this.closing.signal,
    };
    return planSpan(sequence, first, this.runner, {
      progress: (_, detail) => this.hearProgress(detail),
      note: (note) => this.notes.add(asMessage(note)),
    });
  }

  private async encode(
    span: PlannedSpan,
    { segment, until, mailbox }: SegmentJob,
  ): Promise<SegmentResult> {
    const videos = this.sinks.map(({ segments }) => segments!);
    const encoded = videos.map(
      (video) =>
        new Promise((resolve) => {
          video.onEncoded = (range) => Promise.resolve(range).then(resolve);
        }),
    );
    await this.writer.write(span, segment, until, this.closing.signal);
    await Promise.all(encoded);

    const files = [];
    for (const video of videos) {
      const fault = await video.faultOf(segment);
      if (fault) throw new Error(`its ffmpeg wrote a bad segment: ${fault}`);
      const path = video.fileOf(segment);
      const bytes = await sendFile(this.store, mailbox, path, () => this.hearProgress());
      files.push({ encoder: (await video.encoder()).digest, bytes });
      await rm(path);
    }
    return { files, remarks: this.remarks };
  }
}
