/** Writes a print's bands to its files, within the room that their disks have. */
import { statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { numberedRows, printOf, type Printing } from '../clip/prints.js';
import { spills } from '../engine/bands.js';
import type { Listener } from '../engine/evaluator.js';
import type { Runner } from '../engine/runner.js';
import { bytesIn, type SampleStore } from '../engine/samples.js';
import type { SavedWork } from '../engine/saver.js';
import { bytesPerPixelOf, discardBuffer, lightFor } from '../image/frame-buffer.js';
import { UsageError } from '../messages/mistakes.js';
import { attempt, cannotWrite } from '../node/file-fault.js';
import { ScratchFile } from '../output/scratch-file.js';
import type { Sink } from '../output/sink.js';
import { Staging } from '../output/staging.js';
import { formatBytes } from './saved/settings.js';

/** Refuses files that their disks have no room for. Gives the least room that is left on any of those. */
function checkDisks(needs: readonly { path: string; bytes: number }[]): number {
  const diskOf = (path: string): number => statSync(dirname(path)).dev;
  const spare = needs.map(({ path }) => {
    const disk = attempt(() => statfsSync(dirname(path)));
    // Some network disks report no size.
    const free = disk?.blocks ? disk.bavail * disk.bsize : Infinity;
    const needed = needs.reduce(
      (sum, other) => sum + (diskOf(other.path) === diskOf(path) ? other.bytes : 0),
      0,
    );
    if (needed <= free) return free - needed;
    throw new UsageError(
      `cannot write ${path}: making it takes up to ${formatBytes(needed)} of its disk, which has ` +
        `${formatBytes(free)} free. Make room, write it to another disk, or lower the size.`,
    );
  });
  return Math.min(...spare);
}

/** Says whether a value may be saved, and counts it. Saved work must not crowd out the print itself. */
type Allowance = (value: unknown) => boolean;

function allowanceOf(room: number, note: (message: string) => void): Allowance {
  return (value) => {
    if ((room -= bytesIn(value)) >= 0) return true;
    note(
      'the disk is too full to save more work, so a stop would lose what is rendered from here on',
    );
    return false;
  };
}

const samplesWithin = (samples: SampleStore, allows: Allowance): SampleStore => ({
  keepsAll: samples.keepsAll,
  copies: samples.copies,
  expect: samples.expect.bind(samples),
  find: samples.find.bind(samples),
  remove: samples.remove.bind(samples),
  put: (name, part, value, seconds) =>
    allows(value) ? samples.put(name, part, value, seconds) : Promise.resolve(),
});

function savedWithin(store: SavedWork, allows: Allowance): SavedWork {
  // What replaces earlier entries takes their room.
  const put: SavedWork['put'] = (key, value, keeping) =>
    allows(keeping?.replaces?.length ? undefined : value)
      ? store.put(key, value, keeping)
      : Promise.resolve(undefined);
  return {
    keyOf: store.keyOf.bind(store),
    find: store.find.bind(store),
    claim: store.claim.bind(store),
    read: store.read.bind(store),
    put,
  };
}

/** Streams a render's frames to its sinks, all of which take rows. */
export class PrintRun {
  private staging: Promise<Staging> | undefined;
  private spill: ScratchFile | undefined;

  constructor(
    private readonly sinks: readonly Sink[],
    private readonly paths: readonly string[],
  ) {}

  async write(
    sequence: Printing,
    runner: Runner,
    listener: Required<Listener>,
    store?: SavedWork,
  ): Promise<void> {
    const { sinks, paths } = this;
    const [path = ''] = paths;
    const { width, height } = sequence.size;
    const spillBytes = spills(printOf(sequence, sequence.frame(0)))
      ? width * height * bytesPerPixelOf(lightFor(sequence.formats))
      : 0;
    const room = checkDisks([
      ...sinks.map(({ rows }, n) => ({ path: paths[n]!, bytes: rows!.diskBytes })),
      { path, bytes: spillBytes },
    ]);
    const staging = await (this.staging = Staging.beside(path));
    const spill = (this.spill = new ScratchFile(staging.pathFor('light'), (cause) =>
      cannotWrite(path, cause),
    ));
    const allows = allowanceOf(room, listener.note);
    const saved = store && savedWithin(store, allows);
    const samples = sequence.samples && samplesWithin(sequence.samples, allows);
    let done = 0;
    const progress = (frames: number, detail?: string): void =>
      listener.progress((done = frames), detail);
    const onWhole = (): void => progress(done, 'writing the file');
    const stream = numberedRows(
      { ...sequence, samples },
      runner,
      { ...listener, progress },
      spill,
      saved,
    );
    for await (const [number, tile, rows] of stream) {
      await Promise.all(sinks.map((sink) => sink.rows!.write(rows, tile, number, onWhole)));
      discardBuffer(rows);
    }
  }

  /** Removes the spill, however the run has ended. */
  async close(): Promise<void> {
    const staging = await this.staging?.catch(() => undefined);
    await this.spill?.close();
    await staging?.discard();
  }
}
