/** Values as a person reads them, in a caption or on a page. */
import { parseComplex } from '../keys/numbers.js';
import { log10Of } from '../numeric/decimal-text.js';
import { fixed, significant } from '../numeric/exact.js';
import { raised, withMinus } from '../numeric/signs.js';

/** `12.50`, `4096` or `1.25 × 10¹⁰⁰⁰`. */
export function zoomInWords(zoom: string, decimals = 2): string {
  const exponent = Math.floor(log10Of(significant(zoom, decimals + 1)) + 1e-12);
  if (exponent >= 3 && exponent < 6) return String(Math.round(Number(zoom)));
  if (exponent >= -1 && exponent < 3) return fixed(zoom, decimals);
  const [digits = '', power = 0] = zoom.split('e');
  return `${fixed(`${digits}e${Number(power) - exponent}`, decimals)} × 10${raised(exponent)}`;
}

/**
 * Without `decimals`, an integer is printed in full and any other number to at most six significant digits.
 * Thousands are not separated, since `2,500` could not be typed back where it might mean 2.5.
 */
export function numberInWords(value: number, decimals?: number): string {
  if (!decimals && (decimals === 0 || Number.isInteger(value)))
    return withMinus(fixed(String(value), 0));
  return withMinus(decimals ? fixed(String(value), decimals) : significant(String(value), 6));
}

/** `−0.7500 + 0.1000i`. Without `decimals`, every digit. */
export function pointInWords(text: string, decimals?: number): string {
  const { re, im } = parseComplex(text);
  const [real = '', imaginary = ''] = [re, im].map((part) =>
    withMinus(decimals === undefined ? part : fixed(part, decimals)),
  );
  return `${real} ${imaginary.startsWith('−') ? '−' : '+'} ${imaginary.replace(/^−/, '')}i`;
}

export const isBlend = (parts: unknown[]): parts is { weight: number; value: unknown }[] =>
  parts.every((part) => part instanceof Object && 'weight' in part);

/** Any value that `render info` prints. */
export function inWords(value: unknown): string {
  if (value === null || value === undefined) return 'none';
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberInWords(value);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (!Array.isArray(value))
    return Object.entries(value)
      .map(([key, part]) => `${key} ${inWords(part)}`)
      .join('; ');
  if (isBlend(value))
    return value
      .map((part) => `${Math.round(100 * part.weight)}% ${inWords(part.value)}`)
      .join(' and ');
  const isRange = value.length === 2 && value.every((end) => typeof end === 'number');
  return value.map(inWords).join(isRange ? ' to ' : ', ');
}
