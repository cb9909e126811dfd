/** Which machine has which segment, and whether it is getting on. */
import type { FrameRange } from '../../clip/segments.js';
import { now } from '../../runtime/runtime.js';
import { isOverdue } from './postings.js';
import { ignore } from './protocol.js';
import type { Roster } from './roster.js';
import type { Pulse } from './segment-job.js';
import type { Span } from './span-planner.js';

/** The coordinator's name among the machines. A worker's name has only printable characters. */
export const HERE = '\0';

/** A segment that the videos lack. */
export interface Segment extends FrameRange {
  readonly span: Span;
  /** How many workers have stopped answering while they had it, or have had its files lost. */
  failures: number;
  /** Set once a machine has finished it, and unset if that worker's files then turn out lost or bad. */
  isEncoded?: boolean;
}

/** One machine's try at a segment. */
export interface Attempt {
  readonly machine: string;
  readonly threads: number;
  readonly segment: Segment;
  /** How many live machines had the segment when this one got it, counting this one. */
  readonly tries: number;
  readonly started: number;
  /** The frames that have gone to the encoder. */
  done: number;
  /** False while the job waits in the worker's queue, as it may behind another render's. */
  isBegun?: boolean;
  /** Whether the worker has stopped answering. It keeps its try, since it may only be deep in a long plan. */
  isLost?: boolean;
  steps?: number;
  /** The patrol rounds since `steps` last changed. */
  silence: number;
  /** Takes the segment away from the machine. */
  stop: () => unknown;
}

/** By machine. */
export class Attempts extends Map<string, Attempt> {
  /** The most patrol rounds after which a worker that seemed stuck has gone on. */
  private longestSilence = 0;

  /** The attempts whose segments need no other machine. */
  get moving(): Attempt[] {
    return [...this.values()].filter((attempt) => !this.isStalled(attempt));
  }

  /** The frames of unfinished segments that have gone to an encoder, each counted once. */
  get framesBegun(): number {
    const begun = new Map<Segment, number>();
    for (const { segment, done } of this.values())
      if (!segment.isEncoded) begun.set(segment, Math.max(done, begun.get(segment) ?? 0));
    return [...begun.values()].reduce((sum, frames) => sum + frames, 0);
  }

  at(segment: Segment): Attempt[] {
    return [...this.values()].filter((attempt) => attempt.segment === segment);
  }

  begin(machine: string, threads: number, segment: Segment): Attempt {
    const tries = this.at(segment).filter(({ isLost }) => !isLost).length + 1;
    this.set(machine, {
      machine,
      threads,
      segment,
      tries,
      started: now(),
      done: 0,
      silence: 0,
      stop: ignore,
    });
    return this.get(machine)!;
  }

  /** A segment may take any time, so only a lack of progress counts against it. */
  isStalled({ silence, tries, isLost = false }: Attempt): boolean {
    return isLost || isOverdue(silence, this.longestSilence, tries);
  }

  isHung(attempt: Attempt): boolean {
    return attempt.isBegun === true && !attempt.isLost && this.isStalled(attempt);
  }

  nextRound(): void {
    for (const attempt of this.values()) if (attempt.machine !== HERE) attempt.silence++;
  }

  markLost(roster: Roster): void {
    for (const attempt of this.values()) {
      const isLost = attempt.machine !== HERE && !roster.has(attempt.machine);
      if (isLost && !attempt.isLost) attempt.segment.failures++;
      attempt.isLost = isLost;
    }
  }

  hear({ worker, first, done, steps }: Pulse): void {
    const attempt = this.get(worker);
    if (!attempt) return;
    if (steps !== attempt.steps) this.noteProgress(attempt);
    attempt.steps = steps;
    attempt.isBegun = first === attempt.segment.first;
    if (attempt.isBegun) attempt.done = Math.min(done, attempt.segment.count);
  }

  noteProgress(attempt: Attempt): void {
    if (attempt.isBegun) this.longestSilence = Math.max(this.longestSilence, attempt.silence);
    attempt.silence = 0;
  }
}
