/** The memory that one thread's kernels work in. */
import { runtime } from '#runtime';
import { ELEMENT_ARRAYS, type Element } from '../language/program.js';
import {
  aligned,
  Arena,
  clear,
  copyInto,
  copyOut,
  OVERRUN,
  numberOf,
  type ArrayOf,
  type Values,
} from './arena.js';

export const PAGE_BYTES = 65536;
export const MEMORY_PAGES = 65536;
/** Each growth can set off a garbage collection, while pages that are never touched cost nothing. */
const GROWTH_PAGES = 512;
const MAX_PARAMETERS = 64;
const CACHE_LINE = 64;

/** Views of a shared memory stay valid when it grows. */
export const newMemory = (): WebAssembly.Memory =>
  new WebAssembly.Memory({ initial: 1, maximum: MEMORY_PAGES, shared: true });

export function makeRoom(memory: WebAssembly.Memory, bytes: number): void {
  const pages = memory.buffer.byteLength / PAGE_BYTES;
  const missing = Math.ceil(bytes / PAGE_BYTES) - pages;
  if (missing > 0) memory.grow(Math.max(missing, Math.min(GROWTH_PAGES, MEMORY_PAGES - pages)));
}

/** A stack allocator for the memory that one thread's kernels work in. */
export class CpuArena extends Arena {
  /** The start of the memory, from which kernels count addresses. */
  readonly origin: Uint8Array;
  /** Where a kernel finds its arguments. */
  readonly parameters: Float64Array;
  /** The memory's buffer and its size when it was last asked for, since asking is slow. */
  private buffer: ArrayBuffer;
  private room = 0;
  private top: number;
  private readonly end: number;
  private scopes = 0;
  private distance: ((from: ArrayBufferView, to: ArrayBufferView) => number) | undefined;
  /** The addresses of the arrays that kernels use in place, outside this memory. */
  private readonly outside = new WeakMap<ArrayBufferView, number>();
  private resident: { key: unknown; from: number; copies: readonly Float64Array[] } | undefined;

  /** The arena has a memory of its own, or a part of a memory that other threads use too. */
  constructor(
    readonly memory = newMemory(),
    { address, bytes } = { address: 0, bytes: Infinity },
  ) {
    super();
    this.buffer = memory.buffer;
    this.origin = new Uint8Array(memory.buffer, 0, 1);
    this.parameters = new Float64Array(memory.buffer, address, MAX_PARAMETERS);
    this.top = address + this.parameters.byteLength;
    this.end = address + bytes;
  }

  allocate<E extends Element>(element: E, length: number): ArrayOf<E> {
    const type = ELEMENT_ARRAYS[element];
    const bytes = aligned((length + OVERRUN) * type.BYTES_PER_ELEMENT, CACHE_LINE);
    const start = this.spare(bytes);
    this.top += bytes;
    return new type(this.buffer, start, length);
  }

  /** The address of `bytes` free bytes, which stay unused until the next allocation. */
  spare(bytes: number): number {
    if (this.top + bytes > this.end) throw new Error("a job's scratch space is too small");
    if (this.top + bytes > this.room) {
      makeRoom(this.memory, this.top + bytes);
      this.buffer = this.memory.buffer;
      this.room = this.buffer.byteLength;
    }
    return this.top;
  }

  floatsAt(address: number, length = 0): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }

  read(array: Float64Array): Promise<Float64Array> {
    return Promise.resolve(copyOut(array));
  }

  /** An array without padding. If kernels can reach outside this memory, it has a buffer of its own. */
  zeros<E extends Element>(element: E, length: number): ArrayOf<E> {
    if (!this.distance) {
      const array = this.allocate(element, length);
      clear(array);
      return array;
    }
    const type = ELEMENT_ARRAYS[element];
    const array = new type(runtime.freshPages(length * type.BYTES_PER_ELEMENT), 0, length);
    this.outside.set(array, this.distance(this.origin, array));
    return array;
  }

  /** An array from `zeros`, in a buffer that can be moved to another thread. */
  handOver<T extends ArrayOf<Element>>(array: T): T {
    return this.outside.has(array) ? array : copyOut(array);
  }

  /** Given a `distance` function, kernels read kept arrays in shared memory in place, without a copy. */
  reachBy(distance: CpuArena['distance']): void {
    this.distance = distance;
  }

  numberOf(value: Values[string]): number {
    return (typeof value === 'object' ? this.outside.get(value) : undefined) ?? numberOf(value);
  }

  /** Copies that are made outside any scope stay until other kept arrays replace them. */
  keep(arrays: readonly Float64Array[]): readonly Float64Array[] {
    const [{ distance }, [key]] = [this, arrays];
    if (distance && arrays.every(({ buffer }) => !(buffer instanceof ArrayBuffer))) {
      for (const array of arrays) this.outside.set(array, distance(this.origin, array));
      return arrays;
    }
    if (this.resident && this.resident.key === key) return this.resident.copies;
    if (this.scopes > 0) return arrays.map((array) => this.copyOf(array));
    const from = (this.top = this.resident?.from ?? this.top);
    this.resident = { key, from, copies: arrays.map((array) => this.copyOf(array)) };
    return this.resident.copies;
  }

  async scope<T>(work: () => T | Promise<T>): Promise<T> {
    const { top } = this;
    this.scopes++;
    try {
      return await work();
    } finally {
      this.scopes--;
      this.top = top;
    }
  }

  protected write<T extends Float32Array | Float64Array>(to: T, values: ArrayLike<number>): T {
    if (values.constructor === to.constructor) return copyInto(to, values as T);
    to.set(values);
    return to;
  }
}
