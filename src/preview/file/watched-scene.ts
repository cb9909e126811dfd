/** A scene file, read again whenever it or a file that it names has changed. */
import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { scaled } from '../../numeric/size.js';
import { parseScene } from '../../scene/load.js';
import type { Scene } from '../../scene/scene.js';
import { readSceneFile } from '../../scene/yaml/scene-file.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import { keyframeTimes, namedFiles } from './outline.js';

/** A version of the scene that has no mistake. */
export interface Version {
  readonly revision: string;
  readonly scene: Scene;
  /** The scene at the size of the page's picture. */
  readonly shown: Scene;
  readonly keyframes: readonly number[];
}

/**
 * Polling follows a path, not a file, so it sees editors that replace the file, links, files that
 * do not exist yet, and network disks, alike on every system.
 */
const POLL_MILLISECONDS = 60;
/** A larger scene is shown at a half, a third or less of its size. */
const SHOWN_PIXELS = 1920 * 1200;

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
    return [ino, size, mtimeNs, ctimeNs].join();
  } catch {
    return 'unreadable';
  }
}

function versionOf(text: string, file: string): Version {
  const scene = parseScene(text, { file });
  const divisor = Math.ceil(Math.sqrt((scene.size.width * scene.size.height) / SHOWN_PIXELS));
  const { width, height } = scaled(scene.size, 1 / divisor);
  const overrides = { size: `${width}x${height}` };
  const shown = divisor === 1 ? scene : parseScene(text, { file, overrides });
  return { revision: randomUUID(), scene, shown, keyframes: keyframeTimes(scene) };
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

  /** Reads the scene again if a file has changed. A route that has written one need not wait. */
  poll(): void {
    const changed = [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp);
    if (!changed && !this.unsettled) return;
    const mistakes = this.read();
    // A file may be empty or absent in the midst of a save, so a mistake must last to be told.
    this.unsettled = mistakes !== undefined && changed;
    if (this.unsettled) return;
    this.mistakes = mistakes;
    this.onChange();
  }

  close(): void {
    clearInterval(this.timer);
  }

  /** Gives the mistakes. Each file is stamped before it is read, so that no save falls between. */
  private read(): string | undefined {
    const { path } = this;
    this.stamps = new Map([[path, stampOf(path)]]);
    try {
      const text = readSceneFile(path);
      for (const named of namedFiles(text, path)) this.stamps.set(named, stampOf(named));
      this.version = versionOf(text, path);
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  }
}
