/**
 * Compiles formulas to JavaScript functions, for jobs of a few hundred orbits: too many for `valueOf`, and
 * too few to be worth a kernel.
 */
import type { Algebra } from './algebra.js';
import { complexAlgebra, type Pair, type Real } from './complex-algebra.js';

type Operand = Term | number;

/**
 * A real number in the generated function. Its text holds only numbers and generated names, never user input.
 */
export class Term implements Real<Term> {
  constructor(
    private readonly lines: string[],
    readonly text: string,
    readonly isZero = false,
  ) {}

  constant(value: number): Term {
    return new Term(this.lines, `(${value})`, value === 0);
  }

  /** Emits a line that evaluates the expression, and returns its result as a term. */
  of(expression: string): Term {
    const name = `t${this.lines.length}`;
    this.lines.push(`const ${name} = ${expression};`);
    return new Term(this.lines, name);
  }

  add(other: Operand): Term {
    const b = this.lift(other);
    return this.isZero ? b : b.isZero ? this : this.of(`${this.text} + ${b.text}`);
  }
  sub(other: Operand): Term {
    const b = this.lift(other);
    return b.isZero ? this : this.of(`${this.text} - ${b.text}`);
  }
  mul(other: Operand): Term {
    const b = this.lift(other);
    return this.isZero ? this : b.isZero ? b : this.of(`${this.text} * ${b.text}`);
  }
  div(other: Operand): Term {
    return this.isZero ? this : this.of(`${this.text} / ${this.lift(other).text}`);
  }
  twice(): Term {
    return this.add(this);
  }
  neg(): Term {
    return this.isZero ? this : this.of(`-${this.text}`);
  }
  abs(): Term {
    return this.call('abs');
  }
  below(limit: Operand, then: Operand, otherwise: Operand): Term {
    const [bound, a, b] = [limit, then, otherwise].map((operand) => this.lift(operand).text);
    return this.of(`${this.text} < ${bound!} ? ${a!} : ${b!}`);
  }
  call(name: keyof Math & string): Term {
    return this.of(`Math.${name}(${this.text})`);
  }

  private lift(value: Operand): Term {
    return typeof value === 'number' ? this.constant(value) : value;
  }
}

/**
 * Compiles a function that updates an array of complex numbers, each a real part and then an imaginary one.
 * `trace` reads the numbers by index, and returns the new values of the first few.
 */
export function compiled(
  trace: (algebra: Algebra<Pair<Term>>, read: (index: number) => Pair<Term>) => Pair<Term>[],
): (numbers: Float64Array) => void {
  const lines: string[] = [];
  const zero = new Term(lines, '0', true);
  const algebra = complexAlgebra<Term>({
    constant: (value) => zero.constant(value),
    sqrt: (x) => x.call('sqrt'),
    floor: (x) => x.call('floor'),
    exp: (x) => x.call('exp'),
    log: (x) => x.call('log'),
    sinCos: (x) => [x.call('sin'), x.call('cos')],
    // Adding 0 turns −0 into 0, which keeps the negative real axis at +π.
    atan2: (y, x) => zero.of(`Math.atan2(${y.text} + 0, ${x.text})`),
    tiny: Number.MIN_VALUE,
  });
  const results = trace(algebra, (index) => ({
    re: zero.of(`numbers[${2 * index}]`),
    im: zero.of(`numbers[${2 * index + 1}]`),
  }));
  results
    .flatMap(({ re, im }) => [re, im])
    .forEach(({ text }, n) => lines.push(`numbers[${n}] = ${text};`));
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The text holds nothing that a user wrote.
  return new Function('numbers', lines.join('\n')) as (numbers: Float64Array) => void;
}
