/** Keeps a page's work in step with its state, with no queue of stale requests. */
import { effect } from '@preact/signals';

/** `answered` says that the task has shown something, and may now give way to the next. */
type Task = (signal: AbortSignal, answered: () => void) => Promise<void>;

/**
 * Runs only the latest of a series of tasks, so there is never a queue. A task that has shown nothing yet
 * gets a grace period, or else a steady drag would cancel every picture before it arrived.
 */
export class Latest {
  private current: AbortController | undefined;
  private next: Task | undefined;
  private sheltered = false;

  constructor(private readonly onFailure: (error: Error) => void = () => undefined) {}

  run(task: Task, shelterMilliseconds = 0): void {
    const start: Task = (signal, answered) => {
      setTimeout(answered, shelterMilliseconds);
      return task(signal, answered);
    };
    if (this.sheltered) this.next = start;
    else this.start(start);
  }

  cancel(): void {
    this.current?.abort();
    [this.current, this.next, this.sheltered] = [undefined, undefined, false];
  }

  private start(task: Task): void {
    this.cancel();
    const controller = (this.current = new AbortController());
    this.sheltered = true;
    const answered = (): void => {
      if (this.current !== controller) return;
      this.sheltered = false;
      if (this.next) this.start(this.next);
    };
    void task(controller.signal, answered)
      .catch((error: unknown) => {
        if (!controller.signal.aborted) this.onFailure(error as Error);
      })
      .finally(answered);
  }
}

/**
 * Calls `act` with what `read` gives, now and whenever a signal that it read changes. Changes that come together
 * call it once. Returns the function that ends this.
 */
export function follow<T>(read: () => T, act: (value: T) => void): () => void {
  let queued: { value: T } | undefined;
  const stop = effect(() => {
    if (!queued)
      queueMicrotask(() => {
        const due = queued;
        queued = undefined;
        if (due) act(due.value);
      });
    queued = { value: read() };
  });
  return () => {
    queued = undefined;
    stop();
  };
}
