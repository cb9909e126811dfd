import { Arena, type ArrayOf } from './arena.js';
import { buildProgram, type Kernel, type Signature } from './language/builder.js';
import type { Element, Program } from './language/program.js';

/** A CPU back end: turns programs into functions that work on an arena. */
export interface Compiler {
  readonly name: string;
  readonly detail: string;
  /** Doubles in a vector. */
  readonly width: number;
  compile(program: Program, arena: Arena): () => number;
}

/** A kernel's arguments. Its arrays are the arena's. */
export type Arguments<S extends Signature> = {
  readonly [Name in keyof S]: S[Name] extends Element ? ArrayOf<S[Name]> : number;
};

/** Runs kernels on this thread, compiling each for a shape on first use. */
export class Processor {
  readonly arena = new Arena();
  private readonly compiled = new Map<object, Map<string, () => number>>();

  constructor(private chosen: Compiler) {}

  get compiler(): Compiler {
    return this.chosen;
  }

  /** From now on, compiles every kernel with another back end. */
  use(compiler: Compiler): void {
    this.chosen = compiler;
    this.compiled.clear();
  }

  load<S extends Signature, Shape>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
  ): (values: Arguments<S>) => number {
    const { arena, compiler } = this;
    const shapes = this.compiled.get(kernel) ?? new Map<string, () => number>();
    const key = JSON.stringify([shape]);
    const target = { width: compiler.width, device: false };
    const run = shapes.get(key) ?? compiler.compile(buildProgram(kernel, shape, target), arena);
    this.compiled.set(kernel, shapes.set(key, run));

    const names = Object.keys(kernel.signature);
    return (values) => {
      names.forEach((name, position) => {
        const value = values[name] as number | ArrayBufferView;
        arena.parameters[position] = typeof value === 'number' ? value : value.byteOffset;
      });
      return run();
    };
  }

  run<S extends Signature>(kernel: Kernel<S>, values: Arguments<S>): number {
    return this.load(kernel, undefined)(values);
  }
}
