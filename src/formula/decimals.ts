/**
 * Evaluates formulas in decimal numbers of any range. Sums and products keep their digits, and functions have
 * a double's precision.
 */
import { Decimal } from 'decimal.js';
import type { ExactComplex } from '../numeric/complex.js';
import { log10Of, powerOfTen } from '../numeric/decimal-text.js';
import { evaluate } from './algebra.js';
import { complexAlgebra, type Real } from './complex-algebra.js';
import type { Formula } from './tree.js';

/** A sum has enough digits to span from the largest number in a scene to the smallest. */
const Sum = Decimal.clone({ precision: 2_100_000 });
const Product = Decimal.clone();
const Short = Decimal.clone({ precision: 17 });
/** How many more digits a product keeps than its longer factor has. */
const SPARE_DIGITS = 17;

type Operand = Big | number;
const plain = (operand: Operand): Decimal.Value =>
  typeof operand === 'number' ? operand : operand.value;

class Big implements Real<Big> {
  readonly value: Decimal;

  constructor(value: Decimal.Value) {
    this.value = new Sum(value);
  }

  get isZero(): boolean {
    return this.value.isZero();
  }
  add(other: Operand): Big {
    return new Big(this.value.plus(plain(other)));
  }
  sub(other: Operand): Big {
    return new Big(this.value.minus(plain(other)));
  }
  mul(other: Operand): Big {
    return this.scaled('times', other);
  }
  div(other: Operand): Big {
    return this.scaled('div', other);
  }
  twice(): Big {
    return this.add(this);
  }
  neg(): Big {
    return new Big(this.value.neg());
  }
  abs(): Big {
    return new Big(this.value.abs());
  }
  below(limit: Operand, then: Operand, otherwise: Operand): Big {
    return new Big(plain(this.value.lt(plain(limit)) ? then : otherwise));
  }

  private scaled(operation: 'times' | 'div', other: Operand): Big {
    const factor = new Product(plain(other));
    Product.set({ precision: SPARE_DIGITS + (Math.max(this.value.sd(), factor.sd()) || 0) });
    return new Big(new Product(this.value)[operation](factor));
  }
}

const short = ({ value }: Big): Decimal => new Short(value).toSignificantDigits();

function exp(x: Big): Big {
  const power = short(x).toNumber();
  // Past 1e12, the result is far beyond any key's range, and a double leaves no digits for its mantissa.
  return new Big(
    Math.abs(power) < 700 || !(Math.abs(power) < 1e12)
      ? Math.exp(power)
      : powerOfTen(power / Math.LN10),
  );
}

function log(x: Big): Big {
  const value = short(x);
  const isInRange = !(Math.abs(value.e) > 300);
  return new Big(
    isInRange ? Math.log(value.toNumber()) : Math.LN10 * log10Of(value.toExponential()),
  );
}

function sinCos(x: Big): [Big, Big] {
  const angle = short(x).toNumber();
  return [new Big(Math.sin(angle)), new Big(Math.cos(angle))];
}

function atan2(y: Big, x: Big): Big {
  const size = Short.max(short(x).abs(), short(y).abs());
  const [up, across] = [y, x].map((part) => (part.isZero ? 0 : short(part).div(size).toNumber()));
  return new Big(Math.atan2(up!, across!));
}

const decimals = complexAlgebra<Big>({
  constant: (value, digits) => new Big(digits ?? value),
  sqrt: (x) => new Big(short(x).sqrt()),
  floor: (x) => new Big(x.value.floor()),
  exp,
  log,
  sinCos,
  atan2,
  tiny: new Big('1e-9000000000'),
});

/** A part of the result may be `NaN`, `Infinity` or `-Infinity`. */
export function exactValueOf(
  formula: Formula,
  names: Iterable<readonly [string, ExactComplex]>,
): ExactComplex {
  const values = new Map<string, { re: Big; im: Big }>();
  for (const [name, { re, im }] of names) values.set(name, { re: new Big(re), im: new Big(im) });
  const { re, im } = evaluate(formula, decimals, values);
  return { re: re.value.toString().replace('e+', 'e'), im: im.value.toString().replace('e+', 'e') };
}
