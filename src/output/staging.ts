import { mkdir, mkdtemp, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { UsageError } from '../scene/usage-error.js';

/**
 * A hidden folder beside an output, where files stay until they are whole. It is on the same disk,
 * so moving one into place is atomic.
 */
export class Staging {
  private constructor(private readonly folder: string) {}

  static async beside(path: string): Promise<Staging> {
    try {
      await mkdir(dirname(path), { recursive: true });
      const earlier = await stat(path).catch((error: unknown) => {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      });
      if (earlier?.isDirectory()) throw new Error('a folder has that name');
      return new Staging(await mkdtemp(resolve(dirname(path), '.rendering-')));
    } catch (error) {
      throw new UsageError(`cannot write ${path}: ${reason(error)}. Choose another place.`);
    }
  }

  /** The absolute path at which to build `path`. */
  pathFor(path: string): string {
    return join(this.folder, basename(path));
  }

  async publish(paths: string[]): Promise<string[]> {
    for (const path of paths) await rename(this.pathFor(path), path);
    await this.discard();
    return paths;
  }

  discard(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function reason(error: unknown): string {
  const { code, errno = 0, message } = error as NodeJS.ErrnoException;
  if (code === 'EEXIST' || code === 'ENOTDIR') return 'a file stands where its folder should be';
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
