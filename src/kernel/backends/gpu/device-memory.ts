/** A device's memory, as this process allocates and fills it. */
import type { Cache } from '../../../cache/recent.js';
import { kernel } from '../../language/builder.js';
import { isRemote, remotes, type Remote } from '../arena.js';
import { PAGE_BYTES } from '../cpu-arena.js';
import { Heap, type Block, type HeapAccess } from '../heap.js';
import { BINDING_BYTES, GpuFull, WORD_BYTES, type Gpu } from './device.js';
import { Kernels } from './kernels.js';
import { Queue } from './queue.js';

/** An address is a signed 32-bit integer. */
const MOST_BYTES = 2 ** 31 - 2 ** 16;

/**
 * Linux merges plain buffers that await garbage collection into one mapping, and refuses to fork once that
 * mapping exceeds the machine's memory. WebAssembly memories have guard pages, so they are not merged.
 */
function addressSpace(bytes: number): ArrayBufferLike {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const { buffer } = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  return buffer;
}

/** WebGPU cannot copy within a buffer. The words are copied as bits, since they need not be valid floats. */
const copyKernel = kernel({
  name: 'copy',
  signature: { count: 'int', to: 'f32', from: 'f32' },
  build(k, { count, to, from }) {
    k.groups(count, ({ at }) => to.store(at, from.load(at).apply('bitOr', 0)));
  },
});

const fillKernel = kernel({
  name: 'fill',
  signature: { count: 'int', to: 'f32', value: 'real' },
  build(k, { count, to, value }) {
    k.groups(count, ({ at }) => to.store(at, value.apply('bitOr', 0)));
  },
});

/** Commands run in order, so a block can be reused as soon as the last command that uses it is queued. */
export class DeviceMemory extends Heap implements Remote {
  readonly isDevice = true;
  readonly capacity: number;
  readonly queue: Queue;
  readonly kernels: Kernels;
  /** A placeholder that gives arrays their addresses. Its pages are never touched. */
  readonly buffer: ArrayBufferLike;
  private readonly lasting = new Map<number, Block>();

  constructor(
    gpu: Gpu,
    readonly disk: Cache<Uint8Array> = (_, make) => make(),
  ) {
    super();
    this.capacity = Math.min(MOST_BYTES, gpu.adapter.bufferBytes);
    this.buffer = addressSpace(this.capacity);
    remotes.set(this.buffer, this);
    this.queue = new Queue(gpu);
    // The block's first word is the fault word, at `FAULT_ADDRESS`. The second is the infinite counter.
    const endless = this.floats(this.allocate(2 * WORD_BYTES)).subarray(1, 2);
    this.copy(endless, Float32Array.of(Infinity));
    this.kernels = new Kernels(this.queue, endless, disk);
  }

  /** Floats that last until they are discarded. */
  array(length: number): Float32Array {
    const block = this.allocate(Math.max(1, length) * WORD_BYTES);
    this.lasting.set(block.address, block);
    return this.floats(block).subarray(0, length);
  }

  discard({ byteOffset }: ArrayBufferView): void {
    const block = this.lasting.get(byteOffset);
    if (this.lasting.delete(byteOffset)) this.free(block!);
  }

  copy(to: ArrayBufferView, from: ArrayBufferView): void {
    const { kernels, queue } = this;
    const count = from.byteLength / WORD_BYTES;
    if (!isRemote(to)) queue.read(to, from);
    else if (!isRemote(from)) queue.write(to.byteOffset, from);
    else kernels.load(kernels.of(copyKernel, undefined))({ count, to, from });
  }

  fill(to: ArrayBufferView, value: number): void {
    const count = to.byteLength / WORD_BYTES;
    this.kernels.load(this.kernels.of(fillKernel, undefined))({ count, to, value });
  }

  lend<T>(_: number, work: (access: HeapAccess) => Promise<T>): Promise<T> {
    return work('device');
  }

  protected makeRoom(bytes: number): void {
    // The memory above a dispatch's atomics is bound too, and no binding may be empty.
    const needed = bytes + BINDING_BYTES;
    if (needed > this.capacity) throw new GpuFull('its largest buffer is too small');
    this.queue.bytes = Math.max(this.queue.bytes, needed);
  }
}
