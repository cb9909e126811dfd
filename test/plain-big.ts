/** Direct iteration in BigInt fixed point, sharing no code with the product. */
export type B = [bigint, bigint];

export class Big {
  readonly one: bigint;
  readonly bits: bigint;

  constructor(readonly digits: number) {
    this.bits = BigInt(Math.ceil(digits * 3.33));
    this.one = 1n << this.bits;
  }

  parse(text: string | number): bigint {
    const [, whole, fraction = '', exponent = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(
      String(text),
    )!;
    const tens = BigInt(exponent) - BigInt(fraction.length);
    const scaled = BigInt(whole + fraction) * this.one;
    return tens < 0 ? scaled / 10n ** -tens : scaled * 10n ** tens;
  }

  print = (value: bigint): string =>
    `${(value * 10n ** BigInt(this.digits)) >> this.bits}e-${this.digits}`;
  point = ([re, im]: (string | number)[]): B => [this.parse(re), this.parse(im)];
  add = (a: B, b: B): B => [a[0] + b[0], a[1] + b[1]];
  sub = (a: B, b: B): B => [a[0] - b[0], a[1] - b[1]];
  mul = (a: B, b: B): B =>
    a === b
      ? [((a[0] + a[1]) * (a[0] - a[1])) >> this.bits, (2n * a[0] * a[1]) >> this.bits]
      : [(a[0] * b[0] - a[1] * b[1]) >> this.bits, (a[0] * b[1] + a[1] * b[0]) >> this.bits];

  /** The center of pixel n of a square frame at zoom 10^decades. */
  pixel(center: B, decades: number, side: number, n: number): B {
    const offset = (halves: number): bigint =>
      (BigInt(halves) * 2n * this.one) / BigInt(side) / 10n ** BigInt(decades);
    return this.add(center, [
      offset(2 * (n % side) + 1 - side),
      offset(side - 2 * Math.floor(n / side) - 1),
    ]);
  }

  escapeCount(
    step: (z: B, c: B, n: number) => B,
    z0: B,
    c: B,
    limit: number,
    bailout: number,
  ): number {
    const radius = this.parse(bailout) ** 2n;
    // Parts up to this cannot have escaped, which spares most steps two products.
    const half = this.parse(bailout) / 2n;
    const isSmall = (part: bigint): boolean => -half <= part && part <= half;
    for (let z = z0, n = 1; n <= limit; n++) {
      z = step(z, c, n);
      if (!z.every(isSmall) && z[0] * z[0] + z[1] * z[1] > radius) return n;
    }
    return Infinity;
  }
}
