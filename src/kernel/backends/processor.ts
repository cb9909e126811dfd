/** What runs kernels: a CPU's thread, or a GPU. */
import type { Cache } from '../../cache/recent.js';
import type { Kernel, Signature } from '../language/builder.js';
import type { Element } from '../language/program.js';
import type { Arena, ArrayOf } from './arena.js';
import type { HeapAccess } from './heap.js';

/** A kernel's arguments. Arrays must come from the arena. */
export type Arguments<S extends Signature> = {
  readonly [Name in keyof S]: S[Name] extends Element ? ArrayOf<S[Name]> : number;
};

/** A loaded kernel. On a CPU, calling it returns the kernel's result. */
export type Loaded<S extends Signature, Fixed> = (
  values: Omit<Arguments<S>, keyof Fixed>,
) => number;

/** Runs kernels, and compiles each for a shape on first use. */
export abstract class Processor {
  abstract readonly arena: Arena;
  /** A device runs kernels in order but asynchronously, and works best on a whole picture at once. */
  abstract readonly isDevice: boolean;

  /** `disk` caches what is worth keeping from one run to the next. */
  constructor(readonly disk: Cache<Uint8Array> = (_, make) => make()) {}

  /** A processor with the same kernels, whose arena is a job's scratch space in a heap. */
  abstract onHeap(access: HeapAccess): Processor;

  /** The kernel as a function. The `fixed` arguments are given now, which makes each call quicker. */
  abstract load<S extends Signature, Shape, Fixed extends Partial<Arguments<S>> = object>(
    kernel: Kernel<S, Shape>,
    shape: Shape,
    fixed?: Fixed,
  ): Loaded<S, Fixed>;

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

  /** How many of `all` to take at once, if a CPU's cache has room for `cached`. */
  atOnce(cached: number, all: number): number {
    return this.isDevice ? all : cached;
  }
}
