import { randomUUID } from 'node:crypto';
import { aligned, makeRoom, newMemory } from './arena.js';

/** Some bytes of a heap. */
export interface Block {
  readonly address: number;
  readonly bytes: number;
}

/** A heap as a job names it, with a block for that job's kernels to work in. */
export interface HeapAccess {
  /** A memory is a new object each time that it is sent, so this tells which it is. */
  readonly id: string;
  readonly memory: WebAssembly.Memory;
  readonly scratch: Block;
}

/** Memory that the kernels of all threads work in. One thread hands it out. */
export class Heap {
  /** The bytes that are handed out. */
  used = 0;
  private readonly id = randomUUID();
  private readonly memory = newMemory();
  /** In order. The last has no end. */
  private readonly gaps = [{ from: 0, to: Infinity }];

  /** First-fit allocation, so that few pages are ever touched. */
  allocate(wanted: number): Block {
    const bytes = aligned(wanted, BLOCK_ALIGNMENT);
    const index = this.gaps.findIndex(({ from, to }) => to - from >= bytes);
    const gap = this.gaps[index]!;
    const address = gap.from;
    makeRoom(this.memory, address + bytes);
    gap.from += bytes;
    if (gap.from === gap.to) this.gaps.splice(index, 1);
    this.used += bytes;
    return { address, bytes };
  }

  free({ address, bytes }: Block): void {
    const index = this.gaps.findIndex(({ from }) => from > address);
    const [before, after] = [this.gaps[index - 1], this.gaps[index]!];
    const [first, last] = [before?.to === address, after.from === address + bytes];
    const gap = { from: first ? before!.from : address, to: last ? after.to : address + bytes };
    this.gaps.splice(index - Number(first), Number(first) + Number(last), gap);
    this.used -= bytes;
  }

  floats({ address, bytes }: Block): Float32Array {
    return new Float32Array(this.memory.buffer, address, bytes / Float32Array.BYTES_PER_ELEMENT);
  }

  /** Runs `work` with `bytes` of scratch space. */
  async lend<T>(bytes: number, work: (access: HeapAccess) => Promise<T>): Promise<T> {
    const scratch = this.allocate(bytes);
    const result = await work({ id: this.id, memory: this.memory, scratch });
    // After a failure a thread may still be writing there, so the block is not handed out again.
    this.free(scratch);
    return result;
  }
}

/** Addresses are multiples of this, so that a float can count them all. */
export const BLOCK_ALIGNMENT = 512;
