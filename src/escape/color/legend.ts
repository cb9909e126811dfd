/** What an escape picture's base colors stand for. */
import { isCount, measureOf, measuresUsedBy } from '../../kernel/measures/table.js';
import { modulus, type Complex } from '../../numeric/complex.js';
import { shorterSide, type Size } from '../../numeric/size.js';
import { strongestOf } from '../../numeric/weighted.js';
import { endOf } from '../../palette/curve.js';
import { cyclicShare } from '../../palette/named.js';
import { evenlySpaced, type Color } from '../../palette/palette.js';
import type { ColorBar, Legend } from '../../picture/drawing.js';
import { orbit } from '../../picture/single-orbit.js';
import { isFitted, stackOf, type EscapePicture } from '../picture.js';
import { curveValues, NO_FIT } from './fit.js';

const SPOTS = 257;
const TRIED_STEPS = 500;

/** A function that gives the value at a share of the bar, and its place in the palette. */
function scaleOf(
  { color, dynamics: { iterations } }: EscapePicture,
  size: Size,
): (share: number) => readonly [number, number] {
  const { by, range, offset, fit = NO_FIT } = color;
  const cycle = color.cycle ?? 1;
  if (range) return (share) => [range[0]! + share * (range[1]! - range[0]!), share];
  if (isFitted(stackOf(color)[0]!)) {
    const start = curveValues(color, fit, 0)[3]!;
    return (share) => [
      fit.least + fit.spread * Math.expm1(share * fit.span),
      offset + start + share * color.passes,
    ];
  }
  if (typeof by !== 'string') return (share) => [share / (cycle || 1), offset + (cycle && share)];
  const frame = { iterations, side: shorterSide(size) };
  return (share) => {
    const [value, position] = measureOf(by).legend?.(share, frame) ?? [share, share];
    return [value, offset + cycle * position];
  };
}

function barOf(picture: EscapePicture, size: Size): ColorBar {
  const { by, palette, inside } = picture.color;
  const title = typeof by === 'string' ? by : by.name;
  if (by === 'binary') {
    const sides = [inside, endOf(strongestOf(palette), 1)];
    const places = Array.from({ length: SPOTS }, (_, n) => Number(2 * n >= SPOTS));
    return {
      title,
      palette: [{ weight: 1, value: evenlySpaced(sides, false) }],
      places,
      values: ['inside', 'outside'],
    };
  }
  const scale = scaleOf(picture, size);
  const spots = Array.from({ length: SPOTS }, (_, n) => scale(n / (SPOTS - 1)));
  const values = spots.map(([value]) => value);
  return {
    title,
    palette,
    places: spots.map(([, place]) => place),
    values: by === 'period' ? [...new Set(values)].map(String) : values,
  };
}

export const escapeLegend = (picture: EscapePicture, size: Size): Legend => ({
  bars: [barOf(picture, size)],
});

/** The color under a point, or else around the set. Far from the set, counts are low and take the start of a palette, unless that has been shifted. */
export function escapeGround(
  { color, dynamics }: EscapePicture,
  point?: Complex,
): Color | undefined {
  const { by, palette, range, offset, inside } = color;
  const points = point ? orbit(dynamics, point, Math.min(TRIED_STEPS, dynamics.iterations)) : [];
  if (points.length > 0 && points.every((z) => modulus(z) <= dynamics.bailout)) return inside;
  if (by === 'binary') return endOf(strongestOf(palette), 1);
  const isByCount = measuresUsedBy(by).every(isCount);
  return isByCount && cyclicShare(palette) === 0 && (range !== null || offset === 0)
    ? endOf(strongestOf(palette), 0)
    : undefined;
}
