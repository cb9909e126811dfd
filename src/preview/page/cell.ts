/** A value whose changes can be watched. */
export class Cell<T> {
  private readonly watchers: (() => void)[] = [];

  constructor(private held: T) {}

  get value(): T {
    return this.held;
  }

  set value(value: T) {
    if (value === this.held) return;
    this.held = value;
    for (const watcher of this.watchers) watcher();
  }

  watch(watcher: () => void): void {
    this.watchers.push(watcher);
  }
}

/** Runs `update` now, and again once after each batch of changes to the cells. */
export function follow(cells: readonly Pick<Cell<unknown>, 'watch'>[], update: () => void): void {
  let queued = false;
  function queue(): void {
    if (queued) return;
    queued = true;
    queueMicrotask(() => {
      queued = false;
      update();
    });
  }
  for (const cell of cells) cell.watch(queue);
  queue();
}
