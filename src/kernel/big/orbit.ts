/** An orbit in big numbers, taken a run of steps at a time. */
import type { Pair } from '../../formula/complex-algebra.js';
import { Fixed } from '../../numeric/fixed.js';
import { wide, type Wide } from '../../numeric/wide.js';
import { POINT_LENGTH, type Machine, type MachineMaker, type BigRun } from './machine.js';
import { Z_REGISTERS, type BigProgram } from './program.js';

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
