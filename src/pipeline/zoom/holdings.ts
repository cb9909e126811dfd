import type { Block, Heap } from '../../kernel/backends/heap.js';

/** A block of the heap that a job fills. */
export interface Holding {
  readonly block: Block;
  readonly filled: Promise<void>;
  /** The jobs that read it. */
  readonly readers: Promise<void>[];
}

/** Blocks of a heap by what they hold. One that is dropped is freed once nothing can be using it. */
export class Holdings<Key> {
  private readonly held = new Map<Key, Holding>();

  constructor(private readonly heap: Heap) {}

  get(key: Key): Holding | undefined {
    return this.held.get(key);
  }

  /** Holds a block for each key. `fill` is given them all. */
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

  /** `users` stands for any work on the blocks besides their own `readers`. */
  dropUnless(isWanted: (key: Key) => boolean, users?: Promise<unknown>): void {
    for (const [key, { block, filled, readers }] of this.held) {
      if (isWanted(key)) continue;
      this.held.delete(key);
      // After a failure a thread may still be at work there, so the block is not handed out again.
      Promise.all([filled, users, ...readers]).then(
        () => this.heap.free(block),
        () => undefined,
      );
    }
  }
}
