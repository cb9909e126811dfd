import { MessageChannel } from 'node:worker_threads';
import { MAX_LANES } from '../language/builder.js';
import { ELEMENT_ARRAYS, type Element } from '../language/program.js';

const PAGE_BYTES = 65536;
export const MEMORY_PAGES = 65536;
/** Each growth can set off a garbage collection, while pages that are never touched cost nothing. */
const GROWTH_PAGES = 512;
const MAX_PARAMETERS = 64;
const CACHE_LINE = 64;

export type ArrayOf<E extends Element> = (typeof ELEMENT_ARRAYS)[E]['prototype'];

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** `to.set(from)` for arrays of one type. V8 copies shared memory word by word; `fill` uses memcpy. */
export function copyInto<T extends ArrayBufferView>(to: T, from: T): T {
  if (from.byteLength > 0) bytesOf(to).fill(bytesOf(from), 0, from.byteLength);
  return to;
}

const ZEROS = Buffer.alloc(4096);

/** `array.fill(0)`, which is as slow in shared memory as `set` is. */
export function clear(array: ArrayBufferView): void {
  if (array.byteLength > 0) bytesOf(array).fill(ZEROS);
}

/** A copy outside the arena, for other threads: in a buffer that is handed over, or in a shared one. */
export function copyOut<T extends ArrayOf<Element>>(array: T, kind: 'own' | 'shared' = 'own'): T {
  const type = array.constructor as new (buffer: ArrayBufferLike) => T;
  const { byteLength } = array;
  const buffer =
    kind === 'own' ? Buffer.allocUnsafeSlow(byteLength).buffer : new SharedArrayBuffer(byteLength);
  return copyInto(new type(buffer), array);
}

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/**
 * Frees an array that has a buffer of its own, now and not at some later garbage collection, so that
 * the next one reuses its pages. A buffer that is sent to a closed port is dropped.
 */
export function discard({ buffer, byteLength }: ArrayBufferView): void {
  if (buffer instanceof ArrayBuffer && buffer.byteLength === byteLength)
    nowhere.postMessage(null, [buffer]);
}

export const aligned = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

/** Views of a shared memory stay valid when it grows. */
export const newMemory = (): WebAssembly.Memory =>
  new WebAssembly.Memory({ initial: 1, maximum: MEMORY_PAGES, shared: true });

export function makeRoom(memory: WebAssembly.Memory, bytes: number): void {
  const pages = memory.buffer.byteLength / PAGE_BYTES;
  const missing = Math.ceil(bytes / PAGE_BYTES) - pages;
  if (missing > 0) memory.grow(Math.max(missing, Math.min(GROWTH_PAGES, MEMORY_PAGES - pages)));
}

/** A stack allocator for the memory that one thread's kernels work in. */
export class Arena {
  /** The start of the memory, from which kernels count addresses. */
  readonly origin: Uint8Array;
  /** Where a kernel finds its arguments. */
  readonly parameters: Float64Array;
  private top: number;
  private readonly end: number;
  private scopes = 0;
  private resident: { key: unknown; from: number; copies: readonly Float64Array[] } | undefined;

  /** In a memory of its own, or in a part of one that other threads use too. */
  constructor(
    readonly memory = newMemory(),
    { address, bytes } = { address: 0, bytes: Infinity },
  ) {
    this.origin = new Uint8Array(memory.buffer, 0, 1);
    this.parameters = new Float64Array(memory.buffer, address, MAX_PARAMETERS);
    this.top = address + this.parameters.byteLength;
    this.end = address + bytes;
  }

  /** An array with stale contents, and room after it for a group of lanes to overrun. */
  allocate<E extends Element>(element: E, length: number): ArrayOf<E> {
    const type = ELEMENT_ARRAYS[element];
    const bytes = aligned((length + 4 * MAX_LANES) * type.BYTES_PER_ELEMENT, CACHE_LINE);
    const start = this.spare(bytes);
    this.top += bytes;
    return new type(this.memory.buffer, start, length);
  }

  /** The address of so many bytes that nothing uses until the next allocation. */
  spare(bytes: number): number {
    if (this.top + bytes > this.end) throw new Error("a job's scratch space is too small");
    makeRoom(this.memory, this.top + bytes);
    return this.top;
  }

  doubles(length: number): Float64Array {
    return this.allocate('f64', length);
  }

  floats(length: number): Float32Array {
    return this.allocate('f32', length);
  }

  /** Floats that lie in this memory already. */
  floatsAt(address: number, length = 0): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }

  copyOf(values: ArrayLike<number>): Float64Array {
    const copy = this.doubles(values.length);
    if (values instanceof Float64Array) return copyInto(copy, values);
    copy.set(values);
    return copy;
  }

  floatsOf(values: ArrayLike<number>): Float32Array {
    const copy = this.floats(values.length);
    if (values instanceof Float32Array) return copyInto(copy, values);
    copy.set(values);
    return copy;
  }

  /**
   * Copies of arrays that never change. Made outside any scope, they stay until others take their
   * place, so that job after job finds them here.
   */
  keep(arrays: readonly Float64Array[]): readonly Float64Array[] {
    const [key] = arrays;
    if (this.resident && this.resident.key === key) return this.resident.copies;
    if (this.scopes > 0) return arrays.map((array) => this.copyOf(array));
    const from = (this.top = this.resident?.from ?? this.top);
    this.resident = { key, from, copies: arrays.map((array) => this.copyOf(array)) };
    return this.resident.copies;
  }

  /** Runs `work`, then takes back all that it allocated. Scopes nest, and must not overlap. */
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
}
