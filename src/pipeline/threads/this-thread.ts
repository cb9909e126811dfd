import { setImmediate as nextTurn } from 'node:timers/promises';
import { alreadyFound, type Gpu, type NoGpu } from '../../kernel/backends/gpu/device.js';
import { NO_GPU, type BackendChoice } from '../backends/choice.js';
import { Dispatcher } from '../backends/dispatcher.js';
import { openBackend, type Outcome } from '../backends/open-backend.js';
import type { Job } from '../jobs/job.js';

/** Runs jobs on the calling thread. A running job cannot be stopped, so they must all be short. */
export class ThisThread extends Dispatcher {
  private opened: ReturnType<typeof openBackend> | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private closed = false;

  /** `found` is what the search for a GPU found, if there was one. */
  constructor(
    private readonly choice: BackendChoice,
    note: (message: string) => void,
    found: Gpu | NoGpu | undefined = choice === 'auto' ? NO_GPU : undefined,
  ) {
    super(1, choice, note, Promise.resolve(found && alreadyFound(found)));
  }

  /** Jobs share one arena, so each waits for the one before. */
  protected onCpu(job: Job): Promise<Outcome> {
    const running = this.last.then(async () => {
      // Yields to the event loop, so that Ctrl-C is handled.
      await nextTurn();
      if (this.closed) throw new Error('the render has been stopped');
      return (await (this.opened ??= openBackend(this.choice)))(job);
    });
    this.last = running.catch(() => undefined);
    return running;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.last;
  }
}
