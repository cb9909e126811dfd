import { setImmediate as nextTurn } from 'node:timers/promises';
import { NO_GPU, type BackendChoice } from '../backends/choice.js';
import type { Job, JobResult, Kind } from '../jobs/job.js';
import { openBackend } from '../backends/open-backend.js';
import type { Runner } from '../jobs/runner.js';

/** Runs jobs on the CPU with no other thread. Nothing can stop one, so they must all be short. */
export class ThisThread implements Runner {
  readonly threads = 1;
  /** Those that have done any of the work. */
  readonly backends = new Set<string>();
  private opened: ReturnType<typeof openBackend> | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(
    private readonly backend: BackendChoice,
    private readonly note: (message: string) => void,
  ) {}

  usesGpu(): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** Jobs share one arena, so each waits for the one before. */
  run<K extends Kind>(job: Job<K>): Promise<JobResult<K>> {
    const running = this.last.then(async () => {
      // Lets Ctrl-C be heard.
      await nextTurn();
      if (this.closed) throw new Error('the render has been stopped');
      const run = await (this.opened ??= openBackend(this.backend));
      const { result, backends, notes } = await run(job as Job, NO_GPU);
      for (const backend of backends) this.backends.add(backend);
      notes.forEach(this.note);
      return result;
    });
    this.last = running.catch(() => undefined);
    return running;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.last;
  }
}
