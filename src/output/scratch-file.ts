/** A file that is written and read at any position, while a picture too large for memory is made. */
import { open, type FileHandle } from 'node:fs/promises';
import { bytesOf } from '../runtime/runtime.js';
import { WriteError } from './staging.js';

/** A single read or write is limited to under 2 GB. */
const MOST_BYTES = 2 ** 30;

export class ScratchFile {
  private opened: Promise<FileHandle> | undefined;
  private isClosed = false;

  /** The file is made at the first write. `explain` words a failure. */
  constructor(
    readonly path: string,
    private readonly explain: (cause: unknown) => string,
  ) {}

  write(position: number, data: ArrayBufferView): Promise<void> {
    return this.move(
      position,
      data,
      async (file, bytes, at) => (await file.write(bytes, 0, bytes.length, at)).bytesWritten,
    );
  }

  read(position: number, into: ArrayBufferView): Promise<void> {
    return this.move(
      position,
      into,
      async (file, bytes, at) => (await file.read(bytes, 0, bytes.length, at)).bytesRead,
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.opened?.catch(() => undefined))?.close();
  }

  private async move(
    position: number,
    data: ArrayBufferView,
    step: (file: FileHandle, bytes: Uint8Array, position: number) => Promise<number>,
  ): Promise<void> {
    try {
      if (this.isClosed) throw new Error('the render was stopped');
      const file = await (this.opened ??= open(this.path, 'w+'));
      const bytes = bytesOf(data);
      for (let done = 0; done < bytes.length;) {
        const moved = await step(file, bytes.subarray(done, done + MOST_BYTES), position + done);
        if (moved === 0) throw new Error('an unfinished file was cut off');
        done += moved;
      }
    } catch (cause) {
      throw new WriteError(this.explain(cause), { cause });
    }
  }
}
