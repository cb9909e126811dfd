/** On a device, the loops whose rounds are independent are the axes of a grid, with a thread at each point. */
import type { KernelArray } from './arrays.js';
import type { Parameter } from './program.js';
import type { Recorder } from './recorder.js';
import { Int, type Vec } from './values.js';

/**
 * A counter is the length of a list that threads append to, which only the device knows. It is stored as the
 * float 2^23 + length, because in that range adding 1 to a float's bits adds 1 to its value.
 */
export const EMPTY_COUNTER = 2 ** 23;

export const lengthIn = (counter: KernelArray): Vec => counter.at(0).sub(EMPTY_COUNTER);

/** The parameters that every kernel takes on a device. The `counter` may end the first axis early. */
export const THREAD = { thread: 'int', counter: 'f32' } as const;

export class Threads {
  private readonly grid: { readonly length: Int; readonly place: Int }[] = [];
  private depth = 0;

  constructor(private readonly recorder: Recorder) {}

  /** Runs `body` once, at this thread's place along the next axis. */
  along(length: Int, body: (place: Int) => void): void {
    const { recorder } = this;
    const axis = (this.grid[this.depth++] ??= {
      length,
      place: new Int(recorder, [recorder.slot('int')]),
    });
    if (axis.length.slot !== length.slot) throw new Error("a kernel's loops must share their axes");
    body(axis.place);
    this.depth--;
  }

  /** The parameters that give the axes' lengths. */
  axesAmong(parameters: readonly Parameter[]): string[] {
    return this.grid.map(({ length }) => {
      const found = parameters.find(({ slot }) => slot === length.slot);
      if (!found) throw new Error("an axis's length must be a parameter");
      return found.name;
    });
  }

  /** Records how a thread finds its place, with the last axis varying fastest. Returns whether it has work. */
  locate(thread: Int, counter: KernelArray): Int {
    let rest = thread;
    for (const [n, { length, place }] of [...this.grid.entries()].reverse()) {
      const outer = n === 0 ? Int.of(this.recorder, 0) : rest.onDevice('divide', length);
      const operands = [rest.sub(outer.mul(length)).slot];
      this.recorder.record({ kind: 'compute', target: place.slot, operation: 'copy', operands });
      rest = outer;
    }
    return this.grid[0]!.place.spread().less(lengthIn(counter)).any();
  }
}
