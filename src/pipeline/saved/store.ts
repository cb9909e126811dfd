/** Saved work, in a folder on the disk. */
import { randomUUID } from 'node:crypto';
import { utimesSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { digestOf, tagOf } from '../../cache/digest.js';
import type { TrialRecord } from '../../engine/runner.js';
import { bytesIn } from '../../engine/samples.js';
import type { Keeping, SavedWork } from '../../engine/saver.js';
import type { NoGpu } from '../../kernel/backends/gpu/device.js';
import { attempt, causeOf, fileFault } from '../../node/file-fault.js';
import { makeFolder } from '../../output/paths.js';
import { productFingerprint } from '../build-digest.js';
import { EntryFolder, entryOf, sizeOf, type Entry } from './entry-folder.js';
import { duplicate, encodeEntry, measureFile, readEntry, writeEntry } from './entry.js';
import { formatBytes, SAVED_FOLDER, type SaveSettings } from './settings.js';

/** How many versions of one file are kept: the latest, and two more for edits that are undone. */
const VERSIONS = 3;
/** Once the folder is this large, the user gets a note about it. */
const NOTEWORTHY_BYTES = 1e9;
/** A digest is cut to this many digits in an entry's name, which a double holds exactly. */
const TAG_DIGITS = 12;
const DAMAGED = 'some saved work is damaged, and is being done again';

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** Marks an entry as just used. */
const touch = (path: string): void => attempt(() => utimesSync(path, new Date(), new Date()));

export class Store implements SavedWork {
  /** Set if the render writes only videos. Its `spare` entries are then removed when it finishes. */
  readonly owner: string | undefined;
  private readonly files: EntryFolder;
  private readonly product = productFingerprint();
  private readonly fresh: boolean;
  private readonly earlier = new Map<string, Entry[]>();
  private readonly writes = new Set<Promise<unknown>>();
  private bytesInFlight = 0;
  private closed = false;
  private toldSize = false;

  /**
   * A GPU's pictures differ a little from the CPU's, so `onGpu` is part of every key. `owner` is plain data
   * that identifies the command, and stays the same when the scene is edited.
   */
  constructor(
    { folder, limitBytes, fresh }: SaveSettings,
    private readonly onGpu: boolean,
    private readonly note: (message: string) => void,
    owner?: unknown,
  ) {
    this.owner = owner === undefined ? undefined : digestOf(owner).slice(0, TAG_DIGITS);
    this.files = new EntryFolder(folder, limitBytes);
    this.fresh = fresh === true;
    for (const entry of this.files.count())
      this.earlier.set(entry.key, [...(this.earlier.get(entry.key) ?? []), entry]);
  }

  keyOf(...keyParts: unknown[]): string {
    return digestOf([this.product, this.onGpu, keyParts]);
  }

  find(key: string): readonly Entry[] {
    return this.fresh ? [] : (this.earlier.get(key) ?? []);
  }

  claim(key: string): boolean {
    const present = this.find(key).length > 0;
    if (present) this.files.claimed.add(key);
    return present;
  }

  /** Keeps an earlier render's samples from eviction, except by work that is worth more. */
  claimByWorth(entry: Entry, worth: number): void {
    this.files.claimed.add(entry.key);
    this.files.samples.set(entry.name, { entry, worth });
  }

  has(entry: Entry): boolean {
    return this.files.has(entry);
  }

  remove(entry: Entry): void {
    this.files.remove(entry);
  }

  /** The most bytes that the disk has room for, or Infinity if the folder cannot be made. */
  roomOnDisk(): number {
    return attempt(() => (makeFolder(this.files.folder), this.files.roomOnDisk())) ?? Infinity;
  }

  async read(entry: Entry, spare = false, into?: ArrayBufferView): Promise<unknown> {
    const path = this.files.pathOf(entry);
    this.files.add(entry, spare);
    try {
      const value = await readEntry(path, [entry.key, ...entry.part].join(), into);
      touch(path);
      return value;
    } catch (error) {
      const fault = fileFault(error);
      if (!fault) this.note(DAMAGED);
      else if (!isMissing(error))
        this.note(`cannot read ${path}: ${fault.cause}. It is done again`);
      this.files.remove(entry, true);
      return undefined;
    }
  }

  /** Restores the file that was saved under `key` to `path`, and says whether an intact one was found. */
  async readFile(key: string, path: string): Promise<boolean> {
    for (const entry of this.closed ? [] : this.find(key)) {
      // The copy is checked, and not the entry, since the entry could be evicted at any time.
      const found = await duplicate(this.files.pathOf(entry), path)
        .then(() => measureFile(path, key))
        .catch(() => undefined);
      if (found?.bytes === entry.bytes && found.checksum === entry.part[1]) {
        this.files.add(entry, false);
        touch(this.files.pathOf(entry));
        return true;
      }
      await rm(path, { force: true });
      if (!found) continue;
      this.note(DAMAGED);
      this.files.remove(entry, true);
    }
    return false;
  }

  put(key: string, value: unknown, keeping: Keeping<Entry> = {}): Promise<Entry | undefined> {
    const { part = [], durable = false, spare, worth } = keeping;
    return this.attempt(() => {
      const chunks = encodeEntry([key, ...part].join(), value);
      const owner = spare ? this.owner : undefined;
      const entry = entryOf({ key, part, owner, bytes: bytesIn(chunks) });
      // A name holds the size, so an earlier value of another size would not be overwritten.
      const outdated = (this.earlier.get(key) ?? []).filter(
        (old) =>
          old.bytes !== entry.bytes && entryOf({ ...old, bytes: entry.bytes }).name === entry.name,
      );
      const replaces = [...(keeping.replaces ?? []), ...outdated];
      return this.write(entry, { spare, replaces, worth }, (path) =>
        writeEntry(path, chunks, durable),
      );
    });
  }

  /**
   * Saves a file that will never change. Files that are saved with the same `place`, a digest, count as
   * versions of one file, of which `VERSIONS` are kept.
   */
  putFile(
    key: string,
    file: string,
    { place, durable }: { readonly place: string; readonly durable: boolean },
  ): Promise<Entry | undefined> {
    const { files } = this;
    const tag = tagOf(place);
    return this.attempt(async () => {
      const { bytes, checksum } = await measureFile(file, key);
      const entry = entryOf({ key, part: [tag, checksum], owner: undefined, bytes });
      const saved = await this.write(entry, {}, (path) => duplicate(file, path, durable));
      const isStale = (old: Entry): boolean =>
        old.part[0] === tag &&
        (old.key === key ? old.name !== entry.name : !files.claimed.has(old.key));
      if (saved) files.removeAll(isStale, VERSIONS - 1);
      return saved;
    });
  }

  /** Removes the temporary entries under these keys, whichever render owns them. */
  drop(keys: ReadonlySet<string>): void {
    if (keys.size === 0) return;
    this.files.removeAll(({ key, owner }) => owner !== undefined && keys.has(key));
  }

  /** Finishes the writes under way. An unfinished render keeps its work even past a lowered limit. */
  async close(finished: boolean): Promise<void> {
    this.closed = true;
    await Promise.all(this.writes);
    if (!finished) return;
    this.files.count();
    if (this.owner) this.files.removeAll(({ owner }) => owner === this.owner);
    this.files.trim();
    this.tellSize();
  }

  /** Runs `save`. A failure gives a note, and does not fail the render. */
  private async attempt(save: () => Promise<Entry | undefined>): Promise<Entry | undefined> {
    if (this.closed) return undefined;
    const started = (async () => save())();
    const write = started.catch((error: unknown) => {
      // `render clean` may take the folder away in the midst of a write.
      if (!isMissing(error)) this.cannotSave(error);
      return undefined;
    });
    this.writes.add(write);
    return write.finally(() => this.writes.delete(write));
  }

  private async write(
    entry: Entry,
    { replaces = [], spare = false, worth }: Keeping<Entry>,
    make: (path: string) => Promise<void>,
  ): Promise<Entry | undefined> {
    const { files } = this;
    try {
      makeFolder(files.folder);
    } catch (error) {
      this.cannotSave(error);
      return undefined;
    }
    const obstacle = files.makeRoom(
      entry.bytes + this.bytesInFlight,
      sizeOf(replaces),
      spare ? 0 : worth,
    );
    // Samples are kept only as far as they fit, and they can stand in for spare work.
    if (obstacle && (worth !== undefined || (spare && files.samples.size > 0))) return undefined;
    if (obstacle === 'disk')
      this.warn(`the disk is too full to save more work in ${files.folder}`, '');
    if (obstacle === 'limit') {
      const problem = `this render's work does not fit in ${formatBytes(files.limitBytes)}`;
      this.warn(problem, '. Raise --cache-size');
    }
    if (obstacle) return undefined;

    const unfinished = `${files.pathOf(entry)}.${randomUUID()}`;
    this.bytesInFlight += entry.bytes;
    try {
      await make(unfinished);
      await rename(unfinished, files.pathOf(entry));
    } catch (error) {
      await rm(unfinished, { force: true });
      throw error;
    } finally {
      this.bytesInFlight -= entry.bytes;
    }
    files.add(entry, spare);
    if (worth !== undefined) this.claimByWorth(entry, worth);
    for (const old of replaces) if (old.name !== entry.name) files.remove(old);
    this.tellSize();
    return entry;
  }

  private tellSize(): void {
    const { folder, usedBytes } = this.files;
    if (this.toldSize || usedBytes <= NOTEWORTHY_BYTES) return;
    this.toldSize = true;
    const cure =
      resolve(folder) === resolve(SAVED_FOLDER) ? 'run "render clean"' : 'delete that folder';
    this.note(
      `saved work in ${folder} has grown to ${formatBytes(usedBytes)}. To remove it, ${cure}`,
    );
  }

  private cannotSave(error: unknown): void {
    this.warn(`cannot save work in ${this.files.folder}: ${causeOf(error)}`, '');
  }

  private warn(problem: string, cure: string): void {
    this.note(`${problem}, so a stop would lose what is rendered from here on${cure}`);
  }
}

/**
 * Saves the trials and choices of --backend auto in the cache. Otherwise a close trial could resume a render
 * on the other back end, where it would find none of its saved work.
 */
export function savedTimings(settings: SaveSettings, note: (message: string) => void): TrialRecord {
  return async <T extends object>(keyParts: unknown, find: () => Promise<T | NoGpu>) => {
    const store = new Store(settings, false, note);
    try {
      const key = store.keyOf('timing', keyParts);
      const [entry] = store.find(key);
      const saved = entry && ((await store.read(entry)) as T | undefined);
      const found = saved ?? (await find());
      if (!saved && !('missing' in found)) await store.put(key, found);
      return found;
    } finally {
      await store.close(false);
    }
  };
}
