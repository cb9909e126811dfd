/** What a kernel is, its control flow, and how it is traced into a program. */
import { KernelArray } from './arrays.js';
import {
  ELEMENT_ARRAYS,
  PRECISIONS,
  type Parameter,
  type ParameterType,
  type Precision,
  type Program,
  type Target,
} from './program.js';
import { Recorder } from './recorder.js';
import { THREAD, Threads } from './threads.js';
import { Int, Variable, Vec, type Mask, type Operand } from './values.js';

/** No target's group of lanes is larger, so this much padding lets any group overrun an array. */
export const MAX_LANES = 64;

/** The most scratch space that one kernel may take. */
export const MAX_SCRATCH_BYTES = 2 ** 23;

export const vectorBits = ({ width, precision }: Target): number =>
  8 * width * PRECISIONS[precision].bytes;

/** A run of consecutive items, one for each lane. */
export interface Group {
  readonly at: Int;
  /** Each lane's item. */
  readonly index: Vec;
  /** Each lane's place in the group. */
  readonly lane: Vec;
  /** False in the lanes past the last item. */
  readonly exists: Mask;
}

/** The control flow and constants of the kernel being built. */
export class Builder {
  /** The elements of scratch space allocated so far. On a device, each orbit has this many. */
  scratchLength = 0;

  constructor(
    private readonly recorder: Recorder,
    private readonly stack?: KernelArray,
    private readonly threads?: Threads,
  ) {}

  get target(): Target {
    return this.recorder.target;
  }

  get isSingle(): boolean {
    return this.target.precision === 'single';
  }

  get lanes(): number {
    return this.target.width * this.recorder.copies;
  }

  vec(value: Operand): Vec {
    return Vec.of(this.recorder, value);
  }

  int(value: Int | number): Int {
    return Int.of(this.recorder, value);
  }

  variable<T extends Vec | Mask | Int>(initial: T): Variable<T> {
    return new Variable(initial);
  }

  /** On a CPU: room for `length` numbers in the lanes' precision. It starts stale, and lasts for one call. */
  scratch(length: number): KernelArray {
    this.scratchLength += length;
    return this.stack!.further(this.scratchLength - length);
  }

  /** Repeats `body`, which ends the loop by calling `proceedIf` with a false condition. */
  loop(body: (proceedIf: (condition: Int) => void) => void): void {
    const { recorder } = this;
    const proceedIf = ({ slot }: Int): void => recorder.record({ kind: 'while', condition: slot });
    recorder.record({ kind: 'loop', body: recorder.block(() => body(proceedIf)) });
  }

  /** Runs `body` for 0, stride, 2·stride and so on, below `end`. */
  repeat(
    end: Int | number,
    stride: Int | number,
    body: (at: Int, proceedIf: (condition: Int) => void) => void,
  ): void {
    const counter = this.variable(this.int(0));
    this.loop((proceedIf) => {
      const at = counter.get();
      proceedIf(at.less(end));
      body(at, proceedIf);
      counter.set(at.add(stride));
    });
  }

  /** As `repeat`, for independent rounds: none reads what another writes. A device runs them all at once. */
  across(count: Int, body: (at: Int) => void): void {
    if (this.threads) this.threads.along(count, body);
    else this.repeat(count, 1, body);
  }

  /** Runs `body` over `count` items, a group of lanes at a time; on a device, all at once. */
  groups(count: Int, body: (group: Group) => void): void {
    const { recorder } = this;
    if (this.threads) {
      const lane = this.vec(0);
      this.across(count, (at) => body({ at, lane, index: at.spread(), exists: lane.less(1) }));
      return;
    }
    const numbers = Array.from({ length: recorder.copies }, (_, copy) =>
      recorder.constant('vec', copy * this.target.width, 1),
    );
    const lane = new Vec(recorder, numbers);
    this.repeat(count, this.lanes, (at) => {
      body({ at, lane, index: at.spread().add(lane), exists: lane.less(count.sub(at).spread()) });
    });
  }

  when(condition: Int, body: () => void): void {
    this.recorder.record({
      kind: 'if',
      condition: condition.slot,
      body: this.recorder.block(body),
    });
  }
}

export type Signature = Readonly<Record<string, ParameterType>>;

/** A kernel's parameters, as its body sees them. */
export type Inputs<S extends Signature> = {
  readonly [Name in keyof S]: S[Name] extends 'int'
    ? Int
    : S[Name] extends 'real'
      ? Vec
      : KernelArray;
};

/** A hot loop, written once for every back end. It is compiled once for each `Shape`. */
export interface Kernel<S extends Signature, Shape = void> {
  /** Must be unique, because the kernel's printed code is cached under it. */
  readonly name: string;
  readonly signature: S;
  /** The precision of the lanes on a CPU; double if not given. Loads and stores convert. */
  precision?(shape: Shape): Precision;
  /** How many vectors to interleave; 1 if not given. Results never depend on it. */
  interleave?(shape: Shape, target: Target): number;
  /** The parameter that bounds the longest loop. A device uses it to split a long run into short dispatches. */
  readonly steps?: string;
  /** On a CPU, a kernel may give one integer back. */
  build(k: Builder, inputs: Inputs<S>, shape: Shape): Int | undefined;
}

/** Infers a kernel's signature, and its shape from the first of its functions that takes one. */
export const kernel = <const S extends Signature, Shape = void>(
  declaration: Kernel<S, Shape>,
): Kernel<S, Shape> => declaration;

/** A loop this long has no latency left to hide, so interleaving it would only slow the compiler. */
const MOST_INTERLEAVED_SLOTS = 12_000;

export function buildProgram<S extends Signature, Shape>(
  kernel: Kernel<S, Shape>,
  shape: Shape,
  target: Target,
  copies = target.device ? 1 : (kernel.interleave?.(shape, target) ?? 1),
): Program {
  const recorder = new Recorder(target, copies);
  const signature: Signature = { ...kernel.signature, ...(target.device && THREAD) };
  const parameters = Object.entries(signature).map(([name, type]): Parameter => ({
    name,
    // Every array on a device holds floats.
    type: target.device && type in ELEMENT_ARRAYS ? 'f32' : type,
    slot: recorder.slot(type === 'real' ? 'vec' : 'int'),
  }));
  const inputs = Object.fromEntries(
    parameters.map(({ name, type, slot }) => {
      if (type === 'int') return [name, new Int(recorder, [slot])];
      if (type === 'real') return [name, new Vec(recorder, [slot])];
      return [name, new KernelArray(recorder, slot, type)];
    }),
  ) as Inputs<S> & Inputs<typeof THREAD>;
  const { element, bytes } = PRECISIONS[target.precision];
  const stack = target.device ? undefined : recorder.slot('int');
  const threads = target.device ? new Threads(recorder) : undefined;
  const k = new Builder(recorder, stack && new KernelArray(recorder, stack, element), threads);
  let result: Int | undefined;
  const work = recorder.block(() => {
    result = kernel.build(k, inputs, shape);
  });
  const body = threads
    ? recorder.block(() => {
        const condition = threads.locate(inputs.thread, inputs.counter).slot;
        recorder.record({ kind: 'if', condition, body: work });
      })
    : work;
  const scratchBytes = k.scratchLength * bytes;
  if (stack && scratchBytes > 0) parameters.push({ name: 'scratch', type: element, slot: stack });
  if (scratchBytes > MAX_SCRATCH_BYTES)
    throw new Error(`the kernel ${kernel.name} takes too much scratch space`);
  if (copies > 1 && recorder.slots.length > MOST_INTERLEAVED_SLOTS) {
    const fitting = Math.floor((copies * MOST_INTERLEAVED_SLOTS) / recorder.slots.length);
    return buildProgram(kernel, shape, target, Math.max(1, fitting));
  }
  return {
    precision: target.precision,
    parameters,
    scratchBytes,
    slots: recorder.slots,
    body: [...recorder.prologue, ...body],
    result: result?.slot,
    axes: threads?.axesAmong(parameters) ?? [],
  };
}
