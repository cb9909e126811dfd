/** A machine runs a program of big numbers. Every machine gives the same bits. */
import { LEADING, leadingOf } from '../../numeric/fixed.js';
import { powerOfTwo } from '../../numeric/wide.js';
import { INSTRUCTION, OPCODES, type BigProgram } from './program.js';

/** A point is reported as two parts, each a double and a power of two. */
export const POINT_LENGTH = 4;

/** A run of steps. It ends early when the caller must inspect the orbit before the next step. */
export interface BigRun {
  readonly bits: number;
  readonly phase: number;
  readonly most: number;
  /** The run ends when |z|² exceeds this. */
  readonly largest: number;
  /**
   * The run ends before a step of z^degree that would bring the factor by which squared offsets have shrunk
   * below `least`. A `degree` of 0 turns this test off.
   */
  readonly degree: number;
  readonly least: number;
}

export interface Machine {
  set(register: number, units: bigint): void;
  get(register: number): bigint;
  /** Shifts left, or right for a negative count, rounding down. */
  shift(to: number, from: number, bits: number): void;
  /** Returns how many points it wrote, which is at least one. */
  run(run: BigRun, points: Float64Array): number;
  free(): void;
}

/** A machine has twice the program's registers. The second half are spares. */
export type MachineMaker = (program: BigProgram) => Machine;

export const bigIntMachine: MachineMaker = ({ code, starts, registers }) => {
  const r = new Array<bigint>(2 * registers).fill(0n);
  function step(phase: number, bits: bigint): void {
    for (let at = starts[phase]!; at < starts[phase + 1]!; at += INSTRUCTION) {
      const [opcode, a, b] = [code[at], r[code[at + 2]!]!, r[code[at + 3]!]!];
      let result = a;
      if (opcode === OPCODES.add) result = a + b;
      else if (opcode === OPCODES.sub) result = a - b;
      else if (opcode === OPCODES.mul) result = (a * b) >> bits;
      else if (opcode === OPCODES.div) result = (a << bits) / (b || 1n);
      else if (opcode === OPCODES.neg || (opcode === OPCODES.abs && a < 0n)) result = -a;
      r[code[at + 1]!] = result;
    }
  }
  return {
    set: (register, units) => void (r[register] = units),
    get: (register) => r[register]!,
    shift: (to, from, bits) => void (r[to] = r[from]! << BigInt(bits)),
    run({ bits, phase, most, largest, degree, least }, points) {
      const scale = BigInt(bits);
      let [count, gain] = [0, 1];
      while (count < most) {
        step((phase + count) % (starts.length - 1), scale);
        const at = POINT_LENGTH * count++;
        leadingOf(r[0]!, bits, points, at);
        leadingOf(r[1]!, bits, points, at + 2);
        const re = plainOf(points[at]!, points[at + 1]!);
        const im = plainOf(points[at + 2]!, points[at + 3]!);
        const size = re * re + im * im;
        for (let factor = 1; factor < degree; factor++) gain *= size;
        gain = degree ? Math.min(1, gain * degree * degree) : 1;
        if (!(size <= largest) || gain < least) break;
      }
      return count;
    },
    free: () => undefined,
  };
};

/**
 * A part as a double, near enough for `BigRun`'s tests. It is 0 if the part is too small for `leadingOf` to find
 * its leading bits at the first try.
 */
const plainOf = (leading: number, exponent: number): number =>
  exponent < -LEADING.first ? 0 : leading * powerOfTwo(exponent);
