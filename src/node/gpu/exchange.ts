/** What passes between a render and the GPU's process: commands one way, and results the other. */
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readvSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GpuError, type Command } from '../../kernel/backends/gpu/device.js';

const KINDS = ['write', 'read', 'dispatch', 'submit'] as const;
const WORDS = 6;

/** Packs commands into 32-bit words, since sending as many objects is far slower. */
export function packCommands(commands: readonly Command[]): Uint32Array {
  const words = new Uint32Array(WORDS * commands.length);
  commands.forEach((command, n) => {
    words[WORDS * n] = KINDS.indexOf(command.kind);
    if (command.kind === 'submit') return;
    const isDispatch = command.kind === 'dispatch';
    words[WORDS * n + 1] = command.kind === 'read' ? 0 : command.at;
    words[WORDS * n + 2] = isDispatch ? command.kernel : command.address;
    words[WORDS * n + 3] = isDispatch ? command.threads : command.bytes;
    if (isDispatch && command.atomics)
      words.set([command.atomics.from, command.atomics.to], WORDS * n + 4);
  });
  return words;
}

export function unpackCommands(words: Uint32Array): Command[] {
  return Array.from({ length: words.length / WORDS }, (_, n) => {
    const [kind, at] = [KINDS[words[WORDS * n]!]!, words[WORDS * n + 1]!];
    if (kind === 'submit') return { kind };
    const [target, size] = [words[WORDS * n + 2]!, words[WORDS * n + 3]!];
    if (kind !== 'dispatch') return { kind, at, address: target, bytes: size };
    const [from, to] = [words[WORDS * n + 4]!, words[WORDS * n + 5]!];
    return { kind, at, kernel: target, threads: size, atomics: to > 0 ? { from, to } : undefined };
  });
}

/** One read fills at most this many buffers, and leaves the rest as they were. */
const MOST_BUFFERS = 1024;

/** The exchange file's descriptor in the GPU's process. */
export const EXCHANGE_FILE = 4;

/**
 * Results come back through an unlinked temporary file. That takes one copy on each side, whereas a message
 * takes several copies and leaves garbage of the same size.
 */
export class Exchange {
  readonly file: number;
  /** The ranges that batches are using, in order. */
  private readonly taken: { from: number; to: number }[] = [];

  constructor() {
    const path = join(tmpdir(), `orbitreel-${randomUUID()}`);
    this.file = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  /**
   * Reserves a range of the file, has `ask` get the data written there, and reads it into the arrays in turn.
   */
  async receive(
    into: readonly Uint8Array[],
    ask: (position: number) => Promise<void>,
  ): Promise<void> {
    const { taken } = this;
    const bytes = into.reduce((sum, { length }) => sum + length, 0);
    const endBefore = (n: number): number => taken[n - 1]?.to ?? 0;
    const gap = taken.findIndex(({ from }, n) => from - endBefore(n) >= bytes);
    const place = gap < 0 ? taken.length : gap;
    const range = { from: endBefore(place), to: endBefore(place) + bytes };
    taken.splice(place, 0, range);
    try {
      await ask(range.from);
      let at = range.from;
      for (let n = 0; n < into.length; n += MOST_BUFFERS)
        at += readvSync(this.file, into.slice(n, n + MOST_BUFFERS), at);
      if (at < range.to) throw new GpuError('some of its results were lost');
    } finally {
      taken.splice(taken.indexOf(range), 1);
    }
  }

  close(): void {
    closeSync(this.file);
  }
}
