import type { Cache } from '../../cache/recent.js';
import { buildProgram, type Kernel, type Signature } from '../language/builder.js';
import { PRECISIONS } from '../language/precision.js';
import type { Element, Program } from '../language/program.js';
import { Arena, type ArrayOf } from './arena.js';
import type { HeapAccess } from './heap.js';

/** Runs a kernel on the arguments that an arena holds. */
export type Compiled = (arena: Arena) => number;

/** A CPU back end: turns programs into code, and that into functions. */
export interface Compiler {
  readonly name: string;
  readonly detail: string;
  /** Doubles in a vector. */
  readonly width: number;
  print(program: Program): Buffer;
  link(code: Buffer): Compiled;
}

interface Linked {
  readonly run: Compiled;
  readonly scratchBytes: number;
}

/** A kernel's arguments. Its arrays are the arena's. */
export type Arguments<S extends Signature> = {
  readonly [Name in keyof S]: S[Name] extends Element ? ArrayOf<S[Name]> : number;
};

type Loaded<S extends Signature, Fixed> = (values: Omit<Arguments<S>, keyof Fixed>) => number;

type Values = Readonly<Record<string, number | ArrayBufferView | undefined>>;

const SIZE_BYTES = 4;

/** An array is passed by its address. */
const numberOf = (value: Values[string]): number =>
  typeof value === 'object' ? value.byteOffset : (value ?? NaN);

/** Runs kernels on this thread, compiling each for a shape on first use. */
export class Processor {
  private heap: HeapAccess | undefined;

  constructor(
    private chosen: Compiler,
    /** For what is worth keeping from one run to the next. */
    readonly disk: Cache<Buffer> = (_, make) => make(),
    readonly arena = new Arena(),
    private readonly compiled = new Map<object, Map<string, Linked>>(),
  ) {}

  get compiler(): Compiler {
    return this.chosen;
  }

  /** From now on, compiles every kernel with another back end. */
  use(compiler: Compiler): void {
    this.chosen = compiler;
    this.compiled.clear();
  }

  /** A processor with the same kernels, whose arena is a job's scratch space in a heap. */
  onHeap(access: HeapAccess): Processor {
    if (this.heap?.id !== access.id) this.heap = access;
    const { memory } = this.heap;
    // Growing by nothing takes in what another thread has added.
    if (memory.buffer.byteLength < access.memory.buffer.byteLength) memory.grow(0);
    return new Processor(this.chosen, this.disk, new Arena(memory, access.scratch), this.compiled);
  }

  /** The kernel as a function. The `fixed` arguments are given now, which makes each call quicker. */
  load<S extends Signature, Shape, Fixed extends Partial<Arguments<S>> = object>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
    fixed?: Fixed,
  ): Loaded<S, Fixed> {
    const { arena } = this;
    const shapes = this.compiled.get(kernel) ?? new Map<string, Linked>();
    const key = JSON.stringify([shape]);
    const linked = shapes.get(key) ?? this.compile(kernel, shape);
    this.compiled.set(kernel, shapes.set(key, linked));
    const { run, scratchBytes } = linked;

    const names = Object.keys(kernel.signature);
    const given: Values = fixed ?? {};
    const numbers = names.map((name) => numberOf(given[name]));
    const open = [...names.keys()].filter((position) => given[names[position]!] === undefined);
    return (values) => {
      for (const position of open)
        numbers[position] = numberOf((values as Values)[names[position]!]);
      arena.parameters.set(numbers);
      if (scratchBytes > 0) arena.parameters[numbers.length] = arena.spare(scratchBytes);
      return run(arena);
    };
  }

  /** As `load`, but a kernel that is never run is never compiled. */
  lazily<S extends Signature, Shape, Fixed extends Partial<Arguments<S>> = object>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
    fixed?: Fixed,
  ): Loaded<S, Fixed> {
    let run: Loaded<S, Fixed> | undefined;
    return (values) => (run ??= this.load(kernel, shape, fixed))(values);
  }

  run<S extends Signature>(kernel: Kernel<S>, values: Arguments<S>): number {
    return this.load(kernel, undefined)(values);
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
      const code = Buffer.concat([Buffer.alloc(SIZE_BYTES), compiler.print(program)]);
      code.writeUInt32LE(program.scratchBytes);
      return code;
    });
    return {
      run: compiler.link(printed.subarray(SIZE_BYTES)),
      scratchBytes: printed.readUInt32LE(),
    };
  }
}
