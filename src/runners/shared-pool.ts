/**
 * Threads that outlive the renders which share them. Jobs are held back until a thread is free, so that the
 * jobs of a stopped render can still be dropped.
 */
import { runtime } from '#runtime';
import type { Job, OnSteps } from '../engine/job.js';

export interface Pool<Result> {
  run(job: Job, onSteps?: OnSteps): Promise<Result>;
  /** Stops its threads at once, even within a job. */
  close(): Promise<void>;
}

interface Ticket<Result> {
  readonly job: Job;
  readonly onSteps: OnSteps | undefined;
  readonly signal: AbortSignal;
  readonly urgent: boolean;
  readonly resolve: (result: Result) => void;
  readonly reject: (reason: unknown) => void;
}

/** A pool, and the jobs that it is running. */
interface Shift<Result, P> {
  readonly pool: P;
  readonly running: Set<Ticket<Result>>;
  closed?: Promise<void>;
}

/** A stale job may run on for this long. After that, new threads cost less than waiting. */
const PATIENCE_MILLISECONDS = 1000;

const isStale = ({ signal }: { signal: AbortSignal }): boolean => signal.aborted;

export class SharedPool<Result, P extends Pool<Result> = Pool<Result>> {
  protected current: Shift<Result, P>;
  /** Pools that a stale job holds up. Each takes no more jobs, and closes when its wanted jobs have ended. */
  private readonly retired = new Set<Shift<Result, P>>();
  private waiting: Ticket<Result>[] = [];

  /** `threads` jobs run at once. An urgent job may run beside those, if the pools have a thread to spare. */
  constructor(
    readonly threads: number,
    private readonly openPool: () => P,
  ) {
    this.current = { pool: openPool(), running: new Set() };
  }

  /** Returns a function that runs jobs, which are rejected once `signal` aborts. Urgent jobs run first. */
  jobsUntil(signal: AbortSignal, urgent = false): Pool<Result>['run'] {
    signal.addEventListener('abort', () => this.dropStale(), { once: true });
    return (job, onSteps) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        this.waiting.push({ job, onSteps, signal, urgent, resolve, reject });
        this.dispatch();
      });
  }

  /** One render's use of the threads. Closing it stops that render's jobs alone. */
  borrow(): Pool<Result> {
    const use = new AbortController();
    return {
      run: this.jobsUntil(use.signal),
      close() {
        use.abort(new Error('the render has been stopped'));
        return Promise.resolve();
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.current, ...this.retired].map((shift) => this.end(shift)));
  }

  private end(shift: Shift<Result, P>): Promise<void> {
    return (shift.closed ??= shift.pool.close().finally(() => this.retired.delete(shift)));
  }

  private dispatch(): void {
    for (const shift of this.retired)
      if ([...shift.running].every(isStale)) this.end(shift).catch(() => undefined);
    while (!this.current.closed) {
      const ticket = this.waiting.find(({ urgent }) => urgent) ?? this.waiting[0];
      if (!ticket || this.current.running.size >= this.threads + Number(ticket.urgent)) return;
      this.waiting.splice(this.waiting.indexOf(ticket), 1);
      void this.start(ticket);
    }
  }

  private async start(ticket: Ticket<Result>): Promise<void> {
    const { pool, running } = this.current;
    running.add(ticket);
    await pool.run(ticket.job, ticket.onSteps).then(ticket.resolve, ticket.reject);
    running.delete(ticket);
    this.dispatch();
  }

  private dropStale(): void {
    const shift = this.current;
    const running = [shift, ...this.retired].flatMap(({ running }) => [...running]);
    for (const { reject, signal } of [...running, ...this.waiting].filter(isStale))
      reject(signal.reason);
    this.waiting = this.waiting.filter((ticket) => !isStale(ticket));
    this.dispatch();
    const stale = [...shift.running].filter(isStale);
    if (stale.length === 0) return;
    // One thread cannot be stopped alone, since the threads share their flag to stop.
    runtime.debounced(() => {
      const isHeldUp = stale.some((ticket) => shift.running.has(ticket));
      if (shift !== this.current || shift.closed || !isHeldUp) return;
      this.retired.add(shift);
      this.current = { pool: this.openPool(), running: new Set() };
      this.dispatch();
    }, PATIENCE_MILLISECONDS)();
  }
}
