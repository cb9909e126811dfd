/** The coordinator's side of segments: it gives one to each worker and to its own threads, until the videos have all. */
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { extname } from 'node:path';
import { flatFrameWatch } from '../../clip/flat-frames.js';
import type { Saving, Sequence } from '../../clip/frames.js';
import { endOf, segmentsOf } from '../../clip/segments.js';
import { discard } from '../../kernel/backends/arena.js';
import type { Sink } from '../../output/sink.js';
import type { Overrides } from '../../scene/overrides.js';
import { Attempts, HERE, type Attempt, type Segment } from './attempts.js';
import { MAX_FAILURES, type Farm, type Follower } from './farm.js';
import { Postings, type Ending } from './postings.js';
import { grantChannel, ignore, pulseChannel, segmentQueueOf, type Report } from './protocol.js';
import { copyOf } from './scene-copy.js';
import {
  checkedSegments,
  readPulse,
  type Clip,
  type Grant,
  type Pulse,
  type Remarks,
  type SegmentJob,
  type SegmentResult,
} from './segment-job.js';
import { SegmentWriter } from './segment-writer.js';
import { helpersOf, runFor } from './sharing.js';
import { SpanPlanner } from './span-planner.js';

/** A render whose outputs are all videos. */
interface Videos {
  readonly sequence: Sequence;
  /** Those that the scene was loaded with. */
  readonly overrides: Overrides | undefined;
  readonly paths: readonly string[];
  readonly sinks: readonly Sink[];
  readonly saving: Saving | undefined;
  readonly progress: (done: number, detail?: string) => void;
  readonly note: (message: string) => void;
}

/** Resolves when the sinks have every segment, and are ready to be finished. */
export async function farmSegments(farm: Farm, videos: Videos): Promise<void> {
  const { sequence, overrides, paths, sinks } = videos;
  await farm.usesGpu(sequence);
  const encoders = await Promise.all(sinks.map(({ segments }) => segments!.encoder()));
  const clip: Clip = {
    id: randomUUID(),
    scene: copyOf(sequence.scene, overrides),
    frames: { first: sequence.first, count: sequence.count },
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
  private readonly helped = new Set<string>();
  private readonly met = new Set<string>();
  private readonly postings: Postings<SegmentResult>;
  private readonly planner: SpanPlanner;
  private readonly writer: SegmentWriter;
  private readonly changes = new EventEmitter();
  private failure: { readonly error: unknown } | undefined;
  private framesDone = 0;
  private framesShown = 0;
  private hasWarnedOfFlat = false;
  private isPlanned = false;
  private isClosed = false;

  constructor(
    private readonly farm: Farm,
    private readonly videos: Videos,
    private readonly clip: Clip,
  ) {
    const { sequence, sinks, saving, note } = videos;
    this.postings = new Postings(farm.state);
    this.planner = new SpanPlanner(farm, clip, {
      sequence,
      saving,
      listener: { progress: (_, detail) => this.show(detail), note },
      able: () => this.able,
      bar: (worker, cause) => {
        this.bar(worker, cause);
        this.update();
      },
    });
    const watch = flatFrameWatch(sequence, farm, (flat) => this.tell({ notes: [], flat }));
    this.writer = new SegmentWriter(sinks, async (frame, frameNumber) => {
      await watch(frame, frameNumber - sequence.first);
      this.attempts.get(HERE)!.done++;
      this.show();
    });
  }

  async run(): Promise<void> {
    const { farm, videos } = this;
    const { sequence, saving } = videos;
    farm.follower = this;
    await farm.state.subscribe(pulseChannel(this.clip.id), readPulse, (pulse) => this.feel(pulse));
    for await (const span of this.planner.spans()) {
      for (const range of segmentsOf(sequence, span)) {
        if (saving?.videos?.lacks(range.first) === false) this.framesDone += range.count;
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
    this.planner.postings.hear(report);
    const isBack = this.attempts.get(report.name)?.isLost;
    if (this.met.has(report.name) && report.threads > 0 && !isBack) return;
    this.met.add(report.name);
    this.update();
  }

  async patrol(): Promise<void> {
    const { roster } = this.farm;
    this.attempts.nextRound();
    this.update();
    await Promise.all(
      [this.postings, this.planner.postings].map((postings) => postings.patrol(roster)),
    );
  }

  close(): void {
    this.isClosed = true;
    this.postings.clear();
    this.planner.postings.clear();
    this.writer.stop();
  }

  private get workers(): Report[] {
    return this.farm.roster.workersFor(this.clip.arithmetic);
  }

  private get able(): Report[] {
    return this.workers.filter(({ name }) => !this.barred.has(name));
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
      [...this.lacking].filter((segment) => !segment.isArriving && !moving.has(segment));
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

    this.shareHelpers();
    this.show();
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
    const job: SegmentJob = {
      kind: 'segment',
      clip,
      span: span.first,
      digest: span.digest,
      segment: { first, count },
      until,
    };
    const queue = segmentQueueOf(attempt.machine);
    const checked = (value: unknown): SegmentResult => checkedSegments(clip, value);
    attempt.stop = this.postings.add(
      { job, queue, input: 'clip', memory: 'own', checked },
      (ending) => this.settle(attempt, ending),
    );
  }

  /** Takes a segment away from a machine. The coordinator's own attempt ends after its current frame. */
  private async end(attempt: Attempt): Promise<void> {
    if (attempt.machine !== HERE) this.attempts.delete(attempt.machine);
    await attempt.stop();
  }

  private settle(attempt: Attempt, ending: Ending<SegmentResult>): void {
    const { machine, segment } = attempt;
    if (this.attempts.get(machine) !== attempt) return;
    this.attempts.delete(machine);
    if ('result' in ending) {
      this.attempts.noteProgress(attempt);
      for (const backend of ending.backends) this.farm.backends.add(backend);
      this.tell(ending.result.remarks);
      segment.isArriving = true;
      this.receive(attempt, ending.result).then(
        () => this.update(),
        (error: unknown) => this.fail(error),
      );
    } else if ('failure' in ending) this.bar(machine, ending.failure);
    this.update();
  }

  private async receive({ machine, segment }: Attempt, { files }: SegmentResult): Promise<void> {
    await this.endAllAt(segment);
    // The coordinator's own threads may have been at the last frame.
    if (!this.lacking.has(segment)) return;
    for (const [n, { segments }] of this.videos.sinks.entries()) {
      const { bytes } = files[n]!;
      if (await segments!.receive(segment, bytes).finally(() => discard(bytes))) continue;
      segment.isArriving = false;
      this.bar(machine, `worker ${machine} sent a segment that is not a video`);
      return;
    }
    this.finish(segment);
  }

  private finish(segment: Segment): void {
    this.lacking.delete(segment);
    this.framesDone += segment.count;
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

  /** Tells the coordinator's own runner its helpers, and gives those of each machine. */
  private shareHelpers(): Map<string, number> {
    const { farm, attempts, barred } = this;
    const spare = { idle: 0, barred: 0 };
    for (const { name, threads } of this.workers) {
      if (barred.has(name)) spare.barred += attempts.has(name) ? 0 : threads;
      else if (!attempts.has(name) && this.isPlanned) spare.idle += threads;
    }
    const now = performance.now();
    const busy = attempts.moving
      .filter(({ threads }) => threads > 0)
      .map((attempt) => ({ ...attempt, seconds: (now - attempt.started) / 1000 }));
    const { width, height } = this.videos.sequence.size;
    const shares = helpersOf(busy, spare, width * height);
    const helpers = new Map(busy.map(({ machine }, n) => [machine, shares[n]!]));
    if (farm.ownThreads > 0) farm.limitHelp(helpers.get(HERE) ?? 0);
    return helpers;
  }

  private feel(pulse: Pulse): void {
    if (this.isClosed) return;
    const { worker } = pulse;
    this.attempts.hear(pulse);
    this.tell(pulse.remarks);
    this.show(pulse.detail);
    const grant: Grant = { clip: this.clip.id, helpers: this.shareHelpers().get(worker) ?? 0 };
    // A grant may be lost, so it is repeated at each pulse.
    if (grant.helpers > 0) this.helped.add(worker);
    if (!this.helped.has(worker)) return;
    this.farm.state.publish(grantChannel(worker), grant).catch(ignore);
  }

  private tell({ notes, flat }: Remarks): void {
    notes.forEach(this.videos.note);
    if (flat === undefined || this.hasWarnedOfFlat) return;
    this.hasWarnedOfFlat = true;
    this.videos.note(flat);
  }

  /** The count never falls, though a lost worker's frames must be rendered again. */
  private show(detail?: string): void {
    const begun = new Map<Segment, number>();
    for (const { segment, done } of this.attempts.values())
      if (this.lacking.has(segment)) begun.set(segment, Math.max(done, begun.get(segment) ?? 0));
    const done = [...begun.values()].reduce((sum, frames) => sum + frames, this.framesDone);
    this.framesShown = Math.max(this.framesShown, done);
    this.videos.progress(this.framesShown, detail);
  }
}
