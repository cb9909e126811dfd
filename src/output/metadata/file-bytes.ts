import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Damage, refuseOversized } from './record.js';

const WINDOW_BYTES = 4096;

/** Any part of a file, however large. No length that the file states is taken on trust. */
export class FileBytes {
  readonly size: number;
  private window = Buffer.alloc(0);
  private windowStart = 0;

  private constructor(private readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
  }

  static of<T>(path: string, use: (file: FileBytes) => T): T {
    const descriptor = openSync(path, 'r');
    try {
      return use(new FileBytes(descriptor));
    } finally {
      closeSync(descriptor);
    }
  }

  slice(start: number, end: number): Buffer {
    refuseOversized(end - start);
    if (!(start <= end && end <= this.size)) throw new Damage('the file is cut off');
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      this.window = Buffer.alloc(Math.max(WINDOW_BYTES, end - start));
      this.windowStart = start;
      readSync(this.descriptor, this.window, 0, this.window.length, start);
    }
    return Buffer.from(this.window.subarray(start - this.windowStart, end - this.windowStart));
  }

  /** Whether these Latin-1 characters stand at `at`. */
  has(at: number, text: string): boolean {
    const end = at + text.length;
    return end <= this.size && this.slice(at, end).toString('latin1') === text;
  }

  number(at: number, length: number, first: 'big' | 'little' = 'big'): number {
    const bytes = this.slice(at, at + length);
    return (first === 'big' ? bytes : bytes.reverse()).reduce((sum, byte) => 256 * sum + byte, 0);
  }
}
