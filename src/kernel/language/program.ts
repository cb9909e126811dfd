/**
 * A kernel's intermediate representation, which is all that a back end has to print: typed slots, and
 * statements over them.
 */
import { pow } from '../../numeric/pow.js';

/** The two kinds of number that a kernel's lanes can hold. A vector has twice as many floats. */
export const PRECISIONS = {
  double: { element: 'f64', bytes: 8, mantissaBits: 52, bias: 1023 },
  single: { element: 'f32', bytes: 4, mantissaBits: 23, bias: 127 },
} as const;

export type Precision = keyof typeof PRECISIONS;

/**
 * Adding this rounds a number to a whole one, held in the sum's lowest bits. The number must be
 * below 2^51 in double precision, and 2^22 in single.
 */
export const roundingShift = (precision: Precision): number =>
  1.5 * pow(2, PRECISIONS[precision].mantissaBits);

/** In single precision, each lane's index into an array must be below this. */
export const SINGLE_INDICES = 2 ** 23;

/** `vec` is a vector of numbers and `mask` a boolean for each lane. `int` is one 32-bit integer. */
export type SlotType = 'vec' | 'mask' | 'int';

export interface Slot {
  readonly id: number;
  readonly type: SlotType;
}

export const ELEMENT_ARRAYS = {
  f64: Float64Array,
  f32: Float32Array,
  u16: Uint16Array,
  u8: Uint8Array,
} as const;

export type Element = keyof typeof ELEMENT_ARRAYS;

/** An array's slot is an `int`: its address. A `real`'s is a `vec`, the same in every lane. */
export type ParameterType = 'int' | 'real' | Element;

/** Operations whose result depends on their operands alone. */
export type Operation =
  // vec. min(a, b) is b < a ? b : a, and max(a, b) is a < b ? b : a, so a NaN in a stays.
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'neg'
  | 'abs'
  | 'sqrt'
  | 'floor'
  | 'min'
  | 'max'
  // select(mask, a, b); keep(mask, a) is select(mask, a, 0); spread(int) fills every lane.
  | 'select'
  | 'keep'
  | 'spread'
  // On a number's bits. The shifts are between the exponent and the lowest bits.
  | 'bitAnd'
  | 'bitOr'
  | 'bitXor'
  | 'toExponent'
  | 'fromExponent'
  // In single precision, with ints: toBits(a, shift) puts a whole number into a lane's bits, and
  // fromBits(a, shift, mask) takes one out.
  | 'toBits'
  | 'fromBits'
  // mask. andNot(a, b) is a and not b.
  | 'less'
  | 'atMost'
  | 'and'
  | 'or'
  | 'andNot'
  // int. `any` is 1 if a lane of the mask is set, and `popcount` how many are. `toInt` takes the first lane.
  | 'toInt'
  | 'any'
  | 'popcount'
  | 'intAdd'
  | 'intSub'
  | 'intMul'
  | 'intLess'
  | 'intSelect'
  | 'copy';

/**
 * The functions that only a GPU has, where each thread has ints of its own. `word` gives a number's bits as
 * an int. At an address, `increment` adds 1 to a word and gives its old value, and `accumulate` adds a whole
 * number to a 64-bit sum. Both are atomic.
 */
export type DeviceFunction =
  'exp' | 'log' | 'word' | 'divide' | 'xor' | 'halve' | 'increment' | 'accumulate';

export interface Place {
  readonly array: Slot;
  readonly element: Element;
  /** In elements: an `int`, or for gathers and scatters a `vec` of whole numbers. */
  readonly index: Slot;
  /** Added to the index. */
  readonly offset: number;
  /**
   * For `gatherQuad`: a `vec` of rows and an `int`, the row length. Their product is added to the index too.
   */
  readonly rows?: readonly [index: Slot, length: Slot];
}

/** Whether the array holds whole numbers. */
export const isWhole = ({ element }: Place): boolean => element.startsWith('u');

/** A list of carries has room for this many. It is a power of 2. */
export const MOST_CARRIES = 2 ** 15;

export type Statement =
  | { kind: 'compute'; target: Slot; operation: Operation; operands: readonly Slot[] }
  | { kind: 'call'; target: Slot; name: DeviceFunction; operands: readonly Slot[] }
  /** Lane n of a `vec` is value + n·stride. */
  | { kind: 'constant'; target: Slot; value: number; stride: number }
  /** `load` reads consecutive elements; `broadcast` one, into every lane. */
  | { kind: 'load' | 'broadcast' | 'gather'; target: Slot; place: Place }
  /** In single precision: four consecutive floats for each lane, as one load. */
  | { kind: 'gatherQuad'; targets: readonly Slot[]; place: Place }
  /** A hint that a gather (`prefetch`) or a later add (`prefetchScattered`) will use this place. */
  | { kind: 'prefetch' | 'prefetchScattered'; place: Place }
  /** Scatters go lane by lane, in order. Writing to integer elements rounds to the nearest. */
  | { kind: 'store' | 'scatter' | 'scatterAdd'; value: Slot; place: Place }
  /** As `scatterAdd`, for `u16` elements. `carries` is the start of a list: see `KernelArray.scatterCount`. */
  | { kind: 'scatterCount'; value: Slot; place: Place; carries: Slot }
  /** Stores the masked lanes side by side. It may overwrite a whole vector's width. */
  | { kind: 'pack'; mask: Slot; value: Slot; place: Place }
  | { kind: 'loop'; body: Statement[] }
  /** Leaves the innermost loop if the condition is 0. */
  | { kind: 'while'; condition: Slot }
  | { kind: 'if'; condition: Slot; body: Statement[] };

export interface Parameter {
  readonly name: string;
  readonly type: ParameterType;
  readonly slot: Slot;
}

export interface Program {
  readonly precision: Precision;
  /**
   * On a CPU, parameters arrive as an array of doubles. The last is the scratch space's address, if there is
   * any.
   */
  readonly parameters: readonly Parameter[];
  readonly scratchBytes: number;
  readonly slots: readonly Slot[];
  readonly body: readonly Statement[];
  readonly result: Slot | undefined;
  /** On a device: the parameters whose product is the number of threads. See threads.ts. */
  readonly axes: readonly string[];
}

export interface Target {
  /** Lanes in a vector. */
  readonly width: number;
  readonly precision: Precision;
  /** A GPU: one lane a thread, its own functions, and floats even in arrays of doubles. */
  readonly device: boolean;
}

/** A back end's text for an operation, from the texts of its operands. */
export type Print = (...operands: string[]) => string;
