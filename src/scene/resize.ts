/** What the overrides do to a scene's size. */
import { scaled, sizeText, type Size } from '../numeric/size.js';
import { parseReal } from './values/value-type.js';
import { Mistake, type Report } from './messages/mistakes.js';
import { parseSize } from './values/numbers.js';
import type { Overrides } from './overrides.js';
import { quoted } from './messages/wording.js';

/** `size` times the override's factor, if there is one. */
export function rescaled(size: Size, overrides: Overrides, report: Report): Size {
  const { scale: text, optionPrefix = '--' } = overrides;
  if (text === undefined) return size;
  const source = { name: `${optionPrefix}scale`, text, isOption: true };
  const result = report.attempt({ source, start: 0, end: text.length }, () => {
    const factor = parseReal(text);
    if (!(factor > 0))
      throw new Mistake(`${quoted(text)} is not above 0. Use a factor such as 0.5.`);
    // Past this, every size is over the limit, and would be written with an exponent.
    return parseSize(sizeText(scaled(size, Math.min(factor, 1e9))));
  });
  return result ?? size;
}

/** Sides are whole, so a shape is kept if one of them is within a pixel of it. */
function isSameShape(a: Size, b: Size): boolean {
  return Math.abs(a.width * b.height - a.height * b.width) <= Math.max(a.width, a.height);
}

/** `own` is the size that the scene states, and `size` is that of its overrides. */
export function shapeNotes(own: Size | undefined, size: Size, overrides: Overrides): string[] {
  if (!own || isSameShape(own, size)) return [];
  const { optionPrefix = '--' } = overrides;
  const factor = Math.min(size.width, size.height) / Math.min(own.width, own.height);
  return [
    `the size ${sizeText(size)} changes the shape of the scene, which is ${sizeText(own)}. ` +
      `To keep the shape, use ${optionPrefix}scale ${Number(factor.toPrecision(4))} instead`,
  ];
}
