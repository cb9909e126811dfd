/** Where an output is built, and the removal of what killed renders left there. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../messages/mistakes.js';
import { attempt, cannotWrite, causeOf } from '../node/file-fault.js';
import { destination, makeFolder } from './paths.js';
import { publish, type Publishing } from './publish.js';

/** An error whose message already names the output and the cause. */
export class WriteError extends Error {}

/** Marks a folder whose finished files could not be moved out, so that nothing removes it. */
const KEPT = 'finished';

/**
 * A hidden folder beside an output, where files stay until they are whole. It is on the same disk,
 * so moving one into place is atomic.
 */
export class Staging {
  private published: Promise<string[]> | undefined;
  private isDiscarded = false;

  private constructor(readonly folder: string) {}

  static async beside(path: string): Promise<Staging> {
    try {
      makeFolder(dirname(path));
      const earlier = await stat(path).catch((error: unknown) => {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      });
      if (earlier?.isDirectory()) throw new Error('a folder has that name. Choose another name.');
      const prefix = `${localPrefix()}${process.pid}-`;
      return new Staging(await mkdtemp(join(destination(dirname(path)), prefix)));
    } catch (error) {
      throw new UsageError(cannotWrite(path, error));
    }
  }

  /** The absolute path at which to build `path`. */
  pathFor(path: string): string {
    return join(this.folder, basename(path));
  }

  /** Moves finished files into place, and returns the names that they got. */
  publish(paths: readonly string[], plan: Publishing): Promise<string[]> {
    if (this.isDiscarded) return Promise.reject(new Error('the render was stopped'));
    return (this.published = this.moveOut(paths, plan));
  }

  /**
   * Removes unfinished files. If publishing has begun, the files are finished, so this waits for it instead.
   */
  async discard(): Promise<void> {
    this.isDiscarded = true;
    await (this.published ? this.published.catch(() => undefined) : this.remove());
  }

  private async moveOut(paths: readonly string[], plan: Publishing): Promise<string[]> {
    try {
      const names = await publish(paths, (path) => this.pathFor(path), plan);
      // The render has succeeded, even if a file that was copied out is still held.
      await this.remove().catch(() => undefined);
      return names;
    } catch (cause) {
      const left = paths.find((path) => existsSync(this.pathFor(path)));
      if (left === undefined) throw cause;
      await writeFile(this.pathFor(KEPT), '').catch(() => undefined);
      throw new WriteError(
        `cannot write ${left}: ${causeOf(cause)}. The finished work is kept in ${this.folder}. ` +
          'Move it from there.',
        { cause },
      );
    }
  }

  private remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

const PREFIX = '.rendering-';
/**
 * On Linux, this link names the PID namespace. It tells containers apart, as each has its own process ids.
 */
const PROCESS_SPACE = '/proc/self/ns/pid';

/** A disk may be shared, and a process id means something only on the machine that gave it. */
function localPrefix(): string {
  const space = existsSync(PROCESS_SPACE) ? readlinkSync(PROCESS_SPACE) : '';
  return `${PREFIX}${createHash('sha256')
    .update(hostname() + space)
    .digest('hex')
    .slice(0, 8)}-`;
}

function hasEnded(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** The subfolders of `folder`, or none if it is unreadable or was just removed. Links are not followed. */
function foldersIn(folder: string): string[] {
  const entries = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
}

/** The staging folders in `folder`, by default at any depth, whose process ran on this machine and has ended. */
export function abandonedIn(folder: string, isDeep = true): string[] {
  const local = new RegExp(`^\\${localPrefix()}(\\d+)-\\w{6}$`);
  return foldersIn(folder).flatMap((name) => {
    if (!name.startsWith(PREFIX)) return isDeep ? abandonedIn(join(folder, name)) : [];
    const pid = local.exec(name)?.[1];
    const isKept = existsSync(join(folder, name, KEPT));
    return pid && hasEnded(Number(pid)) && !isKept ? [join(folder, name)] : [];
  });
}
