/** The values and variables that kernels compute with. Each operation on one records a statement. */
import type { Real } from '../../formula/complex-algebra.js';
import { pow } from '../../numeric/pow.js';
import { roundingShift, type DeviceFunction, type Operation, type Slot } from './program.js';
import type { Recorder } from './recorder.js';

export type Operand = Vec | number;

/** A number in each lane. Adding 0 or multiplying by 0 or ±1 records nothing. */
export class Vec implements Real<Vec> {
  constructor(
    readonly recorder: Recorder,
    readonly slots: readonly Slot[],
    /** The number, if it is the same in every lane and every call. */
    readonly known?: number,
  ) {}

  static of(recorder: Recorder, value: Operand): Vec {
    if (typeof value !== 'number') return value;
    return new Vec(recorder, [recorder.constant('vec', value)], value);
  }

  with(slots: readonly Slot[]): Vec {
    return new Vec(this.recorder, slots);
  }

  /** The result of `operation` on this and `others`. */
  apply(operation: Operation, ...others: Operand[]): Vec {
    const operands = others.map((other) => this.lift(other).slots);
    return this.with(this.recorder.compute('vec', operation, this.slots, ...operands));
  }

  /** In single precision: rounds this to a whole number, and puts it in a lane's bits from bit `shift` up. */
  toBits(shift: number): Vec {
    return this.onBits('toBits', shift);
  }

  /** In single precision: the whole number held in `bits` bits of this value, from bit `shift` up. */
  bitsAt(shift: number, bits: number): Vec {
    return this.onBits('fromBits', shift, pow(2, bits) - 1);
  }

  onDevice(name: DeviceFunction): Vec {
    return this.with([this.recorder.call('vec', name, this.slots)]);
  }

  /** The whole number in the first lane. */
  toInt(): Int {
    return new Int(this.recorder, this.recorder.compute('int', 'toInt', this.slots.slice(0, 1)));
  }

  get isZero(): boolean {
    return this.known === 0;
  }

  add(other: Operand): Vec {
    const b = this.lift(other);
    return this.isZero ? b : b.isZero ? this : this.apply('add', b);
  }

  sub(other: Operand): Vec {
    const b = this.lift(other);
    return b.isZero ? this : this.isZero ? b.neg() : this.apply('sub', b);
  }

  mul(other: Operand): Vec {
    const b = this.lift(other);
    if (b.known === undefined) return this.known === undefined ? this.apply('mul', b) : b.mul(this);
    if (this.known !== undefined) return this.lift(this.known * b.known);
    if (b.isZero) return b;
    return b.known === 1 ? this : b.known === -1 ? this.neg() : this.apply('mul', b);
  }

  div(other: Operand): Vec {
    return this.isZero ? this : this.apply('div', other);
  }

  twice(): Vec {
    return this.add(this);
  }

  neg(): Vec {
    return this.known === undefined ? this.apply('neg') : this.lift(0 - this.known);
  }

  abs(): Vec {
    return this.apply('abs');
  }

  sqrt(): Vec {
    return this.apply('sqrt');
  }

  /** A NaN in this value is kept. A NaN in `other` is ignored. */
  min(other: Operand): Vec {
    return this.apply('min', other);
  }

  max(other: Operand): Vec {
    return this.apply('max', other);
  }

  /** Within [low, high], and `high` for NaN. */
  clamp(low: Operand, high: Operand): Vec {
    // Mesa turns a minimum within a maximum into a saturation, which takes NaN to the lower bound.
    if (this.recorder.target.device) return this.below(high, this.max(low), high);
    return this.lift(high).min(this).max(low);
  }

  /** To the nearest whole number, for the values that `roundingShift` allows. */
  round(): Vec {
    if (this.recorder.target.device) return this.add(0.5).floor();
    const shift = roundingShift(this.recorder.target.precision);
    return this.add(shift).sub(shift);
  }

  floor(): Vec {
    return this.apply('floor');
  }

  less(other: Operand): Mask {
    return this.compare('less', other);
  }

  atMost(other: Operand): Mask {
    return this.compare('atMost', other);
  }

  above(other: Operand): Mask {
    return this.lift(other).less(this);
  }

  atLeast(other: Operand): Mask {
    return this.lift(other).atMost(this);
  }

  /** `then` where this is below `limit`, and `otherwise` elsewhere. */
  below(limit: Operand, then: Operand, otherwise: Operand): Vec {
    return this.less(limit).select(then, otherwise);
  }

  private onBits(operation: Operation, ...numbers: number[]): Vec {
    const operands = numbers.map((number) => Int.of(this.recorder, number).slots);
    return this.with(this.recorder.compute('vec', operation, this.slots, ...operands));
  }

  private compare(operation: Operation, other: Operand): Mask {
    const { recorder, slots } = this;
    return new Mask(recorder, recorder.compute('mask', operation, slots, this.lift(other).slots));
  }

  private lift(value: Operand): Vec {
    return Vec.of(this.recorder, value);
  }
}

/** A boolean in each lane. */
export class Mask {
  constructor(
    readonly recorder: Recorder,
    readonly slots: readonly Slot[],
  ) {}

  with(slots: readonly Slot[]): Mask {
    return new Mask(this.recorder, slots);
  }

  and(other: Mask): Mask {
    return this.combine('and', other);
  }

  or(other: Mask): Mask {
    return this.combine('or', other);
  }

  andNot(other: Mask): Mask {
    return this.combine('andNot', other);
  }

  select(then: Operand, otherwise: Operand): Vec {
    const { recorder } = this;
    const [a, b] = [Vec.of(recorder, then), Vec.of(recorder, otherwise)];
    if (b.isZero) return this.keep(a);
    return a.with(recorder.compute('vec', 'select', this.slots, a.slots, b.slots));
  }

  /** `value` where this holds, and 0 elsewhere. */
  keep(value: Operand): Vec {
    const kept = Vec.of(this.recorder, value);
    if (kept.isZero) return kept;
    return kept.with(this.recorder.compute('vec', 'keep', this.slots, kept.slots));
  }

  /** How many lanes are true. */
  popcount(): Int {
    const counts = this.recorder.compute('int', 'popcount', this.slots);
    return counts.map((slot) => new Int(this.recorder, [slot])).reduce((a, b) => a.add(b));
  }

  any(): Int {
    const merged = this.slots.map((slot) => this.with([slot])).reduce((a, b) => a.or(b));
    return new Int(this.recorder, this.recorder.compute('int', 'any', merged.slots));
  }

  private combine(operation: Operation, other: Mask): Mask {
    return this.with(this.recorder.compute('mask', operation, this.slots, other.slots));
  }
}

/** One integer for all lanes: a counter, an index, or a condition (0 is false). */
export class Int {
  constructor(
    readonly recorder: Recorder,
    readonly slots: readonly Slot[],
  ) {}

  static of(recorder: Recorder, value: Int | number): Int {
    return typeof value === 'number' ? new Int(recorder, [recorder.constant('int', value)]) : value;
  }

  get slot(): Slot {
    return this.slots[0]!;
  }

  with(slots: readonly Slot[]): Int {
    return new Int(this.recorder, slots);
  }

  add(other: Int | number): Int {
    return this.apply('intAdd', other);
  }

  sub(other: Int | number): Int {
    return this.apply('intSub', other);
  }

  mul(other: Int | number): Int {
    return this.apply('intMul', other);
  }

  less(other: Int | number): Int {
    return this.apply('intLess', other);
  }

  select(then: Int | number, otherwise: Int | number): Int {
    return this.apply('intSelect', then, otherwise);
  }

  min(other: Int | number): Int {
    return this.less(other).select(this, other);
  }

  onDevice(name: DeviceFunction, ...others: (Int | Vec)[]): Int {
    const operands = [this, ...others].flatMap(({ slots }) => slots);
    return this.with([this.recorder.call('int', name, operands)]);
  }

  /** This number in every lane. */
  spread(): Vec {
    return new Vec(this.recorder, this.recorder.compute('vec', 'spread', this.slots));
  }

  private apply(operation: Operation, ...others: (Int | number)[]): Int {
    const operands = others.map((other) => Int.of(this.recorder, other).slots);
    return this.with(this.recorder.compute('int', operation, this.slots, ...operands));
  }
}

/** A value that a loop or a branch can change. */
export class Variable<T extends Vec | Mask | Int> {
  private readonly slots: Slot[];

  constructor(private readonly initial: T) {
    const { recorder, slots } = initial;
    const { type } = slots[0]!;
    this.slots = Array.from({ length: type === 'int' ? 1 : recorder.copies }, () =>
      recorder.slot(type),
    );
    this.set(initial);
  }

  /** The value now; a later `set` does not alter it. */
  get(): T {
    const { recorder } = this.initial;
    return this.initial.with(recorder.compute(this.slots[0]!.type, 'copy', this.slots)) as T;
  }

  set({ recorder, slots }: T): void {
    recorder.each([this.slots, slots], ([target, source]) => {
      recorder.record({ kind: 'compute', target: target!, operation: 'copy', operands: [source!] });
    });
  }
}
