/** What is worth saving of one frame's work, and when. */
import type { SavePolicy } from '../graph/node.js';
import type { FrameBuffer } from '../jobs/frame-buffer.js';
import type { Interim } from './interim.js';
import type { Entry } from './entry-folder.js';
import type { Keeping, Store } from './store.js';

/** Work that takes less than this is cheaper to do again than to keep. */
const WORTH_SECONDS = 0.5;
/**
 * The same threshold for evictable work, such as bands. They are many and large, and much of their time is
 * spent in the queue.
 */
const SPARE_WORTH_SECONDS = 2;
/** Once work has taken this long, its saves wait for the disk, so that a power cut loses little. */
export const DURABLE_SECONDS = 10;

const now = (): number => performance.now() / 1000;

export class Saver {
  private readonly started = now();
  /** The saved pieces of the frame, which the whole frame will replace. */
  private readonly pieces = new Set<Entry>();

  /**
   * `still` says that the frame is the render's only one. `interim` is given if only videos need the frame.
   */
  constructor(
    readonly store: Store,
    readonly still: boolean,
    private readonly note: (message: string) => void,
    private readonly interim?: Interim,
  ) {}

  /** The seconds since work on the frame began. */
  get age(): number {
    return now() - this.started;
  }

  /** Whether the frame is taking long enough for its pieces to be saved. */
  get slow(): boolean {
    return this.age > WORTH_SECONDS && (this.interim?.slow ?? true);
  }

  /** The frame under `key`: from an earlier render, or else from `render`, and then saved. */
  async frame(
    key: string,
    render: () => Promise<FrameBuffer>,
    onFound: () => void,
  ): Promise<FrameBuffer> {
    this.interim?.keys.add(key);
    const [entry] = this.store.find(key);
    const saved = entry && ((await this.store.read(entry)) as FrameBuffer | undefined);
    if (saved) {
      this.store.found++;
      onFound();
      return saved;
    }
    const rows = await render();
    if (this.interim?.slow ?? true) await this.put(key, rows, { replaces: [...this.pieces] });
    return rows;
  }

  /** A node's result: found, or else computed, and saved if that was slow. */
  async setUp<T>(
    nodeKey: string,
    compute: () => Promise<T>,
    { always = false, spare = false }: SavePolicy = {},
  ): Promise<T> {
    const key = this.store.keyOf(nodeKey);
    const [entry] = this.store.find(key);
    const saved = entry && ((await this.store.read(entry, spare)) as T | undefined);
    if (saved) return saved;
    const started = now();
    const result = await compute();
    const worth = spare ? SPARE_WORTH_SECONDS : WORTH_SECONDS;
    if (always || now() - started > worth) await this.store.put(key, result, { spare });
    return result;
  }

  /**
   * Declares that no later frame needs the evictable result that `setUp` saved for a node. If the render
   * writes only videos, that result is removed once this frame is in a saved segment.
   */
  retire(nodeKey: string): void {
    this.interim?.keys.add(this.store.keyOf(nodeKey));
  }

  readPiece(entry: Entry): Promise<unknown> {
    this.interim?.keys.add(entry.key);
    this.pieces.add(entry);
    return this.store.read(entry);
  }

  async putPiece(key: string, value: unknown, keeping: Keeping): Promise<Entry | undefined> {
    const entry = await this.put(key, value, keeping);
    if (!entry) return undefined;
    for (const old of keeping.replaces ?? []) this.pieces.delete(old);
    this.pieces.add(entry);
    return entry;
  }

  /** Tells the user that a `share` of the frame was found in the cache. `amount` is that share in words. */
  report(share: number, amount: string): void {
    this.store.found += share;
    this.note(`resuming: found ${amount}${this.still ? '' : ' of an unfinished frame'}`);
  }

  private put(key: string, value: unknown, keeping: Keeping): Promise<Entry | undefined> {
    const durable = Boolean(keeping.replaces?.length) && this.age > DURABLE_SECONDS;
    this.interim?.keys.add(key);
    return this.store.put(key, value, { ...keeping, durable, spare: this.interim !== undefined });
  }
}
