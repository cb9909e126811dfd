/** Typographic minus signs and exponents. */

export const withMinus = (text: string): string =>
  text.replace(/^-(?=[0.]*$)/, '').replace('-', '−');

export const raised = (exponent: number): string =>
  String(exponent).replace(/./g, (sign) =>
    sign === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'.charAt(Number(sign)),
  );
