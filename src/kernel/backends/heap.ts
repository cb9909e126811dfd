/** Memory that outlasts a job, which threads or a device share. */
import { aligned } from './arena.js';
import { makeRoom, newMemory } from './cpu-arena.js';

/** Some bytes of a heap. */
export interface Block {
  readonly address: number;
  readonly bytes: number;
}

/** A shared heap, with a block for a job's kernels to work in. */
export interface SharedAccess {
  /** Identifies the memory, which arrives as a new object each time that it is sent to a thread. */
  readonly id: string;
  readonly memory: WebAssembly.Memory;
  readonly scratch: Block;
}

/** How a job refers to a heap. */
export type HeapAccess = SharedAccess | 'device';

/** Memory that outlasts a job. Only one thread allocates from it. */
export abstract class Heap {
  /** The bytes that are allocated. */
  used = 0;
  abstract readonly isDevice: boolean;
  abstract readonly capacity: number;
  protected abstract readonly buffer: ArrayBufferLike;
  /** The free ranges, in order of address. The last one has no end. */
  private readonly gaps = [{ from: 0, to: Infinity }];

  /** First-fit allocation, so that few pages are ever touched. */
  allocate(wanted: number): Block {
    const bytes = aligned(wanted, BLOCK_ALIGNMENT);
    const index = this.gaps.findIndex(({ from, to }) => to - from >= bytes);
    const gap = this.gaps[index]!;
    const address = gap.from;
    this.makeRoom(address + bytes);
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
    return new Float32Array(this.buffer, address, bytes / Float32Array.BYTES_PER_ELEMENT);
  }

  /** Runs `work`, a job that needs `bytes` of scratch space on a CPU. */
  abstract lend<T>(bytes: number, work: (access: HeapAccess) => Promise<T>): Promise<T>;

  protected abstract makeRoom(bytes: number): void;
}

/** The most scratch space in a shared heap. Its users must ask for no more at once. */
export const SCRATCH_BYTES = 0.75 * 2 ** 30;
/** Scratch blocks are whole multiples of this, so that like jobs can reuse them. */
const SCRATCH_UNIT = 2 ** 21;

/** The heap that the kernels of all threads work in. */
export class SharedHeap extends Heap {
  readonly isDevice = false;
  readonly capacity = 2 ** 32;
  private readonly id = crypto.getRandomValues(new Uint32Array(4)).join();
  private readonly memory = newMemory();
  /** Idle scratch blocks. A job touches few of its block's pages, so reusing the block leaves the others untouched. */
  private readonly spares: Block[] = [];
  /** The bytes in all scratch blocks, idle or lent. */
  private scratch = 0;

  protected get buffer(): ArrayBufferLike {
    return this.memory.buffer;
  }

  async lend<T>(bytes: number, work: (access: SharedAccess) => Promise<T>): Promise<T> {
    const scratch = this.scratchOf(aligned(bytes, SCRATCH_UNIT));
    const result = await work({ id: this.id, memory: this.memory, scratch });
    // No `finally`: after a failure a thread may still be writing to the block, so it is never reused.
    this.spares.push(scratch);
    return result;
  }

  protected makeRoom(bytes: number): void {
    makeRoom(this.memory, bytes);
  }

  private scratchOf(bytes: number): Block {
    const { spares } = this;
    const index = spares.findLastIndex((spare) => spare.bytes === bytes);
    if (index >= 0) return spares.splice(index, 1)[0]!;
    this.scratch += bytes;
    while (this.scratch > SCRATCH_BYTES && spares[0]) {
      this.scratch -= spares[0].bytes;
      this.free(spares.shift()!);
    }
    return this.allocate(bytes);
  }
}

/** Addresses are multiples of this, so that a float can hold the index of any block exactly. */
export const BLOCK_ALIGNMENT = 512;
