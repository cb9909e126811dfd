/** Compiles kernels with a CPU back end, and runs them on this thread. */
import type { Cache } from '../../cache/recent.js';
import { buildProgram, type Kernel, type Signature } from '../language/builder.js';
import { PRECISIONS, type Element, type Program } from '../language/program.js';
import type { ArrayOf, Values } from './arena.js';
import { CpuArena } from './cpu-arena.js';
import type { HeapAccess, SharedAccess } from './heap.js';
import { Processor, type Arguments, type Loaded } from './processor.js';

/** Runs a kernel on the arguments that an arena holds. */
export type Compiled = (arena: CpuArena) => number;

/** A CPU back end: prints programs as code, and links that code into functions. */
export interface Compiler {
  readonly name: string;
  readonly detail: string;
  /** Doubles in a vector. */
  readonly width: number;
  /** The offset in bytes between two arrays. Present if kernels can reach arrays outside their own memory. */
  readonly distance?: (from: ArrayBufferView, to: ArrayBufferView) => number;
  readonly favor?: (array: ArrayBufferView) => void;
  print(program: Program): Uint8Array;
  link(code: Uint8Array): Compiled;
}

interface Linked {
  readonly run: Compiled;
  readonly scratchBytes: number;
  /** The parameters, in order. */
  readonly names: readonly string[];
}

const SIZE_BYTES = 4;

/** Runs kernels on this thread, compiling each for a shape on first use. */
export class CpuProcessor extends Processor {
  readonly isDevice = false;
  private heap: SharedAccess | undefined;

  constructor(
    private chosen: Compiler,
    disk?: Cache<Uint8Array>,
    readonly arena = new CpuArena(),
    private readonly compiled = new Map<object, Map<unknown, Linked>>(),
  ) {
    super(disk);
    arena.reachBy(chosen.distance);
  }

  get compiler(): Compiler {
    return this.chosen;
  }

  /** From now on, compiles every kernel with another back end. */
  use(compiler: Compiler): void {
    this.chosen = compiler;
    this.compiled.clear();
    this.arena.reachBy(compiler.distance);
  }

  /** Zeros that kernels will add to at random places, and that the arena will then hand over. */
  result<E extends Element>(element: E, length: number): ArrayOf<E> {
    const array = this.arena.zeros(element, length);
    this.chosen.favor?.(array);
    return array;
  }

  onHeap(access: HeapAccess): CpuProcessor {
    if (access === 'device') throw new Error("a thread cannot reach a device's heap");
    if (this.heap?.id !== access.id) this.heap = access;
    const { memory } = this.heap;
    // Growing by 0 pages updates this thread's view after another thread has grown the memory.
    if (memory.buffer.byteLength < access.memory.buffer.byteLength) memory.grow(0);
    const arena = new CpuArena(memory, access.scratch);
    return new CpuProcessor(this.chosen, this.disk, arena, this.compiled);
  }

  load<S extends Signature, Shape, Fixed extends Partial<Arguments<S>> = object>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
    fixed?: Fixed,
  ): Loaded<S, Fixed> {
    const { arena } = this;
    const { run, scratchBytes, names } = this.linked(kernel, shape);
    const given: Values = fixed ?? {};
    const numbers = new Array<number>(names.length).fill(NaN);
    const open: number[] = [];
    for (let position = 0; position < names.length; position++) {
      const value = given[names[position]!];
      if (value === undefined) open.push(position);
      else numbers[position] = arena.numberOf(value);
    }
    return (values) => {
      const { parameters } = arena;
      for (let position = 0; position < numbers.length; position++)
        parameters[position] = numbers[position]!;
      for (const position of open)
        parameters[position] = arena.numberOf((values as Values)[names[position]!]);
      if (scratchBytes > 0) parameters[numbers.length] = arena.spare(scratchBytes);
      return run(arena);
    };
  }

  private linked<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Linked {
    // Only an object needs to be made into a key, which takes longer than many kernels run.
    const key = typeof shape === 'object' ? JSON.stringify(shape) : shape;
    let linked = this.compiled.get(kernel)?.get(key);
    if (linked) return linked;
    linked = this.compile(kernel, shape);
    const shapes = this.compiled.get(kernel) ?? new Map<unknown, Linked>();
    this.compiled.set(kernel, shapes.set(key, linked));
    return linked;
  }

  private compile<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Linked {
    const { compiler } = this;
    const precision = kernel.precision?.(shape) ?? 'double';
    const width = (8 * compiler.width) / PRECISIONS[precision].bytes;
    const target = { width, precision, device: false };
    const key = JSON.stringify([compiler.name, kernel.name, kernel.signature, shape, target]);
    // The size of the scratch space is kept with the code, so that cached code needs no program.
    const printed = this.disk(key, () => {
      const program = buildProgram(kernel, shape, target);
      const code = compiler.print(program);
      const bytes = new Uint8Array(SIZE_BYTES + code.length);
      new DataView(bytes.buffer).setUint32(0, program.scratchBytes);
      bytes.set(code, SIZE_BYTES);
      return bytes;
    });
    return {
      run: compiler.link(printed.subarray(SIZE_BYTES)),
      scratchBytes: new DataView(printed.buffer, printed.byteOffset).getUint32(0),
      names: Object.keys(kernel.signature),
    };
  }
}
