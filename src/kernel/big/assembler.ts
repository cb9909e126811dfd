/** A polynomial map's step in big numbers, as instructions on registers of fixed-point whole numbers. */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import {
  polynomialAlgebra,
  unsupported,
  type Pair,
  type Real,
} from '../../formula/complex-algebra.js';
import { formulaAfter, periodOf } from '../../formula/hybrid.js';
import type { Formula } from '../../formula/tree.js';
import { Fixed } from '../../numeric/fixed.js';

/** An instruction is an opcode, a target and two operands. Products round down, and quotients toward 0. */
export const OPCODES = { add: 0, sub: 1, mul: 2, div: 3, neg: 4, abs: 5, copy: 6 } as const;
export const INSTRUCTION = 4;

/** z is in the first two registers. */
export const Z_REGISTERS = 2;

export interface BigProgram {
  readonly code: Int32Array;
  /** Where each phase's instructions begin in the code, and where the last one's end. */
  readonly starts: Int32Array;
  readonly registers: number;
  /** Keyed by register. */
  readonly constants: ReadonlyMap<number, Fixed>;
}

class Assembler {
  readonly code: number[] = [];
  readonly constants = new Map<number, Fixed>();
  registers = Z_REGISTERS;

  constructor(readonly bits: bigint) {}

  constant(value: Fixed | number): Register {
    const known = typeof value === 'number' ? Fixed.parse(value, this.bits) : value;
    return new Register(this, undefined, known);
  }

  emit(name: keyof typeof OPCODES, a: Register, b = a, target = this.registers++): Register {
    this.code.push(OPCODES[name], target, a.number, b.number);
    return new Register(this, target);
  }
}

/** A `known` value is a constant. Constants are folded at once, and get a register only if they are used. */
class Register implements Real<Register> {
  constructor(
    private readonly assembler: Assembler,
    private place: number | undefined,
    readonly known?: Fixed,
  ) {}

  get number(): number {
    const { assembler } = this;
    if (this.place === undefined)
      assembler.constants.set((this.place = assembler.registers++), this.known!);
    return this.place;
  }

  get isZero(): boolean {
    return this.known?.isZero ?? false;
  }

  add(other: Register | number): Register {
    const b = this.lift(other);
    return this.isZero ? b : b.isZero ? this : this.apply('add', b);
  }

  sub(other: Register | number): Register {
    const b = this.lift(other);
    return b.isZero ? this : this.apply('sub', b);
  }

  mul(other: Register | number): Register {
    const b = this.lift(other);
    return this.isZero ? this : b.isZero ? b : this.apply('mul', b);
  }

  div(other: Register | number): Register {
    return this.apply('div', this.lift(other));
  }

  twice(): Register {
    return this.add(this);
  }

  neg(): Register {
    return this.apply('neg', this);
  }

  abs(): Register {
    return this.apply('abs', this);
  }

  below = unsupported;

  private apply(name: Exclude<keyof typeof OPCODES, 'copy'>, b: Register): Register {
    const { assembler, known } = this;
    return known && b.known
      ? assembler.constant(known[name](b.known))
      : assembler.emit(name, this, b);
  }

  private lift(value: Register | number): Register {
    return typeof value === 'number' ? this.assembler.constant(value) : value;
  }
}

/**
 * Additions cost little beside multiplications. So a complex square takes two real multiplications, and a
 * complex product takes three, by Gauss's method.
 */
function thrifty(assembler: Assembler): Algebra<Pair<Register>> {
  const base = polynomialAlgebra((value) => assembler.constant(value), 0);
  const isPlain = ({ re, im }: Pair<Register>): boolean => re.isZero || im.isZero;
  return {
    ...base,
    square: (a) =>
      isPlain(a)
        ? base.square(a)
        : { re: a.re.add(a.im).mul(a.re.sub(a.im)), im: a.re.twice().mul(a.im) },
    multiply(a, b) {
      if (isPlain(a) || isPlain(b)) return base.multiply(a, b);
      const common = b.re.mul(a.re.add(a.im));
      return {
        re: common.sub(a.im.mul(b.re.add(b.im))),
        im: common.add(a.re.mul(b.im.sub(b.re))),
      };
    },
  };
}

export function assemble(formula: Formula, values: ReadonlyMap<string, Pair<Fixed>>): BigProgram {
  const assembler = new Assembler(values.get('c')!.re.bits);
  const lifted = ({ re, im }: Pair<Fixed>): Pair<Register> => ({
    re: assembler.constant(re),
    im: assembler.constant(im),
  });
  const names = new Map([...values].map(([name, value]) => [name, lifted(value)]));
  const z = { re: new Register(assembler, 0), im: new Register(assembler, 1) };
  const after = formulaAfter(formula);
  const starts = [0];
  for (let phase = 0; phase < periodOf(formula); phase++) {
    const next = evaluate(after(phase), thrifty(assembler), names.set('z', z));
    // A part of the result may be one of z's own registers, which must not be overwritten before it is read.
    const parts = [next.re, next.im].map((part) =>
      part.number < Z_REGISTERS ? assembler.emit('copy', part) : part,
    );
    parts.forEach((part, n) => assembler.emit('copy', part, part, n));
    starts.push(assembler.code.length);
  }
  const { code, registers, constants } = assembler;
  return {
    code: Int32Array.from(code),
    starts: Int32Array.from(starts),
    registers,
    constants,
  };
}
