/** Records the statements of the kernel that is being traced. */
import type { DeviceFunction, Operation, Slot, SlotType, Statement, Target } from './program.js';

/**
 * Collects a kernel's statements.
 *
 * Each step of an orbit waits for the previous one, so a single vector leaves a processor mostly idle. A
 * value is therefore `copies` independent vectors, and each operation is recorded for all of them: kernels
 * read as plain loops and run interleaved. A value that is the same in all copies has one slot.
 */
export class Recorder {
  readonly slots: Slot[] = [];
  /** Constants, which run first so that every block sees them. */
  readonly prologue: Statement[] = [];
  private readonly constants = new Map<string, Slot>();
  private statements: Statement[] = [];

  constructor(
    readonly target: Target,
    readonly copies: number,
  ) {}

  slot(type: SlotType): Slot {
    const slot = { id: this.slots.length, type };
    this.slots.push(slot);
    return slot;
  }

  record(statement: Statement): void {
    this.statements.push(statement);
  }

  /** The statements that `write` records. */
  block(write: () => void): Statement[] {
    const outer = this.statements;
    const inner: Statement[] = (this.statements = []);
    write();
    this.statements = outer;
    return inner;
  }

  constant(type: SlotType, value: number, stride = 0): Slot {
    const key = `${type} ${value} ${stride}`;
    let target = this.constants.get(key);
    if (!target) {
      this.constants.set(key, (target = this.slot(type)));
      this.prologue.push({ kind: 'constant', target, value, stride });
    }
    return target;
  }

  /**
   * Calls `make` for each copy, with that copy's slot of each value. If all values are uniform, calls it
   * once.
   */
  each<T>(values: readonly (readonly Slot[])[], make: (operands: Slot[]) => T): T[] {
    const length = Math.max(...values.map((slots) => slots.length));
    return Array.from({ length }, (_, copy) =>
      make(values.map((slots) => slots[copy] ?? slots[0]!)),
    );
  }

  /** Records the statement that `make` gives for a new slot, and returns the slot. */
  define(type: SlotType, make: (target: Slot) => Statement): Slot {
    const target = this.slot(type);
    this.record(make(target));
    return target;
  }

  call(type: SlotType, name: DeviceFunction, operands: readonly Slot[]): Slot {
    return this.define(type, (target) => ({ kind: 'call', target, name, operands }));
  }

  compute(type: SlotType, operation: Operation, ...values: (readonly Slot[])[]): Slot[] {
    return this.each(values, (operands) =>
      this.define(type, (target) => ({ kind: 'compute', target, operation, operands })),
    );
  }
}
