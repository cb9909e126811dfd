/** What runs a program of big numbers. Every machine gives the same bits. */
import { LEADING, leadingOf } from '../../numeric/fixed.js';
import { powerOfTwo } from '../../numeric/wide.js';
import { INSTRUCTION, OPCODES, type BigProgram } from './program.js';

/** A point is reported as two parts, each a double and a power of two. */
export const POINT_LENGTH = 4;

/** A run ends early where its caller must look at the orbit before another step is taken. */
export interface Run {
  readonly bits: number;
  readonly phase: number;
  readonly most: number;
  /** It ends at a |z|² above this. */
  readonly largest: number;
  /** It ends before a step of z^degree that would leave offsets' squares shrunk by `least`. 0 never does. */
  readonly degree: number;
  readonly least: number;
}

export interface Machine {
  set(register: number, units: bigint): void;
  get(register: number): bigint;
  /** To the left, or for a negative count to the right, rounding down. */
  shift(to: number, from: number, bits: number): void;
  /** Gives how many points it wrote, at least one. */
  run(run: Run, points: Float64Array): number;
  free(): void;
}

/** It has as many spare registers again after the program's own. */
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

/** Near enough for `Run`'s tests: 0 unless the first look at a number found its leading bits. */
const plainOf = (leading: number, exponent: number): number =>
  exponent < -LEADING.first ? 0 : leading * powerOfTwo(exponent);
