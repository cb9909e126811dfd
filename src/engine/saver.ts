/** What is worth saving of one frame's work, and when. */
import type { Size } from '../numeric/size.js';
import { now } from '../runtime/runtime.js';

/** A saved value. Its `part` says which part of the key's work it holds, if not the whole. */
export interface SavedEntry {
  readonly key: string;
  readonly part: readonly number[];
}

export interface Keeping<Entry = SavedEntry> {
  readonly part?: readonly number[];
  /** Entries that this one makes needless. They are removed only after it is in place. */
  readonly replaces?: readonly Entry[];
  /** Waits for the disk, so that a power cut cannot lose both this entry and those that it replaces. */
  readonly durable?: boolean;
  /** When room is short, the entry may be evicted for later work of the same render. */
  readonly spare?: boolean;
  /** For kept samples, which give way to samples of more worth, and to all other work that is not spare. */
  readonly worth?: number;
}

/** Saved work, as one render sees it. No fault of the disk fails the render: the work is done again. */
export interface SavedWork {
  /** `keyParts` is plain data: everything that determines the work, besides Orbitreel's own version. */
  keyOf(...keyParts: unknown[]): string;
  /** What earlier renders left under `key`. */
  find(key: string): readonly SavedEntry[];
  /** Keeps `key`'s entries from eviction, and says whether there are any. */
  claim(key: string): boolean;
  /** The value that was put, or undefined if the entry is damaged or gone. */
  read(entry: SavedEntry, spare?: boolean): Promise<unknown>;
  /** The value's arrays must not change until this resolves. Gives the entry, if it was saved. */
  put(key: string, value: unknown, keeping?: Keeping): Promise<SavedEntry | undefined>;
}

/**
 * Work that takes less than `usual` is cheaper to do again than to keep. Spare results are many and large,
 * and much of their time is spent in the queue.
 */
const WORTH_SECONDS = { usual: 0.5, spare: 2 };
/** Once work has taken this long, its saves wait for the disk, so that a power cut loses little. */
export const DURABLE_SECONDS = 10;
/**
 * Raw frames are large, so none is saved until its segment has taken one second for every this many pixels in
 * a frame: 9.2 s at 720p. Stopping the render loses the frames before that.
 */
const PIXELS_A_SECOND = 1e5;
const LONGEST_WAIT_SECONDS = 15;

/** The work behind one segment of a video, which is kept only until the segment itself is saved. */
export class Interim {
  /** The keys of the work that is no longer needed once the segment is saved. */
  readonly keys = new Set<string>();
  private readonly started = now();

  constructor(private readonly size: Size) {}

  /** The seconds since work on the segment's first frame began. */
  get age(): number {
    return now() - this.started;
  }

  /** Whether the segment is taking long enough for its pixels to be saved. */
  get slow(): boolean {
    const { width, height } = this.size;
    const seconds = (width * height) / PIXELS_A_SECOND;
    return this.age > Math.max(1, Math.min(LONGEST_WAIT_SECONDS, seconds));
  }
}

/** The unfinished work of a node: finished parts of it, or its state so far. */
export interface Checkpoints {
  /** What was saved, with the highest `part` first. Damaged entries are left out. */
  found<T>(accepts?: (part: readonly number[]) => boolean): AsyncGenerator<[T, SavedEntry]>;
  put(value: unknown, part: number[], replaces?: SavedEntry): Promise<SavedEntry | undefined>;
  /** Tells the user that a `share` of the frame was found. `amount` is that share in words. */
  report(share: number, amount: string): void;
  /** The seconds since work on the frame began. */
  age(): number;
  /** Whether the frame is taking long enough for its finished parts to be saved. */
  isSlow(): boolean;
}

export interface SaveListener {
  /** So many more frames, with a fraction, were found in saved work. */
  readonly found?: (frames: number) => void;
  readonly note?: (message: string) => void;
}

export class Saver {
  private readonly started = now();
  /** The checkpoints of the frame, which the whole frame will replace. */
  private readonly pieces = new Set<SavedEntry>();

  /** `isStill` says that the frame is the render's only one. `interim` is given if only videos need the frame. */
  constructor(
    private readonly store: SavedWork,
    private readonly isStill: boolean,
    private readonly listener: SaveListener,
    private readonly interim?: Interim,
  ) {}

  /** A whole frame: from an earlier render, or else from `render`, and then saved. */
  async frame<T>(nodeKey: string, render: () => Promise<T>): Promise<T> {
    const { store, interim } = this;
    const key = store.keyOf(nodeKey);
    interim?.keys.add(key);
    const [entry] = store.find(key);
    const saved = entry && ((await store.read(entry)) as T | undefined);
    if (saved) {
      this.listener.found?.(1);
      return saved;
    }
    const frame = await render();
    if (interim?.slow ?? true) await this.put(key, frame, { replaces: [...this.pieces] });
    return frame;
  }

  /** A result that frames are made from: found, or else computed, and saved if that was slow. */
  async input<T>(
    nodeKey: string,
    compute: () => Promise<T>,
    { always = false, spare = false },
  ): Promise<T> {
    const key = this.store.keyOf(nodeKey);
    const [entry] = this.store.find(key);
    const saved = entry && ((await this.store.read(entry, spare)) as T | undefined);
    if (saved) return saved;
    const started = now();
    const result = await compute();
    const worth = WORTH_SECONDS[spare ? 'spare' : 'usual'];
    if (always || now() - started > worth) await this.store.put(key, result, { spare });
    return result;
  }

  /** No later frame needs this spare input. So it is removed once this frame is in a video's saved segment. */
  retire(nodeKey: string): void {
    this.interim?.keys.add(this.store.keyOf(nodeKey));
  }

  checkpoints(identity: unknown): Checkpoints {
    const { store, interim, pieces } = this;
    const key = store.keyOf('checkpoint', identity);
    const age = (): number => now() - this.started;
    return {
      async *found<T>(accepts: (part: readonly number[]) => boolean = () => true) {
        const entries = store.find(key).filter(({ part }) => accepts(part));
        for (const entry of entries.sort((a, b) => b.part[0]! - a.part[0]!)) {
          interim?.keys.add(key);
          pieces.add(entry);
          const value = (await store.read(entry)) as T | undefined;
          if (value) yield [value, entry];
        }
      },
      put: async (value, part, replaces) => {
        const entry = await this.put(key, value, { part, replaces: replaces ? [replaces] : [] });
        if (entry && replaces) pieces.delete(replaces);
        if (entry) pieces.add(entry);
        return entry;
      },
      report: (share, amount) => {
        this.listener.found?.(share);
        this.listener.note?.(
          `resuming: found ${amount}${this.isStill ? '' : ' of an unfinished frame'}`,
        );
      },
      age,
      isSlow: () => age() > WORTH_SECONDS.usual && (interim?.slow ?? true),
    };
  }

  private put(key: string, value: unknown, keeping: Keeping): Promise<SavedEntry | undefined> {
    const durable = Boolean(keeping.replaces?.length) && now() - this.started > DURABLE_SECONDS;
    this.interim?.keys.add(key);
    return this.store.put(key, value, { ...keeping, durable, spare: this.interim !== undefined });
  }
}
