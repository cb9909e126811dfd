import type { Slot } from './program.js';
import type { Int, Mask, Vec } from './values.js';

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
