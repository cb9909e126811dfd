/** Draws a legend on a plate in the frame's top right corner: color bars with values, or a flame's color wheel. */
import { recent } from '../cache/recent.js';
import type { Box } from '../numeric/box.js';
import { pow } from '../numeric/pow.js';
import { raised, withMinus } from '../numeric/signs.js';
import { shorterSide, type Size } from '../numeric/size.js';
import { clampedShare } from '../numeric/weighted.js';
import { toLinear } from '../palette/color-spaces.js';
import { alphaTable, paletteTable } from '../palette/curve.js';
import { PASS_STEPS } from '../palette/palette.js';
import type { ColorBar, Legend } from '../picture/drawing.js';
import type { Canvas } from './canvas.js';
import { drawLabel, drawPlate, labelOf, roomNear, type Label, type Paint } from './labels.js';
import { rankAbove, stepOf } from './ticks.js';

/** The em, as a share of the frame's shorter side. */
const EM = 0.022;
/** In ems. A bar's row has its title, the bar and its values. */
const SIZES = {
  margin: 1,
  padding: 0.7,
  length: 17,
  bar: 0.8,
  row: 3.9,
  text: 1.3,
  tick: 0.2,
  wheel: 3.2,
};
/** The wheel shows values up to this size. */
const WHEEL_RADIUS = 2;

type Ticks = readonly (readonly [share: number, label: string])[];

function numberText(value: number, digits: number): string {
  const [mantissa = '', exponent = ''] = value.toExponential(digits - 1).split('e');
  const isPlain = value === 0 || (Number(exponent) >= -3 && Number(exponent) < 7) || digits > 4;
  return withMinus(
    isPlain
      ? String(Number(`${mantissa}e${exponent}`))
      : `${Number(mantissa)}×10${raised(Number(exponent))}`,
  );
}

function along(values: readonly number[], share: number): number {
  const place = clampedShare(share) * (values.length - 1);
  const before = Math.min(values.length - 2, Math.floor(place));
  return values[before]! + (place - before) * (values[before + 1]! - values[before]!);
}

/** A linear bar has round values. Any other has its values at even spots, with enough digits to tell them apart. */
function ticksOf(values: NonNullable<ColorBar['values']>, count: number): Ticks {
  if (values.every((value) => typeof value === 'string'))
    return values.map((name, n) => [(n + 0.5) / values.length, name]);
  const numbers = values;
  const [first, last] = [numbers[0]!, numbers.at(-1)!];
  const span = Math.abs(last - first);
  if (!(span > 0 && span < Infinity)) return [];
  if (Math.abs(along(numbers, 0.5) - (first + last) / 2) < 1e-6 * span) {
    const { multiple, exponent } = stepOf(rankAbove(Math.log10(span / (count + 0.01))));
    const step = multiple * pow(10, exponent);
    const least = Math.ceil(Math.min(first, last) / step - 1e-6);
    return Array.from(
      { length: Math.floor(Math.max(first, last) / step + 1e-6) - least + 1 },
      (_, n) => {
        const value = Number(`${(least + n) * multiple}e${exponent}`);
        return [
          (value - first) / (last - first),
          numberText(value, String(Math.abs((least + n) * multiple)).length),
        ];
      },
    );
  }
  return Array.from({ length: count + 1 }, (_, n) => {
    const value = along(numbers, n / count);
    const change = Math.abs(
      along(numbers, (n + 0.125) / count) - along(numbers, (n - 0.125) / count),
    );
    const digits = Math.min(
      12,
      Math.max(2, 1 + Math.ceil(Math.log10(Math.abs(value) / change)) || 0),
    );
    return [n / count, numberText(Math.abs(value) < 1e-9 * span ? 0 : value, digits)];
  });
}

const tables = recent<Float64Array[]>(8);

function drawBar(
  canvas: Canvas,
  bar: ColorBar,
  { left, top }: Box,
  em: number,
  paint: Paint,
): void {
  const box = {
    left: Math.round(left),
    top: Math.round(top + em * SIZES.text),
    width: Math.round(em * SIZES.length),
    height: Math.round(em * SIZES.bar),
  };
  const [lights, alphas] = tables(JSON.stringify(bar.palette), () => [
    paletteTable(bar.palette),
    alphaTable(bar.palette),
  ]);
  const colors = Array.from({ length: box.width }, (_, column) => {
    const place = along(bar.places, (column + 0.5) / box.width);
    const entry = Math.round((place - 2 * Math.floor(place / 2)) * PASS_STEPS);
    return [...lights!.subarray(3 * entry, 3 * entry + 3), alphas![entry]!];
  });
  canvas.fill(box, paint.opacity, (x) => colors[Math.floor(x) - box.left]!);
  const title = labelOf(bar.title, em, box.width + em, 1);
  drawLabel(canvas, title, { left: left - em / 5, top }, paint);

  const placed = (ticks: Ticks): { x: number; label: Label; left: number }[] =>
    ticks.map(([share, say]) => {
      const label = labelOf(say, 0.9 * em);
      const x = box.left + share * box.width;
      return {
        x,
        label,
        left: Math.max(
          box.left - em / 4,
          Math.min(box.left + box.width + em / 4 - label.width, x - label.width / 2),
        ),
      };
    });
  const choices = [5, 4, 2, 1].map((count) => placed(ticksOf(bar.values ?? [], count)));
  const ticks = choices.find((all) =>
    all.every((tick, n) =>
      all
        .slice(0, n)
        .every(
          (other) =>
            Math.max(
              tick.left - other.left - other.label.width,
              other.left - tick.left - tick.label.width,
            ) >
            em / 3,
        ),
    ),
  );
  const foot = box.top + box.height;
  for (const { x, label, left: start } of ticks ?? []) {
    const middle = Math.max(box.left + 0.5, Math.min(box.left + box.width - 0.5, x));
    canvas.line(
      { x: middle, y: foot },
      { x: middle, y: foot + em * SIZES.tick },
      { radius: em / 32, halo: 0 },
    );
    drawLabel(canvas, label, { left: start, top: foot + em * SIZES.tick }, paint);
  }
}

/** As a flame colors its orbits: the hue from the argument, with red at 0, and the value |v|⁴ / (1 + |v|⁴). */
function domainLight(re: number, im: number): number[] {
  const size = (re * re + im * im) ** 2;
  const sixths = (3 * Math.atan2(im, re)) / Math.PI;
  return [0, 2, -2].map((hue) => {
    const apart = Math.abs(sixths - hue);
    return toLinear((clampedShare(2 - Math.min(apart, 6 - apart)) * size) / (1 + size));
  });
}

function drawWheel(canvas: Canvas, title: string, box: Box, em: number, paint: Paint): void {
  const radius = em * SIZES.wheel;
  const middle = { x: box.left + box.width / 2, y: box.top + box.height / 2 };
  const square = {
    left: middle.x - radius - 1,
    top: middle.y - radius - 1,
    width: 2 * radius + 2,
    height: 2 * radius + 2,
  };
  canvas.fill(square, paint.opacity, (x, y) => {
    const cover = clampedShare(radius + 0.5 - Math.hypot(x - middle.x, y - middle.y));
    const scale = WHEEL_RADIUS / radius;
    return [...domainLight((x - middle.x) * scale, (middle.y - y) * scale), 1].map(
      (part) => part * cover,
    );
  });
  const name = labelOf(title, em, box.width / 2.5, 2);
  drawLabel(canvas, name, box, paint);
  for (const [x, y, say] of [
    [1, 0, '2'],
    [0, -1, '2i'],
    [-1, 0, '−2'],
    [0, 1, '−2i'],
  ] as const) {
    const label = labelOf(say, 0.9 * em);
    const { width, height } = label;
    const place = {
      left: middle.x + x * (radius + width / 2 + em / 5) - width / 2,
      top: middle.y + y * (radius + height / 2) - height / 2,
    };
    drawLabel(canvas, label, place, paint);
  }
}

/** Where the legend's plate stands, apart from the `obstacles`. */
export function legendBox(
  { bars, wheel }: Legend,
  size: Size,
  obstacles: readonly Box[],
): Box | undefined {
  const em = EM * shorterSide(size);
  const side = 2 * (SIZES.wheel + SIZES.text);
  const width = em * (2 * SIZES.padding + (wheel === undefined ? SIZES.length : side));
  const height =
    em * (1.5 * SIZES.padding + (wheel === undefined ? bars.length * SIZES.row - 0.6 : side));
  const margin = em * SIZES.margin;
  return roomNear(
    { left: size.width - margin - width, top: margin, width, height },
    obstacles,
    size,
    margin / 2,
  );
}

export function drawLegend(
  canvas: Canvas,
  { bars, wheel }: Legend,
  plate: Box,
  size: Size,
  paint: Paint,
): void {
  const em = EM * shorterSide(size);
  drawPlate(canvas, plate, em, paint);
  const padding = em * SIZES.padding;
  const inner = {
    left: plate.left + padding,
    top: plate.top + 0.75 * padding,
    width: plate.width - 2 * padding,
    height: plate.height - 1.5 * padding,
  };
  if (wheel !== undefined) drawWheel(canvas, wheel, inner, em, paint);
  bars.forEach((bar, n) =>
    drawBar(canvas, bar, { ...inner, top: inner.top + n * em * SIZES.row }, em, paint),
  );
}
