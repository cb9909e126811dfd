/** Prints kernels for a device, and queues their dispatches. */
import type { Cache } from '../../../cache/recent.js';
import { buildProgram, type Kernel, type Signature } from '../../language/builder.js';
import { numberOf, type Values } from '../processor.js';
import { costOf, pruned } from './analysis.js';
import { COMMON_VALUES, MAX_VALUES, type DeviceKernel } from './device.js';
import { DISPATCH_OPERATIONS } from './limits.js';
import { GPU_JS_REACH, printGpuJs } from './print-gpu-js.js';
import { printWgsl } from './print-wgsl.js';
import type { Queue } from './queue.js';

export interface Printed {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly isFloat: boolean }[];
  readonly axes: readonly string[];
  readonly steps: string | undefined;
  /** Operations in one round of its loops. */
  readonly cost: number;
  /** The floats that each of its orbits keeps between dispatches. */
  readonly kept: number;
  readonly wgsl: DeviceKernel;
  readonly gpuJs: DeviceKernel | undefined;
}

function print<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Printed {
  const program = buildProgram(kernel, shape, { width: 1, precision: 'single', device: true });
  return {
    name: kernel.name,
    parameters: program.parameters.map(({ name, type }) => ({ name, isFloat: type === 'real' })),
    axes: program.axes,
    steps: kernel.steps,
    cost: costOf(pruned(program.body)),
    kept: program.scratchBytes / Float32Array.BYTES_PER_ELEMENT,
    wgsl: { language: 'wgsl', source: printWgsl(program) },
    gpuJs: printGpuJs(program),
  };
}

/** Never 0, and exact in a float. */
export const freshSeal = (): number => 1 + Math.floor(Math.random() * (2 ** 24 - 1));

const isInReach = (value: Values[string]): boolean =>
  typeof value !== 'object' || value.byteLength <= GPU_JS_REACH * Float32Array.BYTES_PER_ELEMENT;

export class Kernels {
  private readonly printed = new Map<string, Printed>();
  private readonly words = new Uint32Array(MAX_VALUES);
  private readonly floats = new Float32Array(this.words.buffer);

  /** `endless` is the tally of a dispatch that has none. */
  constructor(
    private readonly queue: Queue,
    readonly endless: Float32Array,
    private readonly disk: Cache<Buffer>,
  ) {}

  of<S extends Signature, Shape>(kernel: Kernel<S, Shape>, shape: Shape): Printed {
    const key = JSON.stringify(['gpu', kernel.name, shape]);
    if (!this.printed.has(key)) {
      const text = this.disk(key, () => Buffer.from(JSON.stringify(print(kernel, shape))));
      this.printed.set(key, JSON.parse(text.toString()) as Printed);
    }
    return this.printed.get(key)!;
  }

  dispatch(printed: Printed, given: Values): void {
    const { words, floats } = this;
    const { name, parameters, axes, steps, cost, gpuJs, wgsl } = printed;
    const all = axes.reduce((product, axis) => product * numberOf(given[axis]), 1);
    const most = steps ? Math.ceil(DISPATCH_OPERATIONS / cost / numberOf(given[steps])) : all;
    const fits = all <= GPU_JS_REACH && parameters.every(({ name }) => isInReach(given[name]));
    for (let thread = 0; thread < all; thread += most) {
      const threads = Math.min(most, all - thread);
      const values: Values = { ...given, thread, tally: given.tally ?? this.endless };
      words[0] = threads;
      floats.set([freshSeal(), Infinity], 1);
      parameters.forEach(({ name, isFloat }, n) => {
        (isFloat ? floats : words)[COMMON_VALUES.length + n] = numberOf(values[name]);
      });
      const label = values.tally === this.endless ? name : `${name}, to a tally`;
      this.queue.dispatch(label, (fits && gpuJs) || wgsl, words, threads);
    }
  }
}
