import { MessageChannel } from 'node:worker_threads';
import { MAX_LANES } from './language/builder.js';
import { ELEMENT_ARRAYS, type Element } from './language/program.js';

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

/** The memory that one thread's kernels work in, handed out like a stack. */
export class Arena {
  // Views of a shared memory stay valid when it grows.
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MEMORY_PAGES, shared: true });
  /** Where a kernel finds its arguments. */
  readonly parameters = new Float64Array(this.memory.buffer, 0, MAX_PARAMETERS);
  private top = this.parameters.byteLength;

  /** An array with stale contents, and room after it for a group of lanes to overrun. */
  allocate<E extends Element>(element: E, length: number): ArrayOf<E> {
    const type = ELEMENT_ARRAYS[element];
    const start = this.top;
    const bytes = (length + 4 * MAX_LANES) * type.BYTES_PER_ELEMENT;
    this.top += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.max(GROWTH_PAGES, Math.ceil(missing / PAGE_BYTES)));
    return new type(this.memory.buffer, start, length);
  }

  doubles(length: number): Float64Array {
    return this.allocate('f64', length);
  }

  copyOf(values: ArrayLike<number>): Float64Array {
    const copy = this.doubles(values.length);
    if (values instanceof Float64Array) return copyInto(copy, values);
    copy.set(values);
    return copy;
  }

  /** Runs `work`, then takes back all that it allocated. Scopes nest, and must not overlap. */
  async scope<T>(work: () => T | Promise<T>): Promise<T> {
    const { top } = this;
    try {
      return await work();
    } finally {
      this.top = top;
    }
  }
}
