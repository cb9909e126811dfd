/**
 * Follows an orbit in big numbers, a run of steps at a time. A machine runs the steps' program, and
 * every machine gives the same bits.
 */
import type { Pair } from '../../formula/complex-algebra.js';
import { Fixed, LEADING, leadingOf } from '../../numeric/fixed.js';
import { powerOfTwo } from '../../numeric/pow.js';
import { wide, type Wide } from '../../numeric/wide.js';
import { INSTRUCTION, OPCODES, Z_REGISTERS, type BigProgram } from './assembler.js';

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

/** A run has at most `steps` steps, and at most `bits` bits in all, since long numbers make each step slow. */
const RUN = { steps: 1024, bits: 2 ** 22 };

export class BigOrbit {
  private readonly machine: Machine;
  private readonly points = new Float64Array(POINT_LENGTH * RUN.steps);
  private bits: number | undefined;

  /** The caller must call `free`. */
  constructor(
    private readonly program: BigProgram,
    make: MachineMaker,
  ) {
    this.machine = make(program);
    // The spare registers keep the constants at full precision, however few bits a run uses.
    for (const [register, { units }] of program.constants)
      this.machine.set(program.registers + register, units);
  }

  get z(): Pair<Fixed> {
    const part = (register: number): Fixed =>
      new Fixed(this.machine.get(register), BigInt(this.bits!));
    return { re: part(0), im: part(1) };
  }

  set z({ re, im }: Pair<Fixed>) {
    [re, im].forEach(({ units }, register) => this.machine.set(register, units));
    this.useBits(Number(re.bits));
  }

  /** Takes one step or more, and returns how many. `pointAt` then gives the point after each step. */
  advance(run: BigRun): number {
    const { bits } = run;
    if (bits !== this.bits) {
      for (let part = 0; part < Z_REGISTERS; part++)
        this.machine.shift(part, part, bits - this.bits!);
      this.useBits(bits);
    }
    const most = Math.min(run.most, RUN.steps, Math.ceil(RUN.bits / bits));
    return this.machine.run({ ...run, most }, this.points);
  }

  pointAt(step: number): Pair<Wide> {
    const { points } = this;
    const at = POINT_LENGTH * step;
    return { re: wide(points[at]!, points[at + 1]), im: wide(points[at + 2]!, points[at + 3]) };
  }

  free(): void {
    this.machine.free();
  }

  private useBits(bits: number): void {
    const { constants, registers } = this.program;
    for (const [register, whole] of constants)
      this.machine.shift(register, registers + register, bits - Number(whole.bits));
    this.bits = bits;
  }
}
