/** Prints kernels for a device, and queues their dispatches. */
import { onceEach } from '../../../cache/once-each.js';
import type { Cache } from '../../../cache/recent.js';
import { buildProgram, type Kernel, type Signature } from '../../language/builder.js';
import { THREAD } from '../../language/threads.js';
import { aligned, numberOf, type Values } from '../arena.js';
import {
  BINDING_BYTES,
  COMMON_VALUES,
  DISPATCH_OPERATIONS,
  effortOf,
  type ByteRange,
  type DeviceKernel,
} from './device.js';
import { GPU_JS_REACH, printGpuJs } from './print-gpu-js.js';
import { printWgsl } from './print-wgsl.js';
import type { Queue } from './queue.js';
import { allIn, atomicArraysIn, costOf, pruned } from './statements.js';

export interface Printed {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly isFloat: boolean }[];
  readonly axes: readonly string[];
  readonly steps: string | undefined;
  /** The operations in one round of the kernel's loops. */
  readonly cost: number;
  /** The number of its statements. */
  readonly length: number;
  /** The number of floats that each orbit keeps between dispatches. */
  readonly kept: number;
  /** The arrays that it adds to atomically. They should be neighbors, since all between them is atomic too. */
  readonly atomicArrays: readonly string[];
  readonly wgsl: DeviceKernel;
  readonly gpuJs: DeviceKernel | undefined;
}

function print<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Printed {
  const program = buildProgram(kernel, shape, { width: 1, precision: 'single', device: true });
  const body = pruned(program.body);
  const atomicArrays = atomicArraysIn(program, body);
  return {
    name: kernel.name,
    parameters: program.parameters.map(({ name, type }) => ({ name, isFloat: type === 'real' })),
    axes: program.axes,
    steps: kernel.steps,
    cost: costOf(body),
    length: allIn(body).length,
    kept: program.scratchBytes / Float32Array.BYTES_PER_ELEMENT,
    atomicArrays,
    wgsl: { language: 'wgsl', source: printWgsl(program), hasAtomics: atomicArrays.length > 0 },
    gpuJs: printGpuJs(program),
  };
}

const THREADS = COMMON_VALUES.indexOf('threads');
const FENCE = COMMON_VALUES.indexOf('fence');
const INFINITY = COMMON_VALUES.indexOf('infinity');

/** Where a dispatch's first thread and its counter lie among its words. */
const threadWordsOf = onceEach(({ parameters }: Printed) => {
  const [thread, counter] = Object.keys(THREAD).map(
    (own) => COMMON_VALUES.length + parameters.findIndex(({ name }) => name === own),
  );
  return { thread: thread!, counter: counter! };
});

/** A random fence, which is never 0 and is exact in a float. */
const freshFence = (): number => 1 + Math.floor(Math.random() * (2 ** 24 - 1));

const REACH_BYTES = GPU_JS_REACH * Float32Array.BYTES_PER_ELEMENT;

/** The rounds that are reckoned for a loop that follows no orbit, such as one over a filter's taps. */
const SHORT_ROUNDS = 64;

function rangeAround(arrays: readonly ArrayBufferView[]): ByteRange | undefined {
  if (arrays.length === 0) return undefined;
  const from = Math.min(...arrays.map(({ byteOffset }) => byteOffset));
  const to = Math.max(...arrays.map(({ byteOffset, byteLength }) => byteOffset + byteLength));
  return { from: from - (from % BINDING_BYTES), to: aligned(to, BINDING_BYTES) };
}

export class Kernels {
  private readonly printed = new Map<string, Printed>();

  /** `endless` is an infinite counter, for dispatches that are given no counter. */
  constructor(
    private readonly queue: Queue,
    readonly endless: Float32Array,
    private readonly disk: Cache<Uint8Array>,
  ) {}

  of<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Printed {
    const key = JSON.stringify(['gpu', kernel.name, shape]);
    if (!this.printed.has(key)) {
      const bytes = this.disk(key, () =>
        new TextEncoder().encode(JSON.stringify(print(kernel, shape))),
      );
      this.printed.set(key, JSON.parse(new TextDecoder().decode(bytes)) as Printed);
    }
    return this.printed.get(key)!;
  }

  /**
   * Returns a function that queues the kernel. As on a CPU, the `fixed` values, and any `more`, are read once and take precedence.
   * A kernel that keeps itself within a dispatch's limits gives the most `operations` that a thread may need.
   */
  load(
    printed: Printed,
    fixed: Values = {},
    more: Values = {},
    operations?: number,
  ): (values: Values) => void {
    const { name, parameters, axes, steps, cost, length, atomicArrays, gpuJs, wgsl } = printed;
    const words = new Uint32Array(COMMON_VALUES.length + parameters.length);
    const floats = new Float32Array(words.buffer);
    floats[INFINITY] = Infinity;
    const { thread, counter } = threadWordsOf(printed);
    const open: number[] = [];
    let fixedFit = true;
    function write(n: number, value: Values[string]): boolean {
      (parameters[n]!.isFloat ? floats : words)[COMMON_VALUES.length + n] = numberOf(value);
      return typeof value !== 'object' || value.byteLength <= REACH_BYTES;
    }
    for (let n = 0; n < parameters.length; n++) {
      const value = fixed[parameters[n]!.name] ?? more[parameters[n]!.name];
      if (value === undefined) open.push(n);
      else if (!write(n, value)) fixedFit = false;
    }

    return (values) => {
      const valueOf = (name: string): Values[string] => fixed[name] ?? more[name] ?? values[name];
      let allFit = fixedFit;
      for (const n of open) if (!write(n, values[parameters[n]!.name])) allFit = false;
      const all = axes.reduce((product, axis) => product * numberOf(valueOf(axis)), 1);
      const each = length + cost * (steps ? numberOf(valueOf(steps)) : SHORT_ROUNDS);
      const most = operations ? all : Math.ceil(DISPATCH_OPERATIONS / each);
      const fits = gpuJs && all <= GPU_JS_REACH && allFit;
      const bound = valueOf('counter') ?? this.endless;
      const label = bound === this.endless ? name : `${name}, to a counter`;
      const atomics = rangeAround(atomicArrays.map((array) => valueOf(array) as ArrayBufferView));
      words[counter] = numberOf(bound);
      for (let first = 0; first < all; first += most) {
        const threads = Math.min(most, all - first);
        words[THREADS] = threads;
        floats[FENCE] = freshFence();
        words[thread] = first;
        const effort = operations
          ? Math.min(1, effortOf(operations, threads))
          : effortOf(each, threads);
        this.queue.dispatch(label, fits ? gpuJs : wgsl, words, threads, effort, atomics);
      }
    };
  }
}
