/** The memory that kernels work in, and copies to and from it. */
import { runtime } from '#runtime';
import { MAX_LANES } from '../language/builder.js';
import { ELEMENT_ARRAYS, type Element } from '../language/program.js';

export type ArrayOf<E extends Element> = (typeof ELEMENT_ARRAYS)[E]['prototype'];

export type Values = Readonly<Record<string, number | ArrayBufferView | undefined>>;

/** An array is passed by its address. */
export const numberOf = (value: Values[string]): number =>
  typeof value === 'object' ? value.byteOffset : (value ?? NaN);

/** A device's memory. On the host, an array in that memory has an address and a length, but no contents. */
export interface Remote {
  /** A copy to the host arrives by the end of the job. */
  copy(to: ArrayBufferView, from: ArrayBufferView): void;
  fill(array: ArrayBufferView, value: number): void;
  discard(array: ArrayBufferView): void;
}

/** Each device's memory, keyed by the placeholder buffer that stands for it on the host. */
export const remotes = new WeakMap<ArrayBufferLike, Remote>();

export const isRemote = ({ buffer }: ArrayBufferView): boolean => remotes.has(buffer);

/** `to.set(from)` for arrays of one type. Either may lie on a device. */
export function copyInto<T extends ArrayBufferView>(to: T, from: T): T {
  if (from.byteLength === 0) return to;
  const remote = remotes.get(to.buffer) ?? remotes.get(from.buffer);
  if (remote) remote.copy(to, from);
  else runtime.copy(to, from);
  return to;
}

/** `array.fill(0)`, but quick in shared memory too. */
export function clear(array: ArrayBufferView): void {
  if (isRemote(array)) remotes.get(array.buffer)!.fill(array, 0);
  else if (array.byteLength > 0) runtime.zero(array);
}

export function fill(array: Float32Array, value: number): void {
  (remotes.get(array.buffer) ?? { fill: () => array.fill(value) }).fill(array, value);
}

/** A copy outside the arena, for other threads: in a transferable buffer, or in a shared one. */
export function copyOut<T extends ArrayOf<Element>>(array: T, kind: 'own' | 'shared' = 'own'): T {
  const type = array.constructor as new (buffer: ArrayBufferLike) => T;
  const { byteLength } = array;
  const buffer = kind === 'own' ? runtime.ownBuffer(byteLength) : runtime.sharedBuffer(byteLength);
  return copyInto(new type(buffer), array);
}

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/**
 * Frees an array that has a buffer of its own, without waiting for garbage collection, so that the next array
 * reuses its pages. Transferring a buffer to a closed port frees it.
 */
export function discard(array: ArrayBufferView): void {
  const { buffer, byteLength } = array;
  remotes.get(buffer)?.discard(array);
  if (buffer instanceof ArrayBuffer && buffer.byteLength === byteLength)
    nowhere.postMessage(null, [buffer]);
}

export const aligned = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

/** The padding after an array's last element, which a group of lanes may overrun. */
export const OVERRUN = 4 * MAX_LANES;

/** Allocates the arrays of a job's kernels. Only the functions in this file may read or write those arrays. */
export abstract class Arena {
  /** An array with stale contents, followed by `OVERRUN` elements of padding. */
  abstract allocate<E extends Element>(element: E, length: number): ArrayOf<E>;

  /** A view of floats that are already in this memory. */
  abstract floatsAt(address: number, length?: number): Float32Array;

  /** Copies of arrays that never change. The copies are cached for a while, so that later jobs reuse them. */
  abstract keep(arrays: readonly Float64Array[]): readonly Float64Array[];

  /** Runs `work`, then frees all that it allocated. Scopes nest, and must not overlap. */
  abstract scope<T>(work: () => T | Promise<T>): Promise<T>;

  /** A copy in a buffer of its own. */
  abstract read(array: Float64Array): Promise<Float64Array>;

  protected abstract write<T extends Float32Array | Float64Array>(
    to: T,
    values: ArrayLike<number>,
  ): T;

  /** As `keep`, for a small table. A CPU just copies it. */
  keepTable(table: Float32Array): Float32Array {
    return this.floatsOf(table);
  }

  doubles(length: number): Float64Array {
    return this.allocate('f64', length);
  }

  floats(length: number): Float32Array {
    return this.allocate('f32', length);
  }

  copyOf(values: ArrayLike<number>): Float64Array {
    return this.write(this.doubles(values.length), values);
  }

  floatsOf(values: ArrayLike<number>): Float32Array {
    return this.write(this.floats(values.length), values);
  }
}
