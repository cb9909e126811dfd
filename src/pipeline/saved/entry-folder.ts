/** The cache's folder: which entries it holds, and which are evicted when it is full. */
import { readdirSync, rmSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { KEY_DIGITS } from '../../cache/digest.js';

/** A saved file. Every field is in the file's name, so one listing gives the folder's contents and size. */
export interface Entry {
  readonly name: string;
  readonly key: string;
  /** Which part of the key's work it holds, if not the whole. */
  readonly part: readonly number[];
  /** For temporary work, the render that will remove it. */
  readonly owner: string | undefined;
  readonly bytes: number;
}

export function entryOf(fields: Omit<Entry, 'name'>): Entry {
  const { key, part, owner, bytes } = fields;
  return { ...fields, name: `${[key, ...part].join('-')}${owner ? `_${owner}` : ''}.${bytes}` };
}

const NUMBER = '(?:0|[1-9]\\d*)';
const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';
/** An entry that is still being written has a UUID after its name. */
const NAME = new RegExp(
  `^([0-9a-f]{${KEY_DIGITS}})((?:-${NUMBER})*)(?:_([0-9a-f]+))?\\.(${NUMBER})(\\.${UUID})?$`,
);

/** The complete entries in a folder, and the unfinished ones: still being written, or abandoned. */
export function listEntries(folder: string): { whole: Entry[]; unfinished: Entry[] } {
  const [whole, unfinished]: [Entry[], Entry[]] = [[], []];
  for (const name of namesIn(folder)) {
    const [, key, numbers = '', owner, bytes, suffix] = NAME.exec(name) ?? [];
    if (key === undefined) continue;
    const part = numbers.split('-').slice(1).map(Number);
    (suffix ? unfinished : whole).push({ name, key, part, owner, bytes: Number(bytes) });
  }
  return { whole, unfinished };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((file) =>
      file.isFile() ? file.name : [],
    );
  } catch {
    // The first write makes the folder, or reports what is wrong with it.
    return [];
  }
}

/**
 * Deletes an entry's file, and says whether it did. A user's file could be named like an entry, so a file is
 * deleted only if its size is the one in its name, or is 0, as a power cut may leave it.
 */
export function deleteEntry(folder: string, { name, bytes }: Entry): boolean {
  const path = join(folder, name);
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  const isOurs = size === bytes || size === 0 || !name.endsWith(`.${bytes}`);
  if (isOurs) rmSync(path, { force: true });
  return isOurs;
}

export const sizeOf = (entries: readonly Entry[]): number =>
  entries.reduce((sum, { bytes }) => sum + bytes, 0);

/** An unfinished file that has not grown for this long belongs to a render that was killed. */
const ABANDONED_MILLISECONDS = 60_000;
/** Other renders write here too, so the folder is listed again each time this share of the limit is added. */
const RECOUNT_SHARE = 1 / 32;
/** Left free for the render's own output: this much, or this share of a small disk. */
const RESERVE = { bytes: 2e9, share: 0.05 };

export class EntryFolder {
  /** The current render's keys, whose entries are never evicted. */
  readonly claimed = new Set<string>();
  private readonly opened = Date.now();
  private entries = new Map<string, Entry>();
  private used = 0;
  private uncounted = 0;
  /** The current render's entries that may be evicted anyway, oldest first. */
  private readonly spares = new Map<string, Entry>();
  /** The current render's kept samples, each with its worth. */
  readonly samples = new Map<string, { entry: Entry; worth: number }>();
  /** Earlier renders' entries, with the least recently used last. */
  private idle: Entry[] | undefined;

  constructor(
    readonly folder: string,
    readonly limitBytes: number,
  ) {}

  get usedBytes(): number {
    return this.used;
  }

  pathOf({ name }: Entry): string {
    return join(this.folder, name);
  }

  has({ name }: Entry): boolean {
    return this.entries.has(name);
  }

  /** Lists the folder afresh. */
  count(): Entry[] {
    const { whole, unfinished } = listEntries(this.folder);
    for (const entry of unfinished)
      if (Date.now() - this.lastUsed(entry) > ABANDONED_MILLISECONDS) this.remove(entry);
    this.entries = new Map(whole.map((entry) => [entry.name, entry]));
    [this.used, this.uncounted] = [sizeOf(whole), 0];
    return whole;
  }

  add(entry: Entry, spare: boolean): void {
    if (spare) this.spares.set(entry.name, entry);
    else this.claimed.add(entry.key);
    if (this.entries.has(entry.name)) return;
    this.entries.set(entry.name, entry);
    this.used += entry.bytes;
    this.uncounted += entry.bytes;
  }

  /** A damaged entry was found by its key, so it is known to be ours, and is deleted whatever its size. */
  remove(entry: Entry, isDamaged = false): void {
    this.spares.delete(entry.name);
    this.samples.delete(entry.name);
    try {
      if (isDamaged) rmSync(this.pathOf(entry), { force: true });
      else deleteEntry(this.folder, entry);
    } catch {
      // An entry that cannot be deleted stays counted, so the limit still holds.
      return;
    }
    if (this.entries.delete(entry.name)) this.used -= entry.bytes;
  }

  /** Removes the entries that are `chosen`, except for the `kept` most recently used. */
  removeAll(chosen: (entry: Entry) => boolean, kept = 0): void {
    const entries = [...this.entries.values()].filter(chosen);
    for (const entry of kept > 0 ? this.newestFirst(entries).slice(kept) : entries)
      this.remove(entry);
  }

  /** The most bytes that the disk lets the folder hold. */
  roomOnDisk(): number {
    const { bavail, blocks, bsize } = statfsSync(this.folder);
    const reserve = Math.min(RESERVE.bytes, RESERVE.share * blocks * bsize);
    // Some network disks report no size at all.
    return blocks > 0 ? this.used + bavail * bsize - reserve : Infinity;
  }

  /**
   * Evicts entries until `bytes` more fit, or else names the obstacle. `freed` bytes are about to be removed.
   * Kept samples are evicted last, and only for what has more `worth`.
   */
  makeRoom(bytes: number, freed: number, worth = Infinity): 'limit' | 'disk' | undefined {
    if (this.uncounted > this.limitBytes * RECOUNT_SHARE) this.count();
    if (bytes - freed > this.limitBytes) return 'limit';
    const onDisk = this.roomOnDisk();
    while (this.used + bytes - freed > Math.min(this.limitBytes, onDisk)) {
      const victim =
        this.nextIdle() ?? this.spares.values().next().value ?? this.cheapestBelow(worth);
      if (!victim) return onDisk < this.limitBytes ? 'disk' : 'limit';
      this.remove(victim);
    }
    return undefined;
  }

  /** Evicts the least recently used entries, even claimed ones, until the last count is within the limit. */
  trim(): void {
    if (this.used <= this.limitBytes) return;
    for (const entry of this.newestFirst([...this.entries.values()]).reverse())
      if (this.used > this.limitBytes) this.remove(entry);
  }

  /**
   * The next entry to evict. One that was used since this render began is kept, as another render may need
   * it.
   */
  private nextIdle(): Entry | undefined {
    this.idle ??= this.newestFirst([...this.entries.values()]);
    for (let entry = this.idle.pop(); entry; entry = this.idle.pop())
      if (!this.claimed.has(entry.key) && this.lastUsed(entry) < this.opened) return entry;
    return undefined;
  }

  private cheapestBelow(most: number): Entry | undefined {
    let cheapest: { entry?: Entry; worth: number } = { worth: most };
    for (const sample of this.samples.values())
      if (sample.worth < cheapest.worth) cheapest = sample;
    return cheapest.entry;
  }

  private newestFirst(entries: readonly Entry[]): Entry[] {
    return entries
      .map((entry) => ({ entry, time: this.lastUsed(entry) }))
      .sort((a, b) => b.time - a.time)
      .map(({ entry }) => entry);
  }

  private lastUsed(entry: Entry): number {
    try {
      return statSync(this.pathOf(entry)).mtimeMs;
    } catch {
      return 0;
    }
  }
}
