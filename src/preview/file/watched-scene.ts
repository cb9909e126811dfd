/** A scene file, read again whenever it or a file that it names has changed. */
import { statSync } from 'node:fs';
import { UsageError } from '../../messages/mistakes.js';
import { attempt } from '../../node/file-fault.js';
import { readSceneFile } from '../../node/load.js';
import { isBlank } from './replace.js';
import { namedFiles, versionOf, type Version } from './version.js';

/**
 * Polling follows a path, not a file, so it sees editors that replace the file, links, files that
 * do not exist yet, and network disks, alike on every system.
 */
const POLL_MILLISECONDS = 60;

function stampOf(path: string): string {
  const stats = attempt(() => statSync(path, { bigint: true }));
  return stats ? [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : 'unreadable';
}

export class WatchedScene {
  /** The last version that had no mistake. */
  version: Version | undefined;
  /** What is wrong with the file as it is now. */
  mistakes: string | undefined;
  private stamps = new Map<string, string>();
  private unsettled = false;
  private readonly timer: NodeJS.Timeout;

  /** Throws if the file cannot be read. Mistakes in it are only reported. */
  constructor(
    readonly path: string,
    private readonly onChange: () => void,
  ) {
    readSceneFile(path);
    this.mistakes = this.read();
    this.timer = setInterval(() => this.poll(), POLL_MILLISECONDS);
  }

  /** For a route that cannot do without a scene. */
  get current(): Version {
    if (this.version) return this.version;
    throw new UsageError('The scene has a mistake. Mend it first.');
  }

  /**
   * Reads the scene again if a file has changed. A route calls this once its write `isSaved`, rather than
   * wait for the timer.
   */
  poll(isSaved = false): void {
    const changed = [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp);
    if (!changed && !this.unsettled) return;
    const mistakes = this.read(changed && !isSaved);
    // A file may be empty or absent during a save, so a mistake is reported only if it lasts another poll.
    this.unsettled = mistakes !== undefined && changed;
    if (this.unsettled) return;
    this.mistakes = mistakes;
    this.onChange();
  }

  close(): void {
    clearInterval(this.timer);
  }

  /**
   * Reads the scene, and returns its mistakes, if any. Each file's stamp is taken before the file is read,
   * so that no save is missed.
   */
  private read(isBeingSaved = false): string | undefined {
    const { path } = this;
    this.stamps = new Map([[path, stampOf(path)]]);
    try {
      const text = readSceneFile(path);
      if (isBeingSaved && isBlank(text)) return 'The file is empty.';
      // The files that a base scene names are known only from the last version that could be read.
      const earlier = this.version?.scene.inputs.map((input) => input.path) ?? [];
      for (const named of [...namedFiles(text, path), ...earlier])
        this.stamps.set(named, stampOf(named));
      this.version = versionOf(text, path);
      for (const input of this.version.scene.inputs)
        if (!this.stamps.has(input.path)) this.stamps.set(input.path, stampOf(input.path));
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  }
}
