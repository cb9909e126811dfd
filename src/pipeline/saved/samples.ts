/** Keeps samples among the saved work. */
import {
  bytesIn,
  type KeptPart,
  type SampleEstimate,
  type SampleStore,
} from '../../engine/samples.js';
import type { Entry } from './entry-folder.js';
import { formatBytes } from './settings.js';
import type { Store } from './store.js';

/** Without --keep-samples, a still keeps its samples only if they take no more than this. */
const MOST_UNASKED_BYTES = 1e9;

export class SavedSamples implements SampleStore {
  readonly copies = true;
  /** The entries of each name that has been asked for. */
  private readonly entries = new Map<string, readonly Entry[]>();
  private isOff = false;
  private hasTold = false;

  constructor(
    private readonly store: Store,
    readonly keepsAll: boolean,
    private readonly limitBytes: number,
    private readonly note: (message: string) => void,
  ) {}

  expect(estimates: readonly SampleEstimate[], share: number): void {
    const sizes = new Map(estimates.map(({ name, bytes }) => [name, bytes]));
    // They are claimed first, so that new samples cannot evict those that a later frame needs.
    for (const name of sizes.keys())
      for (const entry of this.entriesOf(name)) this.store.claimByWorth(entry, entry.part.at(-1)!);
    const bytes = [...sizes.values()].reduce((sum, size) => sum + size, 0) / share;
    this.isOff = !this.keepsAll && bytes > MOST_UNASKED_BYTES;
    if (!this.keepsAll || this.hasTold) return;
    this.hasTold = true;
    const room = Math.min(this.limitBytes, this.store.roomOnDisk());
    const need = `the samples take about ${formatBytes(Number(bytes.toPrecision(2)))} of disk`;
    const cure = room < this.limitBytes ? 'Free some space' : 'Raise --cache-size';
    this.note(
      bytes <= room
        ? need
        : `${need}, and there is room for ${formatBytes(room)}, so only the costliest are kept. ${cure} to keep them all`,
    );
  }

  find<T>(name: string): KeptPart<T>[] {
    return this.entriesOf(name).map((entry) => ({
      entry,
      part: entry.part.slice(0, -1),
      seconds: (entry.part.at(-1)! * entry.bytes) / 1e9,
      read: (into) => this.store.read(entry, false, into) as Promise<T | undefined>,
    }));
  }

  /** An entry's last number is its worth: the microseconds that each kilobyte of it took. */
  async put(name: string, part: readonly number[], value: object, seconds: number): Promise<void> {
    if (this.isOff) return;
    const worth = Math.round((1e9 * seconds) / bytesIn(value));
    const keeping = { part: [...part, worth], worth };
    const entry = await this.store.put(this.store.keyOf('samples', name), value, keeping);
    if (entry) this.entries.set(name, [...this.entriesOf(name), entry]);
  }

  remove(_: string, parts: readonly KeptPart<unknown>[]): void {
    for (const part of parts) this.store.remove((part as typeof part & { entry: Entry }).entry);
  }

  /** Those that have not been evicted. */
  private entriesOf(name: string): readonly Entry[] {
    const all = this.entries.get(name) ?? this.store.find(this.store.keyOf('samples', name));
    this.entries.set(name, all);
    return all.filter((entry) => this.store.has(entry));
  }
}
