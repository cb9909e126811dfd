/** The coordinator's side of segments: it gives one to each worker and to its own threads, until the videos have all. */
import type { Listener } from '../../engine/evaluator.js';
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { extname } from 'node:path';
import { flatFrameWatch } from '../../clip/flat-frames.js';
import type { Saving, Sequence } from '../../clip/frames.js';
import { endOf, segmentsOf } from '../../clip/segments.js';
import type { Sink } from '../../output/sink.js';
import type { Overrides } from '../../scene/overrides.js';
import { Attempts, HERE, type Attempt, type Segment } from './attempts.js';
import { MAX_FAILURES, type Farm, type Follower } from './farm.js';
import { Mailbox } from './mailbox.js';
import { Postings, type Ending } from './postings.js';
import { pulseChannel, segmentQueueOf, type Report } from './protocol.js';
import { copyOf } from './scene-copy.js';
import {
  checkedSegments,
  readPulse,
  type Clip,
  type Pulse,
  type SegmentJob,
  type SegmentResult,
} from './segment-job.js';
import { SegmentProgress } from './segment-progress.js';
import { SegmentWriter } from './segment-writer.js';
import { Grants, runFor, type Spare } from './sharing.js';
import { SpanPlanner } from './span-planner.js';

/** A render whose outputs are all videos. */
interface Videos extends Required<Listener> {
  readonly sequence: Sequence;
  /** Those that the scene was loaded with. */
  readonly overrides: Overrides | undefined;
  readonly paths: readonly string[];
  readonly sinks: readonly Sink[];
  readonly saving: Saving | undefined;
}

/** Resolves when the sinks have every segment, and are ready to be finished. */
export async function farmSegments(farm: Farm, videos: Videos): Promise<void> {
  const { sequence, overrides, paths, sinks } = videos;
  await farm.usesGpu(sequence);
  const encoders = await Promise.all(sinks.map(({ segments }) => segments!.encoder()));
  const clip: Clip = {
    id: randomUUID(),
    scene: copyOf(sequence.scene, overrides),
    frames: { first: sequence.first, count: sequence.count, cuts: sequence.cuts },
    draft: sequence.quality?.isDraft ?? false,
    reuse: sequence.reuse ?? false,
    arithmetic: farm.arithmetic,
    patience: farm.patience,
    videos: encoders.map((encoder, n) => ({
      extension: extname(paths[n]!).toLowerCase(),
      encoder,
    })),
  };
  await new SegmentFarm(farm, videos, clip).run();
}

class SegmentFarm implements Follower {
  /** In order. */
  private readonly lacking = new Set<Segment>();
  private readonly attempts = new Attempts();
  /** The frame after each machine's latest segment. */
  private readonly nextFrames = new Map<string, number>();
  /** The workers that get no more segments, since one has gone wrong. */
  private readonly barred = new Set<string>();
  private readonly met = new Set<string>();
  private readonly postings: Postings;
  private readonly progress: SegmentProgress;
  private readonly grants: Grants;
  private readonly planner: SpanPlanner;
  private readonly writer: SegmentWriter;
  private readonly changes = new EventEmitter();
  private failure: { readonly error: unknown } | undefined;
  private isPlanned = false;
  private isClosed = false;

  constructor(
    private readonly farm: Farm,
    private readonly videos: Videos,
    private readonly clip: Clip,
  ) {
    const { sequence, sinks, saving, note, found } = videos;
    this.postings = new Postings(farm.state, farm.backends);
    this.progress = new SegmentProgress(this.attempts, videos);
    this.grants = new Grants(farm, this.attempts, clip.id, sequence.size);
    this.planner = new SpanPlanner(farm, clip, {
      sequence,
      saving,
      listener: { progress: (_, detail) => this.progress.show(detail), note, found },
      postings: this.postings,
      able: () => this.able,
      bar: (worker, cause) => {
        this.bar(worker, cause);
        this.update();
      },
    });
    const watch = flatFrameWatch(sequence, farm, (flat) => this.progress.tell({ notes: [], flat }));
    this.writer = new SegmentWriter(sinks, async (frame, frameNumber) => {
      await watch(frame, frameNumber - sequence.first);
      this.attempts.get(HERE)!.done++;
      this.progress.show();
    });
  }

  async run(): Promise<void> {
    const { farm, videos } = this;
    const { sequence, saving } = videos;
    farm.follower = this;
    await farm.state.subscribe(pulseChannel(this.clip.id), readPulse, (pulse) => this.feel(pulse));
    for await (const span of this.planner.spans()) {
      for (const range of segmentsOf(sequence, span)) {
        if (saving?.videos?.lacks(range.first) === false) this.progress.add(range.count);
        else this.lacking.add({ ...range, span, failures: 0 });
      }
      this.isPlanned = endOf(span) === endOf(sequence);
      this.update();
      // The next span is planned while every machine still has a segment to go on to.
      await this.until(() => this.lacking.size <= 2 * (this.workers.length + 1));
    }
    await this.until(() => this.lacking.size === 0);
  }

  hear(report: Report): void {
    this.postings.hear(report);
    const isBack = this.attempts.get(report.name)?.isLost;
    if (this.met.has(report.name) && report.threads > 0 && !isBack) return;
    this.met.add(report.name);
    this.update();
  }

  async patrol(): Promise<void> {
    this.attempts.nextRound();
    this.update();
    await this.postings.patrol(this.farm.roster);
  }

  close(): void {
    this.isClosed = true;
    this.postings.clear();
    this.writer.stop();
  }

  private get workers(): Report[] {
    return this.farm.roster.workersFor(this.clip.arithmetic);
  }

  private get able(): Report[] {
    return this.workers.filter(({ name }) => !this.barred.has(name));
  }

  private get spare(): Spare {
    const free = this.workers.filter(({ name }) => !this.attempts.has(name));
    const threadsOf = (areBarred: boolean): number =>
      free.reduce(
        (sum, { name, threads }) => sum + (this.barred.has(name) === areBarred ? threads : 0),
        0,
      );
    return { idle: this.isPlanned ? threadsOf(false) : 0, barred: threadsOf(true) };
  }

  private async until(holds: () => boolean): Promise<void> {
    while (!this.failure && !holds()) await once(this.changes, 'change');
    if (this.failure) throw this.failure.error;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.changes.emit('change');
  }

  /** Gives a segment to every machine that is free, and can take one. */
  private update(): void {
    if (this.isClosed || this.failure) return;
    const { farm, attempts, able } = this;
    this.planner.ask();
    attempts.markLost(farm.roster);
    const moving = new Set(attempts.moving.map(({ segment }) => segment));
    const free = (): Segment[] =>
      [...this.lacking].filter((segment) => !segment.isEncoded && !moving.has(segment));
    const offer = (machine: string, threads: number, segments: () => Segment[]): void => {
      const begun = !attempts.has(machine) && this.begin(machine, threads, segments());
      if (begun) moving.add(begun);
    };
    for (const { name, threads } of able)
      offer(name, threads, () => free().filter(({ failures }) => failures < MAX_FAILURES));

    // With no threads of its own, the coordinator renders a segment from the workers' smaller jobs.
    const areAllStalled = able.every(
      ({ name }) => attempts.has(name) && attempts.isStalled(attempts.get(name)!),
    );
    const areOthersPresent = farm.roster.workersFor('cpu').length > able.length;
    const takesAny = farm.ownThreads > 0 || (areAllStalled && areOthersPresent);
    offer(HERE, farm.ownThreads, () =>
      free().filter(({ failures }) => takesAny || failures >= MAX_FAILURES),
    );

    this.grants.share(this.spare);
    this.progress.show();
    this.changes.emit('change');
  }

  /** Starts the machine on the best of the `free` segments, if there are any. */
  private begin(machine: string, threads: number, free: readonly Segment[]): Segment | undefined {
    const coming = new Set(this.attempts.moving.map(({ segment }) => endOf(segment)));
    const run = runFor(free, this.nextFrames.get(machine), coming);
    const [segment] = run;
    if (!segment) return undefined;
    const attempt = this.attempts.begin(machine, threads, segment);
    this.nextFrames.set(machine, endOf(segment));
    // A segment's age decides whether saving it waits for the disk, and is counted from this call.
    this.videos.saving?.videos?.interimOf(segment.first);
    const until = endOf(run.at(-1)!);
    if (machine === HERE) this.renderHere(attempt, until);
    else this.post(attempt, until);
    return segment;
  }

  private renderHere(attempt: Attempt, until: number): void {
    const { segment } = attempt;
    const stopping = new AbortController();
    const written = segment.span
      .planHere()
      .then((span) => this.writer.write(span, segment, until, stopping.signal));
    attempt.stop = () => {
      stopping.abort();
      return written;
    };
    written.then(
      () => {
        this.attempts.delete(HERE);
        if (attempt.done === segment.count) this.finish(segment);
        this.update();
      },
      (error: unknown) => this.fail(error),
    );
  }

  private post(attempt: Attempt, until: number): void {
    const { clip } = this;
    const { first, count, span } = attempt.segment;
    const mailbox = new Mailbox(this.farm.state);
    const job: SegmentJob = {
      kind: 'segment',
      clip,
      span: span.first,
      digest: span.digest,
      segment: { first, count },
      until,
      mailbox: mailbox.id,
    };
    const queue = segmentQueueOf(attempt.machine);
    const checked = (value: unknown): SegmentResult => checkedSegments(clip, value);
    attempt.stop = this.postings.add(
      { job, queue, input: 'clip', memory: 'own', checked },
      (ending) =>
        void this.settle(attempt, ending, mailbox)
          .catch((error: unknown) => this.fail(error))
          .finally(() => mailbox.close()),
    );
  }

  /** Takes a segment away from a machine. The coordinator's own attempt ends after its current frame. */
  private async end(attempt: Attempt): Promise<void> {
    if (attempt.machine !== HERE) this.attempts.delete(attempt.machine);
    await attempt.stop();
  }

  private async settle(
    attempt: Attempt,
    ending: Ending<SegmentResult>,
    mailbox: Mailbox,
  ): Promise<void> {
    const { machine } = attempt;
    if (this.attempts.get(machine) !== attempt) return;
    this.attempts.delete(machine);
    if ('failure' in ending) this.bar(machine, ending.failure);
    if ('result' in ending) await this.receive(attempt, ending.result, mailbox);
    this.update();
  }

  private async receive(
    attempt: Attempt,
    { files, remarks }: SegmentResult,
    mailbox: Mailbox,
  ): Promise<void> {
    const { machine, segment } = attempt;
    this.attempts.noteProgress(attempt);
    this.progress.tell(remarks);
    segment.isEncoded = true;
    const ended = this.endAllAt(segment);
    // The worker starts its next segment while the files are fetched.
    this.update();
    await ended;
    // The coordinator's own threads may have been at the last frame.
    if (!this.lacking.has(segment)) return;
    const videos = this.videos.sinks.map(({ segments }) => segments!);
    const outcome = await mailbox.deliver(files, segment, videos);
    segment.isEncoded = outcome === 'received';
    if (outcome === 'received') this.finish(segment);
    else if (outcome === 'lost') segment.failures++;
    else this.bar(machine, `worker ${machine} sent a segment that is not a video`);
  }

  private finish(segment: Segment): void {
    this.lacking.delete(segment);
    segment.isEncoded = true;
    this.progress.add(segment.count);
    void this.endAllAt(segment);
  }

  private async endAllAt(segment: Segment): Promise<void> {
    for (const attempt of this.attempts.at(segment))
      if (this.attempts.isHung(attempt))
        this.bar(attempt.machine, `worker ${attempt.machine} made no progress with a segment`);
    await Promise.all(this.attempts.at(segment).map((attempt) => this.end(attempt)));
  }

  private bar(worker: string, cause: string): void {
    if (this.barred.has(worker)) return;
    this.barred.add(worker);
    this.videos.note(`${cause}. That worker gets only smaller jobs from here on`);
  }

  private feel(pulse: Pulse): void {
    if (this.isClosed) return;
    this.attempts.hear(pulse);
    this.progress.tell(pulse.remarks);
    this.progress.show(pulse.detail);
    this.grants.share(this.spare);
    this.grants.answer(pulse.worker);
  }
}
