/** Runs a job's kernels on a device. The code that calls them is the same as on a CPU. */
import { kernel, type Kernel, type Signature } from '../../language/builder.js';
import { ELEMENT_ARRAYS, type Element } from '../../language/program.js';
import { Arena, copyInto, OVERRUN, type ArrayOf } from '../arena.js';
import { Processor, type Arguments, type Loaded } from '../processor.js';
import type { DeviceMemory } from './device-memory.js';
import type { Printed } from './kernels.js';

/** A device has no doubles, so floats are cast to their type. That is safe because only kernels read them. */
export const asDoubles = (floats: Float32Array): Float64Array => floats as unknown as Float64Array;

interface Kept {
  readonly copies: readonly Float32Array[];
  /** How many open scopes may still queue work on the copies. */
  users: number;
}

/** Keyed by the first of the arrays that were copied, in order from oldest to newest. */
export type KeptArrays = Map<Float32Array | Float64Array, Kept>;

const MOST_TABLES = 32;

class DeviceArena extends Arena {
  /** The cleanups that the open scopes run as they end. */
  private readonly undoings: (() => void)[] = [];

  constructor(
    private readonly memory: DeviceMemory,
    private readonly kept: KeptArrays,
  ) {
    super();
  }

  allocate<E extends Element>(element: E, length: number): ArrayOf<E> {
    const { memory } = this;
    const type = ELEMENT_ARRAYS[element === 'f64' ? 'f32' : element];
    const block = memory.allocate((length + OVERRUN) * type.BYTES_PER_ELEMENT);
    this.undoings.push(() => memory.free(block));
    return new type(memory.buffer as ArrayBuffer, block.address, length);
  }

  floatsAt(address: number, length = 0): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }

  /** The copies stay until other arrays are kept while no job is using these. */
  keep(arrays: readonly Float64Array[]): readonly Float64Array[] {
    return this.hold(arrays, 0).map(asDoubles);
  }

  override keepTable(table: Float32Array): Float32Array {
    return this.hold([table], MOST_TABLES)[0]!;
  }

  async scope<T>(work: () => T | Promise<T>): Promise<T> {
    const { length } = this.undoings;
    try {
      return await work();
    } finally {
      for (const undo of this.undoings.splice(length)) undo();
    }
  }

  async read(array: Float64Array): Promise<Float64Array> {
    const floats = new Float32Array(array.length);
    copyInto(asDoubles(floats), array);
    await this.memory.queue.settled();
    return Float64Array.from(floats);
  }

  protected write<T extends Float32Array | Float64Array>(to: T, values: ArrayLike<number>): T {
    copyInto<ArrayBufferView>(
      to,
      values instanceof Float32Array ? values : new Float32Array(values),
    );
    return to;
  }

  /** Copies arrays to the device, or reuses their copies. Up to `others` idle entries of the same type stay. */
  private hold(
    arrays: readonly (Float32Array | Float64Array)[],
    others: number,
  ): readonly Float32Array[] {
    const [{ memory, kept }, first] = [this, arrays[0]!];
    if (!kept.has(first)) {
      const idle = [...kept].filter(
        ([key, { users }]) => users === 0 && key.constructor === first.constructor,
      );
      for (const [key, { copies }] of idle.reverse().slice(others)) {
        kept.delete(key);
        copies.forEach((copy) => memory.discard(copy));
      }
      const copies = arrays.map((array) => this.write(memory.array(array.length), array));
      kept.set(first, { copies, users: 0 });
    }
    const entry = kept.get(first)!;
    entry.users++;
    this.undoings.push(() => entry.users--);
    return entry.copies;
  }
}

/** Each job has its own processor, since another job may run while it waits. All work must be in a scope. */
export class DeviceProcessor extends Processor {
  readonly isDevice = true;
  readonly arena: Arena;

  constructor(
    readonly memory: DeviceMemory,
    kept: KeptArrays = new Map(),
  ) {
    super(memory.disk);
    this.arena = new DeviceArena(memory, kept);
  }

  onHeap(): this {
    return this;
  }

  printed<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Printed {
    return this.memory.kernels.of(kernel, shape);
  }

  load<S extends Signature, Shape, Fixed extends Partial<Arguments<S>> = object>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
    fixed?: Fixed,
  ): Loaded<S, Fixed> {
    const run = this.memory.kernels.load(this.printed(kernel, shape), fixed);
    return (values) => {
      run(values);
      return 0;
    };
  }
}

/**
 * WGSL leaves infinity and NaN undefined, but the kernels rely on IEEE 754's. So each device is tested. Both
 * come in as data, since a compiler may fold or fuse an expression that was meant to make a NaN.
 */
const arithmeticKernel = kernel({
  name: 'arithmetic',
  signature: { count: 'int', huge: 'real', endless: 'real', noNumber: 'real', answers: 'f64' },
  build(k, { count, huge, endless, noNumber, answers }) {
    k.groups(count, ({ at }) => {
      const holds = huge
        .mul(huge)
        .atLeast(endless)
        .and(huge.less(endless))
        .andNot(noNumber.atMost(huge))
        .and(noNumber.clamp(0, 1).atLeast(1));
      answers.store(at, holds.keep(1));
    });
  },
});

export function overflowsToInfinity(processor: Processor): Promise<boolean> {
  const { arena } = processor;
  return arena.scope(async () => {
    const answers = arena.doubles(1);
    const values = { count: 1, huge: 1e30, endless: Infinity, noNumber: NaN, answers };
    processor.run(arithmeticKernel, values);
    return (await arena.read(answers))[0] === 1;
  });
}
