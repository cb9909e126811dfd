/** Limits on how much work runs at once. */

/**
 * Starts `work` on up to `ahead()` items at once, and yields the results in order. Nothing more starts
 * while the consumer is busy, so a slow consumer does not make memory grow. After the first `ahead()`
 * items, the rest start in groups of `together`.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item>,
  ahead: () => number,
  work: (item: Item) => Promise<Result>,
  together = 1,
): AsyncGenerator<[Item, Result]> {
  const pending: Promise<[Item, Result]>[] = [];
  for (const item of items) {
    const started = work(item).then((result): [Item, Result] => [item, result]);
    // A failure is raised in its turn; until then it must not count as unhandled.
    started.catch(() => undefined);
    pending.push(started);
    if (pending.length < ahead()) continue;
    while (pending.length > Math.max(0, ahead() - together)) yield await pending.shift()!;
  }
  while (pending.length > 0) yield await pending.shift()!;
}

/** The work that has passed a gate and not yet ended. */
interface Load {
  count: number;
  bytes: number;
}

/** Lets work start in the order in which it came, while there is room. There is always room for one. */
export class Gate {
  private readonly load: Load = { count: 0, bytes: 0 };
  private readonly waiting: { bytes: number; admit: () => void }[] = [];

  /** `bytes` is what the next piece of work needs. By default, one piece runs at a time. */
  constructor(private readonly hasRoom: (load: Load, bytes: number) => boolean = () => false) {}

  /** Waits for room, and gives the function that frees that room again. */
  async enter(bytes = 0): Promise<() => void> {
    await new Promise<void>((admit) => {
      this.waiting.push({ bytes, admit });
      this.admitAll();
    });
    return () => {
      this.load.count--;
      this.load.bytes -= bytes;
      this.admitAll();
    };
  }

  async run<T>(work: () => Promise<T>, bytes = 0): Promise<T> {
    const leave = await this.enter(bytes);
    try {
      return await work();
    } finally {
      leave();
    }
  }

  private admitAll(): void {
    const { load, waiting } = this;
    while (waiting[0] && (load.count === 0 || this.hasRoom(load, waiting[0].bytes))) {
      const { bytes, admit } = waiting.shift()!;
      load.count++;
      load.bytes += bytes;
      admit();
    }
  }
}

/**
 * Runs `work` on up to `width()` items at a time, and gives the results in order. An item is taken only when
 * it can start, and none is taken after a failure.
 */
export async function mapAtOnce<Item, Result>(
  items: Iterable<Item>,
  width: () => number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const gate = new Gate(({ count }) => count < width());
  const results: Promise<Result>[] = [];
  const failures: unknown[] = [];
  let leave = await gate.enter();
  for (const item of items) {
    const result = work(item);
    results.push(result);
    void result.catch((error: unknown) => failures.push(error)).finally(leave);
    leave = await gate.enter();
    if (failures.length > 0) throw failures[0];
  }
  return Promise.all(results);
}
