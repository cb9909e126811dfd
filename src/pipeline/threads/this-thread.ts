import { setImmediate as nextTurn } from 'node:timers/promises';
import { Gate } from '../../engine/concurrency.js';
import type { Job } from '../../engine/job.js';
import { alreadyFound, type Gpu, type NoGpu } from '../../kernel/backends/gpu/device.js';
import type { BackendChoice } from '../../runners/choice.js';
import { Dispatcher, type Outcome } from '../../runners/dispatcher.js';
import { NO_GPU } from '../backends/choice.js';
import { openBackend } from '../backends/open-backend.js';

/** Runs jobs on the calling thread. A running job cannot be stopped, so they must all be short. */
export class ThisThread extends Dispatcher {
  private opened: ReturnType<typeof openBackend> | undefined;
  private readonly turn = new Gate();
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
    return this.turn.run(async () => {
      // Yields to the event loop, so that Ctrl-C is handled.
      await nextTurn();
      if (this.closed) throw new Error('the render has been stopped');
      return (await (this.opened ??= openBackend(this.choice)))(job);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    (await this.turn.enter())();
  }
}
