/** Saved work, as one render sees it. No fault of the disk fails the render: the work is done again. */
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { rename, rm, utimes } from 'node:fs/promises';
import { bytesIn, encodeEntry, readEntry, writeEntry } from './entry.js';
import { digestOf, productFingerprint } from './keys.js';
import { formatBytes, type SaveSettings } from './settings.js';
import { entryOf, Shelf, sizeOf, type Entry } from './shelf.js';

export interface Keeping {
  readonly part?: readonly number[];
  /** Entries that this one makes needless. They go only once it is in place. */
  readonly replaces?: readonly Entry[];
  /** Waits for the disk, so that a power cut cannot take both it and what it replaces. */
  readonly durable?: boolean;
  /** Gives way to the same render's later work, when room is short. */
  readonly spare?: boolean;
}

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** A GPU's pictures differ a little from the CPU's, so a key's last digit keeps the two apart. */
const marked = (key: string, onGpu: boolean): string => key.slice(0, -1) + (onGpu ? '1' : '0');

export class Store {
  /** How much of the render was found, in frames with a fraction. */
  found = 0;
  private readonly shelf: Shelf;
  private readonly product = productFingerprint();
  private readonly beganOnGpu: boolean;
  private readonly earlier = new Map<string, Entry[]>();
  private readonly writes = new Set<Promise<unknown>>();
  private bytesInFlight = 0;
  private closed = false;

  /** `onGpu` says whether a GPU may have done any of the work so far. One can join a farm late. */
  constructor(
    { folder, limitBytes, fresh }: SaveSettings,
    private readonly onGpu: () => boolean,
    private readonly note: (message: string) => void,
  ) {
    this.shelf = new Shelf(folder, limitBytes);
    this.beganOnGpu = onGpu();
    const entries = this.shelf.count();
    for (const entry of fresh ? [] : entries)
      this.earlier.set(entry.key, [...this.find(entry.key), entry]);
  }

  /** `causes` is plain data: all that determines the work, besides the product itself. */
  keyOf(...causes: unknown[]): string {
    return marked(digestOf([this.product, causes]), this.beganOnGpu);
  }

  /** What earlier renders left under `key`. */
  find(key: string): readonly Entry[] {
    return this.earlier.get(key) ?? [];
  }

  /** Keeps `key`'s entries from eviction, and says whether there are any. */
  claim(key: string): boolean {
    const present = this.earlier.has(key);
    if (present) this.shelf.claimed.add(key);
    return present;
  }

  /** The value that was put, or undefined if the entry is damaged or gone. */
  async read(entry: Entry, spare = false): Promise<unknown> {
    const path = this.shelf.pathOf(entry);
    this.shelf.add(entry, spare);
    try {
      const value = await readEntry(path, [entry.key, ...entry.part].join());
      await utimes(path, new Date(), new Date()).catch(() => undefined);
      return value;
    } catch (error) {
      if (!isMissing(error)) this.note('some saved work is damaged, and is being done again');
      this.shelf.remove(entry);
      return undefined;
    }
  }

  /** The value's arrays must not change until this resolves. Gives the entry, if it was saved. */
  async put(key: string, value: unknown, keeping: Keeping = {}): Promise<Entry | undefined> {
    if (this.closed) return undefined;
    const write = this.write(marked(key, this.onGpu()), value, keeping).catch((error: unknown) => {
      // `render clean` may take the folder away in the midst of a write.
      if (isMissing(error)) return undefined;
      const [reason] = (error as Error).message.replace(/^E[A-Z]+: /, '').split(',');
      this.warn(`cannot save work in ${this.shelf.folder} (${reason!})`, '');
      return undefined;
    });
    this.writes.add(write);
    return write.finally(() => this.writes.delete(write));
  }

  /** Finishes the writes under way. An unfinished render keeps its work even past a lowered limit. */
  async close(finished: boolean): Promise<void> {
    this.closed = true;
    await Promise.all(this.writes);
    if (finished) this.shelf.trim();
  }

  private async write(key: string, value: unknown, keeping: Keeping): Promise<Entry | undefined> {
    const { shelf } = this;
    const { part = [], replaces = [], durable = false, spare = false } = keeping;
    const chunks = encodeEntry([key, ...part].join(), value);
    const entry = entryOf(key, part, bytesIn(chunks));
    mkdirSync(shelf.folder, { recursive: true });
    const obstacle = shelf.makeRoom(entry.bytes + this.bytesInFlight, sizeOf(replaces));
    if (obstacle === 'disk') this.warn('the disk is too full to save more work', '');
    if (obstacle === 'limit') {
      const problem = `this render's work does not fit in ${formatBytes(shelf.limitBytes)}`;
      this.warn(problem, '. Raise --cache-size');
    }
    if (obstacle) return undefined;

    const unfinished = `${shelf.pathOf(entry)}.${randomUUID()}`;
    this.bytesInFlight += entry.bytes;
    try {
      await writeEntry(unfinished, chunks, durable);
      await rename(unfinished, shelf.pathOf(entry));
    } catch (error) {
      await rm(unfinished, { force: true });
      throw error;
    } finally {
      this.bytesInFlight -= entry.bytes;
    }
    shelf.add(entry, spare);
    for (const old of replaces) if (old.name !== entry.name) shelf.remove(old);
    return entry;
  }

  private warn(problem: string, cure: string): void {
    this.note(`${problem}, so a stop would lose what is rendered from here on${cure}`);
  }
}
