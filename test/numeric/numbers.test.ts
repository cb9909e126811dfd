import fc from 'fast-check';
import { expect, test } from 'vitest';
import { log10Of } from '../../src/numeric/decimal-text.js';
import { wideOf } from '../../src/numeric/exact.js';
import { Fixed } from '../../src/numeric/fixed.js';
import { log2 } from '../../src/numeric/wide.js';

test('decimal text has the same size in every form, at any exponent', () => {
  const mantissas = fc.integer({ min: -1e6, max: 1e6 }).filter((n) => n !== 0);
  const property = fc.property(
    mantissas,
    fc.integer({ min: -2000, max: 20 }),
    (digits, exponent) => {
      const [text, size] = [`${digits}e${exponent}`, Math.log10(Math.abs(digits)) + exponent];
      expect(log10Of(text)).toBeCloseTo(size, 9);
      for (const { mantissa, exponent } of [wideOf(text), Fixed.parse(text, 7000n).toWide()]) {
        expect(Math.sign(mantissa)).toBe(Math.sign(digits));
        expect(log2({ mantissa: Math.abs(mantissa), exponent }) * Math.log10(2)).toBeCloseTo(
          size,
          9,
        );
      }
    },
  );
  fc.assert(property, { seed: 1 });
});
