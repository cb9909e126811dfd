import type { Block, Heap } from '../../kernel/backends/heap.js';

/** A block of the heap that a job fills. */
export interface Holding {
  readonly block: Block;
  readonly filled: Promise<void>;
  /** The jobs that read it. */
  readonly readers: Promise<void>[];
}

/** Heap blocks, keyed by their contents. A dropped block is freed once no job can be using it. */
export class Holdings<Key> {
  private readonly held = new Map<Key, Holding>();

  constructor(private readonly heap: Heap) {}

  get(key: Key): Holding | undefined {
    return this.held.get(key);
  }

  /** Allocates a block for each key, and passes all the blocks to `fill`. */
  add(
    keys: readonly Key[],
    bytesOf: (key: Key) => number,
    fill: (blocks: Block[]) => Promise<void>,
  ): Promise<void> {
    const blocks = keys.map((key) => this.heap.allocate(bytesOf(key)));
    const filled = fill(blocks);
    // A failure is raised by the first frame that needs the block.
    filled.catch(() => undefined);
    keys.forEach((key, n) => this.held.set(key, { block: blocks[n]!, filled, readers: [] }));
    return filled;
  }

  /** Drops the unwanted blocks. Each is freed after its `readers` and the other work in `users` have ended. */
  dropUnless(isWanted: (key: Key) => boolean, users?: Promise<unknown>): void {
    for (const [key, { block, filled, readers }] of this.held) {
      if (isWanted(key)) continue;
      this.held.delete(key);
      // After a failure a thread may still be using the block, so it is never reused.
      Promise.all([filled, users, ...readers]).then(
        () => this.heap.free(block),
        () => undefined,
      );
    }
  }
}
